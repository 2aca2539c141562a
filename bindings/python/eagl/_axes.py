"""Draws the shapes of analysis/figures/shapes.hpp on the axes of Matplotlib."""
from __future__ import annotations

import io
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.text import Text

_POINTS_PER_INCH = 72
_PIXELS_PER_INCH = 96
_DOTS_PER_INCH = 300
_MILLIMETRES_PER_INCH = 25.4
_ALIGNMENTS = {"start": "left", "middle": "center", "end": "right"}

# Figures leave room for the letters of Helvetica. Those of Matplotlib's own font are wider.
_LETTER_SCALE = 0.93


class _Scaler(Artist):  # type: ignore[misc]  # Matplotlib is not there when this is checked
    """Sizes lines and letters by the room that the axes have, each time before they are drawn."""

    def __init__(self, axes: Axes, drawn: list[tuple[Any, dict[str, Any]]]) -> None:
        super().__init__()
        self._target = axes
        self._drawn = drawn
        self.set_zorder(-1)
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        (left, _), (right, _) = self._target.transData.transform([(0, 0), (1, 0)])
        points = (right - left) * _POINTS_PER_INCH / self._target.figure.dpi
        for artist, shape in self._drawn:
            width = shape["width"] * points
            if shape["kind"] != "text":
                artist.set_linewidth(width)
                continue
            artist.set_fontsize(_LETTER_SCALE * shape["size"] * points)
            if shape["stroke"]:
                artist.set_path_effects([withStroke(linewidth=width, foreground=shape["stroke"])])


def _artist_of(shape: dict[str, Any], corners: Any) -> Artist:
    if shape["kind"] == "text":
        return Text(*corners[0], text=shape["text"], color=shape["fill"], parse_math=False,
                    usetex=False, horizontalalignment=_ALIGNMENTS[shape["anchor"]],
                    rotation=90 * shape["upwards"], rotation_mode="anchor",
                    fontweight="bold" if shape["bold"] else "normal")
    if shape["kind"] == "polygon":
        return Polygon(corners, facecolor=shape["fill"] or "none",
                       edgecolor=shape["stroke"] or "none", alpha=shape["opacity"])
    line = Line2D(corners[:, 0], corners[:, 1], color=shape["stroke"], alpha=shape["opacity"],
                  solid_capstyle="butt", snap=False)
    if shape["dash"]:  # which Matplotlib counts in widths
        line.set_dashes([float(length) / shape["width"] for length in shape["dash"].split()])
    return line


def draw_shapes(axes: Axes, tables: dict[str, dict[str, Any]]) -> None:
    if not isinstance(axes, Axes):
        raise ValueError(f"ax is a {type(axes).__name__}, but must be a single Matplotlib Axes")
    shapes = tables["shapes"]
    points = np.column_stack([tables["points"]["x"], tables["points"]["y"]])
    drawn = []
    for values, corners in zip(zip(*shapes.values()), np.split(points, np.cumsum(shapes["count"]))):
        shape = dict(zip(shapes, values))
        artist = axes.add_artist(_artist_of(shape, corners))
        artist.set(zorder=1, in_layout=False)
        drawn.append((artist, shape))
    axes.add_artist(_Scaler(axes, drawn))
    axes.set(xlim=(0, tables["page"]["width"][0]), ylim=(tables["page"]["height"][0], 0),
             aspect="equal")
    axes.set_axis_off()


def render_shapes(tables: dict[str, dict[str, Any]], kind: str, millimetres: float | None) -> bytes:
    """A PDF or PNG of the size that analysis/figures/render.hpp gives it."""
    width, height = tables["page"]["width"][0], tables["page"]["height"][0]
    inches = millimetres / _MILLIMETRES_PER_INCH if millimetres else width / _PIXELS_PER_INCH
    figure = Figure(figsize=(inches, inches * height / width))
    draw_shapes(figure.add_axes((0, 0, 1, 1)), tables)
    file = io.BytesIO()
    figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH)
    return file.getvalue()
