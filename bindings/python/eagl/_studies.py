"""The readers of eagl_results.py, which is imported late because it needs h5py and pandas."""
from __future__ import annotations

import importlib
import os
from typing import Any


def _reader() -> Any:
    try:
        return importlib.import_module(".eagl_results", __package__)
    except ModuleNotFoundError as error:
        raise ImportError("reading results needs h5py and pandas: pip install h5py pandas",
                          name=error.name) from error


def read_results(path: str | os.PathLike[str], table: str = "results") -> Any:
    """Read a table from the stored results of a study or a fit.

    This needs h5py and pandas. It warns if the run has not finished.

    Parameters
    ----------
    path : str or path
        A results directory, or the file results.h5 itself.
    table : str, default "results"
        The name of the table, such as "results", "curves" or "failures". The table "results"
        has a row for each selected estimate, with its metrics.

    Returns
    -------
    pandas.DataFrame
        The table, which is empty if the file has no table of that name. Rows whose `status` is
        not "converged" are included, so filter them out before you take means.
    """
    return _reader().read_results(path, table)


def read_estimate(path: str | os.PathLike[str], **key: object) -> Any:
    """Read one estimated precision matrix from the stored results of a study or a fit.

    Parameters
    ----------
    path : str or path
        A results directory, or the file results.h5 itself.
    **key
        Values that identify the estimate, such as `model`, `n`, `p`, `method`, `selector` and
        `replication`. The table "estimates/index" lists the stored estimates. A fit of one
        network needs no values. For a fit of several groups, give the number of a `network`.

    Returns
    -------
    pandas.DataFrame
        The matrix, with the names of its variables. With more than 40,000 variables it is a
        SciPy sparse array without names.

    Raises
    ------
    ValueError
        If no stored matrix has these values, or if several do.
    """
    return _reader().read_estimate(path, **key)


def read_truth(path: str | os.PathLike[str], **key: object) -> Any:
    """Read the true precision matrix of a model from the stored results of a simulation.

    Parameters
    ----------
    path : str or path
        A results directory, or the file results.h5 itself.
    **key
        Values that identify the matrix: `model`, `n` and `p`, and also `replication` if each
        replication has its own true matrix. The table "truth/index" lists the stored matrices.

    Returns
    -------
    pandas.DataFrame
        The matrix, with the names of its variables. With more than 40,000 variables it is a
        SciPy sparse array without names.

    Raises
    ------
    ValueError
        If no stored matrix has these values, or if several do.
    """
    return _reader().read_truth(path, **key)
