"""The forms in which matrices and tables come back, with the names that the columns had."""
from __future__ import annotations

import importlib
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._columns import is_missing
from ._data import is_frame

LARGEST_DENSE = 1000

# The rows, columns and values of the non-zeros in an upper triangle.
Entries = tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.float64]]


def _if_installed(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        return None


def required(module: str, purpose: str) -> Any:
    if (found := _if_installed(module)) is None:
        raise ModuleNotFoundError(f"{purpose} needs the package {module}; add it with "
                                  f"`pip install {module}`", name=module)
    return found


class Variables(NamedTuple):
    names: list[Hashable]
    from_frame: bool
    sparse: bool | None

    def matrix(self, entries: Entries) -> Any:
        """None if there are no entries."""
        rows, columns, values = entries
        size = len(self.names)
        if len(values) == 0:
            return None
        wanted = size > LARGEST_DENSE if self.sparse is None else self.sparse
        if wanted and (sparse := _if_installed("scipy.sparse")):
            above = rows != columns
            places = np.append(rows, columns[above]), np.append(columns, rows[above])
            return sparse.csr_array((np.append(values, values[above]), places), shape=(size, size))

        dense = np.zeros((size, size))
        dense[rows, columns] = dense[columns, rows] = values
        if self.from_frame and (pandas := _if_installed("pandas")):
            return pandas.DataFrame(dense, pandas.Index(self.names), pandas.Index(self.names),
                                    copy=False)
        return dense

    def with_names(self, columns: dict[str, Any]) -> dict[str, Any]:
        """The columns, in which each variable has its own name and not the text of it."""
        own = {str(name): name for name in self.names}
        return {key: [own.get(text, text) for text in cells]
                if key in ("from", "to", "name") else cells for key, cells in columns.items()}

    def table(self, columns: dict[str, Any]) -> Any:
        """A DataFrame, or without pandas a structured array. None if there are no columns."""
        if not columns:
            return None
        columns = self.with_names(columns)
        if pandas := _if_installed("pandas"):
            return pandas.DataFrame({
                key: cells if len(cells) else np.array(cells, getattr(cells, "dtype", object))
                for key, cells in columns.items()})
        table = np.empty(len(next(iter(columns.values()))),
                         [(key, getattr(cells, "dtype", object)) for key, cells in columns.items()])
        for key, cells in columns.items():
            table[key] = np.fromiter(cells, table.dtype[key], len(table))
        return table

    def groups(self, given: Any, option: str = "groups", noun: str = "group") -> list[str]:
        """A text for each variable, from a mapping, a table of two columns, or a list."""
        if given is None:
            return []
        if is_frame(given) and given.shape[1] in (1, 2):
            given = given.iloc[:, 0] if given.shape[1] == 1 else dict(given.to_numpy().tolist())
        if hasattr(given, "to_dict") and not is_frame(given):
            given = given.to_dict()
        if isinstance(given, Mapping):
            known = {str(name): group for name, group in given.items()}
            if known.keys().isdisjoint(map(str, self.names)):
                raise ValueError(f"{option} names none of the variables; its keys must be names "
                                 f"of variables, such as {self.names[0]!r}")
            given = [known.get(str(name)) for name in self.names]
        if isinstance(given, str) or is_frame(given) or not hasattr(given, "__len__"):
            raise ValueError(f"{option} must be a dict from variable to {noun}, or a list of "
                             f"{noun}s")
        if len(given) != len(self.names):
            raise ValueError(f"{option} has {len(given)} values for {len(self.names)} variables; "
                             f"give one for each, or a dict from variable to {noun}")
        return ["" if is_missing(group) else str(group) for group in given]
