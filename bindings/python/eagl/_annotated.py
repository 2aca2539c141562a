"""An AnnData as a table. It is told by its attributes, so that anndata is never imported."""
from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ._data import Data, read_data
from ._notes import Note


def is_annotated(data: Any) -> bool:
    return all(hasattr(data, name) for name in ("obs", "var", "layers", "var_names"))


def _dense(matrix: Any) -> Any:
    """A matrix that is backed by a file is read first. It has a column after a column."""
    if hasattr(matrix, "to_memory"):
        matrix = matrix.to_memory()
    if hasattr(matrix, "toarray") and not isinstance(matrix, np.ndarray):
        return matrix.astype(np.float64, copy=False).toarray(order="F")
    return np.asfortranarray(matrix, dtype=np.float64)


def read_annotated(data: Any, layer: str | None, names: Sequence[Hashable] | None) -> Data:
    """Its cells are the rows, and its genes the variables."""
    layers = [name for name in data.layers if name is not None]
    known = ", ".join(map(repr, layers))
    if layer is not None and layer not in layers:
        raise ValueError(f"there is no layer {layer!r}; "
                         + (f"the layers are {known}" if layers else "leave it out to fit X"))
    if layer is None and data.X is None:
        raise ValueError(f"this AnnData has no X; set layer to one of its layers: {known}")
    if names is None and not data.var_names.is_unique:
        raise ValueError(f"var_names has {data.var_names[data.var_names.duplicated()][0]!r} more "
                         "than once; call var_names_make_unique() first")
    return read_data(_dense(data.X if layer is None else data.layers[layer]),
                     list(data.var_names) if names is None else names)


def groups_in_var(data: Any, groups: Any) -> Any:
    """A text names a column of var."""
    if not isinstance(groups, str):
        return groups
    if groups not in data.var:
        raise ValueError(f"groups: var has no column {groups!r}; it has "
                         + (", ".join(map(repr, data.var.columns)) or "none"))
    return data.var[groups]


def with_layers_named(note: Note, data: Any) -> Note:
    """A caution about counts in X also names the layers, of which one may be transformed."""
    layers = [repr(name) for name in data.layers if name is not None]
    if note.code != "counts" or not layers:
        return note
    return note._replace(text=f"{note.text.rstrip('.')}. If one of the layers is already "
                              f"transformed, fit it with layer={' or '.join(layers)}.")
