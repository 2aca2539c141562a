"""Reads DIR/results.h5 with h5py alone, as docs/results-format.md describes it."""
import h5py
import numpy as np
import pandas as pd


def read_table(directory, table):
    with h5py.File(directory / "results.h5") as file:
        return pd.DataFrame({
            name: (data.asstr() if h5py.check_string_dtype(data.dtype) else data)[:]
            for name, data in file[table].items()})


def stored_matrix(directory, group, **key):
    """The one matrix of /estimates or /truth whose index row has these values."""
    index = read_table(directory, f"{group}/index")
    (row,) = index[(index[list(key)] == pd.Series(key)).all(axis=1)].to_dict("records")
    entries = read_table(directory, f"{group}/entries")[row["start"]:row["start"] + row["count"]]
    matrix = np.zeros((row["p"], row["p"]))
    matrix[entries.i - 1, entries.j - 1] = matrix[entries.j - 1, entries.i - 1] = entries.value
    return matrix
