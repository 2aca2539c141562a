"""A drawing of a network, which a notebook shows and which saves itself."""
from __future__ import annotations

import os
import pathlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._forms import Variables
from ._notes import warn


def _layout_columns(layout: Any) -> dict[str, Any]:
    if layout is None:
        return {}
    try:
        if isinstance(layout, Mapping) and not {"name", "x", "y"} <= layout.keys():
            names, (x, y) = list(layout), zip(*layout.values())
        else:
            names, x, y = layout["name"], layout["x"], layout["y"]
        columns: dict[str, Any] = {"name": list(map(str, names)), "x": np.array(x, dtype=float),
                                   "y": np.array(y, dtype=float)}
        if columns["x"].shape == columns["y"].shape == (len(names),):
            return columns
    except (LookupError, TypeError, ValueError):
        pass
    raise ValueError("layout must be a table with the columns name, x and y, or a dict from each "
                     "name to its (x, y)")


class Figure:
    """What Fit.plot() returns.

    Attributes
    ----------
    svg : str
    layout : table of name, x and y
        Give it to another plot() to put the nodes in the same places.
    """

    _figure = ""  # which one that was pickled by an earlier version lacks

    def __init__(self, record: _native.Record, variables: Variables, groups: list[str],
                 threshold: float, edge_scale: float | None, labels: str, layout: Any,
                 width: float | None, figure: str) -> None:
        self._record = record
        self._style = (groups, float(threshold), None if edge_scale is None else float(edge_scale),
                       str(labels), _layout_columns(layout))
        self._figure = figure
        self._width = None if width is None else float(width)
        svg, places, warnings = record.draw(*self._style, figure, "svg", self._width)
        self.svg: str = svg.decode()
        self.layout: Any = variables.table(places)
        for text in warnings:
            warn(text)

    def save(self, file: str | os.PathLike[str]) -> None:
        """Writes an .svg, .pdf or .png file. The last two need the system's librsvg."""
        path = pathlib.Path(file)
        kind = path.suffix.lower()[1:]
        if kind not in ("svg", "pdf", "png"):
            raise ValueError(f"the file {str(path)!r} must end in .svg, .pdf or .png")
        path.write_bytes(self.svg.encode() if kind == "svg"
                         else self._record.draw(*self._style, self._figure, kind, self._width)[0])

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return '<eagl.Figure: a notebook shows it, and .save("network.pdf") writes it>'
