"""A figure of a fit, which a notebook shows and which saves itself."""
from __future__ import annotations

import os
import pathlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._forms import Variables, required
from ._notes import warn


def _is_circle(layout: Any) -> bool:
    return isinstance(layout, str) and layout == "circle"


def _layout_columns(layout: Any) -> dict[str, Any]:
    if layout is None or _is_circle(layout):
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
    raise ValueError("layout must be a table with the columns name, x and y, a dict from each "
                     'name to its (x, y), or "circle"')


class Figure:
    """A figure of a fit, as `Fit.plot` returns it.

    A notebook displays it, and `save` writes it to a file.

    Attributes
    ----------
    svg : str
        The figure as SVG text.
    caption : str
        A title and a caption for use in a paper.
    layout : table
        The position of each node, in the columns name, x and y. Pass it as `layout` to another
        call of `Fit.plot` to put the nodes in the same places.
    """

    # One that was pickled by an earlier version lacks these.
    caption = ""
    _figure = ""
    _circle = False
    _key: list[str] = []

    def __init__(self, record: _native.Record, variables: Variables, groups: list[str],
                 threshold: float, edge_scale: float | None, labels: str, layout: Any,
                 width: float | None, figure: str, key: list[str]) -> None:
        self._record = record
        self._style = (groups, float(threshold), None if edge_scale is None else float(edge_scale),
                       str(labels), _layout_columns(layout))
        self._figure = figure
        self._circle = _is_circle(layout)
        self._key = key
        self._width = None if width is None else float(width)
        drawn = self._draw("svg")
        self.svg: str = drawn["bytes"].decode()
        self.caption = drawn["caption"]
        self.layout: Any = variables.table(drawn["layout"])
        for text in drawn["warnings"]:
            warn(text)

    def _draw(self, kind: str) -> dict[str, Any]:
        return self._record.draw(*self._style, self._figure, kind, self._width, self._circle,
                                 self._key)

    def _draw_on(self, axes: Any) -> None:
        required("matplotlib", "drawing on ax")
        from ._axes import draw_shapes

        draw_shapes(axes, self._draw("shapes")["shapes"])

    def _rendered(self, kind: str) -> bytes:
        try:
            return bytes(self._draw(kind)["bytes"])
        except ValueError as error:
            if "librsvg" not in str(error):
                raise
        required("matplotlib", f"librsvg was not found, so writing a .{kind} file")
        from ._axes import render_shapes

        return render_shapes(self._draw("shapes")["shapes"], kind, self._width)

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write the figure to a file.

        Parameters
        ----------
        file : str or path
            A name that ends in .svg, .pdf or .png. PDF and PNG need either the system library
            librsvg or the package Matplotlib.
        """
        path = pathlib.Path(file)
        kind = path.suffix.lower()[1:]
        if kind not in ("svg", "pdf", "png"):
            raise ValueError(f"the file {str(path)!r} must end in .svg, .pdf or .png")
        path.write_bytes(self.svg.encode() if kind == "svg" else self._rendered(kind))

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return '<eagl.Figure: a notebook shows it, and .save("network.pdf") writes it>'
