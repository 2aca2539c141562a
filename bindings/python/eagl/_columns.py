"""A column of NumPy, pandas, Polars or Arrow, described for the C++ core.

A description has the values, with NaN where one is missing, and the type that the source declares.
It does not depend on any option: what the column is for is decided in core/sample/roles.hpp.
"""
from __future__ import annotations

import datetime
import decimal
import numbers
import sys
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_WHOLE = (numbers.Integral, np.bool_)
_REAL = (numbers.Real, decimal.Decimal, np.bool_)


class Column(NamedTuple):
    """The fields are those of DataColumn in core/sample/dataset.hpp."""

    type: str
    values: NDArray[np.float64]
    levels: Sequence[str] = ()
    value_labels: dict[float, str] = {}


def is_missing(cell: Any) -> bool:
    return (cell is None or cell is getattr(sys.modules.get("pandas"), "NA", None)
            or (not isinstance(cell, np.ndarray) and bool(cell != cell)))


def unmasked(source: Any) -> NDArray[Any]:
    """An array in which each masked value is NaN, NaT or None."""
    cells = np.asarray(source)
    if isinstance(source, np.ma.MaskedArray) and np.any(source.mask):
        kind = cells.dtype.kind
        cells = cells.astype(float if kind in "iuf" else cells.dtype if kind in "mM" else object)
        cells[source.mask] = None
    return cells


def _text(cell: Any) -> str:
    """Empty if the cell is missing. The text of a number gives that number back exactly."""
    if isinstance(cell, str):
        return "" if cell == "nan" else str(cell)  # which NumPy makes of a gap in a list of words
    if is_missing(cell):
        return ""
    if isinstance(cell, _REAL):
        return str(int(cell) if isinstance(cell, _WHOLE) else float(cell))
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(cell)


def _coded(type: str, cells: Iterable[Any]) -> Column:
    """Each cell as its place among the distinct ones."""
    places: dict[str, int] = {}
    values = [places.setdefault(text, len(places)) if text else np.nan
              for text in map(_text, cells)]
    return Column(type, np.array(values, dtype=np.float64), list(places))


def _taken(values: NDArray[np.float64], places: Any) -> NDArray[np.float64]:
    """The values at these places. A place that is NaN or -1 gives NaN."""
    return np.take(np.append(values, np.nan), np.nan_to_num(np.asarray(places), nan=-1).astype(int))


def _as_numbers(column: Column) -> Column:
    """Levels that are all distinct numbers become those numbers, labelled with their text."""
    try:
        labels = {float(level): level for level in column.levels}
    except ValueError:
        return column
    if len(labels) < len(column.levels):  # as with "01" and "1", or with very long identifiers
        return column
    return Column("number", _taken(np.array(list(labels)), column.values), (),
                  {number: label for number, label in labels.items() if not is_missing(number)})


def _categories(places: Any, categories: Iterable[Any], ordered: bool) -> Column:
    levels = _coded("ordered" if ordered else "category", categories)
    column = levels._replace(values=_taken(levels.values, places))
    return column if ordered else _as_numbers(column)


def _objects(cells: NDArray[Any], declared: bool) -> Column:
    """`declared` says that the user chose the type object, which marks whole numbers as labels."""
    kinds = {type(cell) for cell in cells if isinstance(cell, str) or not is_missing(cell)}

    def all_are(*bases: Any) -> bool:
        return all(issubclass(kind, bases) for kind in kinds)

    if all_are(_REAL):
        values = np.array([np.nan if is_missing(cell) else float(cell) for cell in cells])
        if all_are(bool, np.bool_):
            return Column("boolean", values)
        if not declared or decimal.Decimal in kinds or np.any(np.abs(np.modf(values)[0]) > 0):
            return Column("number", values)
    if all_are(_REAL, str, bytes):
        return _as_numbers(_coded("text", cells))
    return _coded("date" if all_are(datetime.date, datetime.time) else "other", cells)


def describe(source: Any) -> Column:
    """The libraries are told apart by their attributes, so that none has to be imported."""
    dtype: Any = getattr(source, "dtype", None)
    kind = getattr(dtype, "kind", None)
    if hasattr(dtype, "pyarrow_dtype"):  # pandas, held by Arrow
        return describe(getattr(source, "array", source).__arrow_array__())
    if dtype is None and hasattr(getattr(source, "type", None), "index_type"):  # Arrow's dictionary
        whole = source.combine_chunks() if hasattr(source, "chunks") else source
        return _categories(whole.indices, whole.dictionary.to_pylist(), source.type.ordered)
    if type(dtype).__name__ == "CategoricalDtype":  # pandas
        return _categories(getattr(source, "cat", source).codes, dtype.categories, dtype.ordered)
    if type(dtype).__name__ == "Enum":  # Polars
        return _categories(source.to_physical(), dtype.categories, True)
    if kind in ("i", "u", "f") and hasattr(source, "to_numpy"):  # pandas, which may have a mask
        source = source.to_numpy(dtype=np.float64, na_value=np.nan)

    cells = unmasked(source)
    if cells.ndim == 0:
        return Column("other", np.empty(0))
    if cells.dtype.kind == "M":
        return _coded("date", np.where(np.isnat(cells), "", cells.astype(str)).tolist())
    if cells.dtype.kind == "m":
        cells = cells / np.timedelta64(1, "s")
    if cells.ndim == 1 and cells.dtype.kind in "biuf":
        return Column("boolean" if cells.dtype.kind == "b" else "number",
                      np.require(cells, np.float64, ["A", "C"]))
    return _objects(cells, kind == "O")
