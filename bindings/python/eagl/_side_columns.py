"""Columns that an option brings along: a Series or a table of its own, or a column of obs."""
from __future__ import annotations

import itertools
import sys
from collections.abc import Hashable
from difflib import get_close_matches
from typing import Any

import numpy as np

from ._columns import Column, describe
from ._data import Data, is_frame
from ._options import COLUMN_OPTIONS

_WAYS_TO_FOLD = ("random", "blocks")


def _is_series(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("pandas"), "Series", ()))


def _holds_values(item: Any, data: Data) -> bool:
    """A list, an array or a Series may also hold the names of columns."""
    if not (isinstance(item, list) or getattr(item, "ndim", 0) == 1 or hasattr(item, "to_numpy")):
        return False
    if isinstance(item, list) and not all(map(np.isscalar, item)):
        return False
    if set(map(str, item)) <= set(map(str, data.names)):
        return len(item) > len(data.names) and len(item) == data.rows
    return len(item) == data.rows or not any(isinstance(cell, str) for cell in item) and (
        len(item) > len(data.names))


def _aligned(option: str, values: Any, index: Any, rows: int) -> Any:
    """A Series is matched by its index if the data have one, and anything else by position."""
    if _is_series(values) and index is not None and not values.index.equals(index):
        if not values.index.is_unique or not index.isin(values.index).all():
            raise ValueError(f"{option}: the Series cannot be matched to the data, because its "
                             "index lacks some rows or has duplicates; to match by position, "
                             "pass its .to_numpy()")
        values = values.loc[index]
    if len(values) != rows:
        raise ValueError(f"{option} has {len(values)} values, but the data have {rows} rows")
    return values


def _from_obs(option: str, name: Any, data: Data, obs: Any) -> Any:
    """None if the name is not for obs to give."""
    if obs is None or (option == "fold_by" and name in _WAYS_TO_FOLD):
        return None
    if name in obs:
        if name in data.names:
            raise ValueError(f"{option}: {name!r} is in both obs and var_names; rename one")
        return obs[name]
    if name not in data.names and "*" not in str(name):
        columns = list(map(str, obs.columns))
        raise ValueError(f"{option}: obs has no column {name!r}; it has "
                         + (", ".join(map(repr, get_close_matches(str(name), columns) or columns))
                            or "none"))
    return None


def _items_of(option: str, given: Any, data: Data) -> list[Any]:
    """Each is the name or the values of one column. Any other value gives no items."""
    if is_frame(given):
        return [column for _, column in given.items()]
    if isinstance(given, np.ndarray) and given.ndim == 2:
        return list(given.T)
    if isinstance(given, (str, bytes)) or _holds_values(given, data):
        return [given]
    many = option == "adjust" and hasattr(given, "__iter__") and not isinstance(given, dict)
    return list(given) if many else []


def _add(columns: dict[Hashable, Column], name: Hashable, values: Any) -> Hashable:
    """Returns its name. If a column of that name has other values, the new one gets a number."""
    column, own = describe(values), name
    for number in itertools.count(2):
        held = columns.setdefault(own, column)
        if held.levels == column.levels and np.array_equal(held.values, column.values, True):
            break
        own = f"{name}_{number}"
    return own


def with_side_columns(data: Data, options: dict[str, Any], index: Any,
                      obs: Any) -> tuple[Data, dict[str, Any]]:
    """The data with those columns, and the options with their names in place of their values."""
    columns: dict[Hashable, Column] = {}
    options = dict(options)
    for option in (name for name in COLUMN_OPTIONS if options.get(name) is not None):
        items = _items_of(option, options[option], data)
        for k, item in enumerate(items):
            if _holds_values(item, data):
                name = getattr(item, "name", None)
                name = f"{option}_{k + 1}" if name in (None, "") else name
                values = _aligned(option, item, index, data.rows)
            elif (values := _from_obs(option, name := item, data, obs)) is None:
                continue
            if not columns:
                own = data.columns
                described = own if isinstance(own, list) else map(describe, own.T)
                columns.update(zip(data.names, described))
            items[k] = _add(columns, name, values)
        if items:
            options[option] = items if option == "adjust" or len(items) > 1 else items[0]
    return Data(list(columns.values()), list(columns), data.is_table) if columns else data, options
