"""Arrays and data frames as the table that the C++ module takes."""
from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._columns import Column, describe, unmasked

Doubles = NDArray[np.float64]


class Data(NamedTuple):
    columns: Doubles | list[Column]
    names: list[Hashable]  # as they were given
    is_table: bool  # and not a bare matrix, whose columns are all meant as numbers

    @property
    def rows(self) -> int:
        if isinstance(self.columns, list):
            return len(self.columns[0].values) if self.columns else 0
        return len(self.columns)


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def contiguous(values: NDArray[Any]) -> Doubles:
    """Doubles in either order are not copied."""
    return np.require(values, np.float64, ["A", "F" if values.flags.f_contiguous else "C"])


def _matrix(data: Any) -> NDArray[Any]:
    if isinstance(data, (str, bytes, os.PathLike)):
        raise ValueError("data must be an array or a DataFrame, not the name of a file; read the "
                         "file first, for example with pandas.read_csv")
    try:
        values = unmasked(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError as error:
        raise ValueError(f"data must be a table with rows of one length: {error}") from None
    if values.ndim != 2:
        raise ValueError(f"data has the shape {values.shape}, but must have a row for each "
                         "observation and a column for each variable")
    return values


def _named(given: Sequence[Hashable] | None, own: list[Hashable]) -> list[Hashable]:
    names = own if given is None else list(given)
    if len(names) != len(own):
        raise ValueError(f"names has {len(names)} values for {len(own)} columns")
    if len(set(map(str, names))) < len(names):
        raise ValueError("more than one column has the name "
                         f"{Counter(map(str, names)).most_common(1)[0][0]!r}")
    return names


def read_data(data: Any, names: Sequence[Hashable] | None) -> Data:
    if is_frame(data):
        own = _named(names, data.columns.tolist())
        if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in set(data.dtypes)):
            return Data(contiguous(data.to_numpy()), own, True)
        return Data([describe(column) for _, column in data.items()], own, True)

    # A dict of columns, a structured array, or a frame of Polars or Arrow.
    keys = data if isinstance(data, Mapping) else (
        getattr(getattr(data, "dtype", None), "names", None)
        or getattr(data, "column_names", None) or getattr(data, "columns", None))
    if keys is not None:
        own = _named(names, list(keys))
        return Data([describe(data[key]) for key in keys], own, True)

    values = _matrix(data)
    own = _named(names, [f"V{j + 1}" for j in range(values.shape[1])])
    numeric = values.dtype.kind in "biuf"
    return Data(contiguous(values) if numeric else list(map(describe, values.T)), own, False)


def tables_in(data: Any) -> dict[str, Any]:
    """The items of a list or dict of tables by their names, or nothing for any other data."""
    items = (dict(data) if isinstance(data, Mapping)
             else dict(enumerate(data)) if isinstance(data, (list, tuple)) else {})
    if any(hasattr(item, "obs") and hasattr(item, "var_names") for item in items.values()):
        raise ValueError("data cannot be several AnnData objects; join them with "
                         'anndata.concat(tables, label="group"), and fit with by="group"')
    if all(len(getattr(item, "shape", ())) == 2 for item in items.values()):
        return {str(name): item for name, item in items.items()}
    return {}


def read_tables(tables: dict[str, Any], names: Sequence[Hashable] | None) -> Data:
    """One table under another, with a last column that tells them apart."""
    parts = [read_data(table, names) for table in tables.values()]
    first = parts[0]
    for name, part in zip(tables, parts):
        if set(part.names) != set(first.names):
            odd = min(set(part.names) ^ set(first.names), key=str)
            raise ValueError("the tables must have the same columns, but only one of "
                             f"{next(iter(tables))!r} and {name!r} has the column {odd!r}")
    if all(map(is_frame, tables.values())):
        pandas = sys.modules["pandas"]
        whole = pandas.concat([table.set_axis(part.names, axis=1)
                               for table, part in zip(tables.values(), parts)])
        columns = [describe(column) for _, column in whole.items()]
    else:
        cells = np.concatenate([_matrix(table)[:, list(map(part.names.index, first.names))]
                                for table, part in zip(tables.values(), parts)])
        columns = list(map(describe, cells.T))

    sizes = [table.shape[0] for table in tables.values()]
    label = "table"
    while label in map(str, first.names):
        label += "_"
    columns.append(Column("category", np.repeat(np.arange(len(sizes), dtype=float), sizes),
                          list(tables)))
    return Data(columns, [*first.names, label], first.is_table)
