"""Arrays and data frames as the doubles and the columns of text that the C++ module takes."""
from __future__ import annotations

import fnmatch
import glob
import os
import sys
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Doubles = NDArray[np.float64]


class Data(NamedTuple):
    values: Doubles
    names: list[Hashable]  # as they were given
    labels: dict[str, list[str]]
    is_frame: bool  # of pandas


def is_frame(value: object) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def is_missing(cell: Any) -> bool:
    return cell is None or cell is getattr(sys.modules.get("pandas"), "NA", None) or cell != cell


def contiguous(values: NDArray[Any]) -> Doubles:
    """Doubles in either order are not copied."""
    return np.require(values, np.float64, ["A", "F" if values.flags.f_contiguous else "C"])


def _matrix(data: Any) -> NDArray[Any]:
    if isinstance(data, (str, bytes, os.PathLike)):
        raise ValueError("data must be an array or a DataFrame, and not the name of a file; read "
                         "it first, as with pandas.read_csv")
    try:
        values = np.asarray(data.toarray() if hasattr(data, "toarray") else data)
    except ValueError as error:
        raise ValueError(f"data must be a table with rows of one length: {error}") from None
    if values.ndim != 2:
        raise ValueError(f"data has the shape {values.shape}, but must have a row for each "
                         "observation and a column for each variable")
    if isinstance(data, np.ma.MaskedArray):
        values = np.where(np.ma.getmaskarray(data), np.nan, values)  # type: ignore[no-untyped-call]
    return values


def _frame_column(column: Any, as_label: bool) -> NDArray[Any]:
    if getattr(column.dtype, "ordered", False) and not as_label:
        return np.where(column.cat.codes < 0, np.nan, column.cat.codes + 1.0)
    if column.dtype.kind in "biuf":
        return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return np.asarray(column.astype(object))


def _numbers(name: str, cells: NDArray[Any], missing: Sequence[str]) -> Doubles:
    def number(row: int, cell: Any) -> float:
        if is_missing(cell) or (isinstance(cell, str) and (not cell or cell in missing)):
            return np.nan
        try:
            if cells.dtype.kind in "OUS" and not isinstance(cell, complex):
                return float(cell)
        except (TypeError, ValueError):
            pass
        raise ValueError(
            f"column {name!r} has {str(cell)!r} in row {row + 1}, which is not a real number; try "
            f"ignore={name!r}, adjust={name!r}, or na={str(cell)!r} if it means missing")

    return np.array([number(row, cell) for row, cell in enumerate(cells)], dtype=np.float64)


def _named(given: Sequence[Hashable] | None, own: list[Hashable]) -> list[Hashable]:
    names = own if given is None else list(given)
    if len(names) != len(own):
        raise ValueError(f"names has {len(names)} values for {len(own)} columns")
    if len(set(map(str, names))) < len(names):
        raise ValueError(f"the name {Counter(map(str, names)).most_common(1)[0][0]!r} is that of "
                         "more than one column")
    return names


def _from_columns(columns: list[Any], names: list[Hashable], arguments: Mapping[str, Any],
                  frame: bool) -> Data:
    """Text is a label if the options make no variable of its column, and else must be numbers."""
    def listed(option: str) -> list[str]:
        value = arguments.get(option, [])
        return list(map(str, value)) if isinstance(value, list) else [str(value)]

    aside = {*listed("ignore"), *listed("adjust"), *listed("fold_by")}
    patterns = ["*".join(map(glob.escape, one.split("*"))) for one in listed("columns")] or ["*"]
    numbers, kept, labels = [], [], {}
    for given, column in zip(names, columns):
        name = str(given)
        as_label = name in aside or not any(fnmatch.fnmatchcase(name, one) for one in patterns)
        cells = _frame_column(column, as_label) if frame else np.asarray(column)
        if cells.ndim != 1 or len(cells) != len(columns[0]):
            raise ValueError(f"column {name!r} has the shape {cells.shape}, but each must be a "
                             f"list of {len(columns[0])} values")
        if cells.dtype.kind not in "biuf":
            if as_label:
                labels[name] = ["" if is_missing(cell) else str(cell) for cell in cells]
                continue
            cells = _numbers(name, cells, listed("na"))
        numbers.append(cells)
        kept.append(given)
    if not numbers:
        raise ValueError("data has no column of numbers")
    return Data(np.array(numbers, dtype=np.float64).T, kept, labels, frame)


def read_data(data: Any, names: Sequence[Hashable] | None, arguments: Mapping[str, Any]) -> Data:
    if is_frame(data):
        own = _named(names, data.columns.tolist())
        if (values := data.to_numpy()).dtype.kind in "biuf" and not _has_categories(data):
            return Data(contiguous(values), own, {}, True)
        return _from_columns([column for _, column in data.items()], own, arguments, True)

    # A dict of columns, a structured array, or a frame of Polars or Arrow.
    keys = data if isinstance(data, Mapping) else (
        getattr(getattr(data, "dtype", None), "names", None)
        or getattr(data, "column_names", None) or getattr(data, "columns", None))
    if keys is not None:
        return _from_columns([data[key] for key in keys], _named(names, list(keys)), arguments,
                             False)

    values = _matrix(data)
    own = _named(names, [f"V{j + 1}" for j in range(values.shape[1])])
    if values.dtype.kind in "biuf":
        return Data(contiguous(values), own, {}, False)
    return _from_columns(list(values.T), own, arguments, False)


def _has_categories(frame: Any) -> bool:
    return any(dtype.name == "category" for dtype in frame.dtypes)


def _is_symmetric(values: Doubles, within: float) -> bool:
    sizes = np.sqrt(np.abs(np.diagonal(values)))
    with np.errstate(all="ignore"):
        return bool(np.all(np.abs(values - values.T) <= within * np.outer(sizes, sizes)))


def mirrored(matrix: Doubles) -> Doubles:
    """Correlations that were computed in single precision are symmetric only to its rounding."""
    with np.errstate(over="ignore"):
        single = np.array_equal(matrix, matrix.astype(np.float32))
    return (matrix + matrix.T) / 2 if single and _is_symmetric(matrix, 1e-6) else matrix


def check_shape(values: Doubles, input: str | None, n: object) -> None:
    """A covariance matrix that is fitted as rows gives a wrong network without any error."""
    rows, columns = values.shape
    if input not in (None, "data", "covariance"):
        raise ValueError(f'input is {input!r}, but must be "data" or "covariance"')
    if n is not None:
        if input == "data" or rows != columns:
            raise ValueError(f"n goes with a covariance matrix, and not with {rows} rows of "
                             f"{columns} variables; leave it out")
    elif input == "covariance":
        raise ValueError("a covariance matrix needs n, the number of rows that it comes from")
    elif input is None and rows == columns > 1 and _is_symmetric(values, 1e-3):
        raise ValueError("data is square and symmetric, like a covariance or correlation "
                         'matrix; if it is one, add n=ROWS, and if not, add input="data"')
