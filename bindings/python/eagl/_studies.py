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
    """A table of a results directory or its results.h5, as a DataFrame.

    Rows whose `status` is not "converged" are included.
    """
    return _reader().read_results(path, table)


def read_estimate(path: str | os.PathLike[str], **key: object) -> Any:
    """The one estimate with these values of model, method, selector, replication and so on."""
    return _reader().read_estimate(path, **key)


def read_truth(path: str | os.PathLike[str], **key: object) -> Any:
    """The one true matrix with these values of model, n, p and perhaps replication."""
    return _reader().read_truth(path, **key)
