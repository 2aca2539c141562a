"""Reads the results.h5 of eagl with h5py and pandas. docs/results-format.md has the format.

`path` is a results directory, or the file itself.
"""
import os
import warnings
from pathlib import Path
from typing import Any, Union

import h5py
import numpy as np
import pandas as pd

FORMAT_VERSION = 1
LARGEST_DENSE = 40_000
PathLike = Union[str, "os.PathLike[str]"]


def _open(path: PathLike) -> h5py.File:
    name = Path(path) / "results.h5" if Path(path).is_dir() else Path(path)
    if not name.exists():
        raise FileNotFoundError(f"{name} does not exist; `eagl merge` builds it from a run")
    try:
        file = h5py.File(name, "r")
    except OSError as error:
        raise ValueError(f"{name} is damaged, or is not an HDF5 file") from error

    version = file.attrs.get("format_version")
    if version is None or version > FORMAT_VERSION:
        file.close()
        problem = "was not written by eagl" if version is None else "needs a newer reader"
        raise ValueError(f"{name} {problem}")
    if not file.attrs["complete"]:
        done, planned = file.attrs["done"], file.attrs["planned"]
        warnings.warn(f"{name} is partial: {done} of {planned} done", stacklevel=3)
    return file


def _table(file: h5py.File, table: str, rows: slice = slice(None)) -> pd.DataFrame:
    return pd.DataFrame({
        name: (data.asstr() if h5py.check_string_dtype(data.dtype) else data)[rows]
        for name, data in file.get(table, {}).items()
    })


def _matrix(file: h5py.File, group: str, key: dict[str, object]) -> Any:
    index = _table(file, f"{group}/index")
    for column, value in key.items():
        if group == "truth" and column == "replication":
            # A matrix that all replications share has the replication 0, or none.
            if column in index:
                index = index[index[column].astype(str).isin(["0", str(value)])]
        elif not index.empty:
            index = index[index[column].astype(str) == str(value)]
    if len(index) != 1:
        raise ValueError(f"{len(index)} stored matrices match {key}, but exactly one must. "
                         f'read_results(path, "{group}/index") lists them all')

    start, count = index["start"].iloc[0], index["count"].iloc[0]
    entries = _table(file, f"{group}/entries", slice(start, start + count))
    kept = np.union1d(entries["i"], entries["j"])
    i, j = np.searchsorted(kept, entries["i"]), np.searchsorted(kept, entries["j"])
    if len(kept) > LARGEST_DENSE:
        import scipy.sparse
        upper = scipy.sparse.coo_array((entries["value"], (i, j)))
        return scipy.sparse.csc_array(upper + scipy.sparse.triu(upper, 1).T)
    matrix = np.zeros((len(kept), len(kept)))
    matrix[i, j] = matrix[j, i] = entries["value"]

    known = _table(file, "variables").get("name")
    names = [f"V{k}" if known is None else known[k - 1] for k in kept]
    return pd.DataFrame(matrix, index=names, columns=names)


def read_results(path: PathLike, table: str = "results") -> pd.DataFrame:
    """A table of the file. Rows whose `status` is not "converged" are included."""
    with _open(path) as file:
        return _table(file, table)


def read_estimate(path: PathLike, **key: object) -> Any:
    """The one estimate with these values of model, method, selector, replication and so on."""
    with _open(path) as file:
        return _matrix(file, "estimates", key)


def read_truth(path: PathLike, **key: object) -> Any:
    """The one true matrix with these values of model, n, p and perhaps replication."""
    with _open(path) as file:
        return _matrix(file, "truth", key)
