"""The observations behind a band."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LinearSegmentedColormap, LogNorm

from isobandit._plots.axes import evenly, to_scale
from isobandit._plots.style import GREY
from isobandit._support.inputs import Bools, Floats

_MOST_POINTS = 3000
_SHADES = LinearSegmentedColormap.from_list("density", ["#EFEFEF", "#8A8A8A"])


class Points(NamedTuple):
    xs: Floats
    ys: Floats
    censored: Bools | None
    label: str


def draw_points(ax: Axes, points: Points) -> None:
    """Under everything else, and within the limits that are set. Many points become a density."""
    xs, ys, censored, label = points
    low, high = ax.get_ylim()
    shown = (low <= ys) & (ys <= high)
    if censored is not None and (marked := shown & censored).any():
        _mark(ax, xs[marked], ys[marked], "2", f"{marked.sum():,} timeouts")
        shown &= ~censored
    if np.count_nonzero(shown) <= _MOST_POINTS:
        ax.scatter(xs[shown], ys[shown], s=8, color=GREY, alpha=0.5, lw=0, zorder=0, label=label)
    else:
        _draw_density(ax, xs[shown], ys[shown], label)
    for beyond, edge, marker, side in [
        (ys > high, high, "^", "above"),
        (ys < low, low, "v", "below"),
    ]:
        if count := np.count_nonzero(beyond):
            _mark(ax, xs[beyond], np.full(count, edge), marker, f"{count:,} {side} the view")


def _mark(ax: Axes, xs: Floats, ys: Floats, marker: str, label: str) -> None:
    some = slice(None, None, xs.size // _MOST_POINTS + 1)
    style = {"ms": 4, "color": "#444444", "alpha": 0.6, "mew": 0.6, "clip_on": False, "zorder": 1}
    ax.plot(xs[some], ys[some], marker, label=label, **style)  # type: ignore[arg-type]


def _draw_density(ax: Axes, xs: Floats, ys: Floats, label: str) -> None:
    x_edges = _edges(ax.xaxis, xs, 110)
    y_edges = _edges(ax.yaxis, ys, 70)
    counts = np.histogram2d(ys, xs, [y_edges, x_edges])[0]
    areas = np.outer(np.diff(to_scale(ax.yaxis, y_edges)), np.diff(to_scale(ax.xaxis, x_edges)))
    density = np.ma.masked_equal(counts, 0) / areas
    ax.pcolormesh(
        x_edges, y_edges, density, cmap=_SHADES, norm=LogNorm(), zorder=0, rasterized=True
    )
    ax.fill_between([], [], color="#B5B5B5", lw=0, label=f"{label} (darker is denser)")


def _edges(axis: Axis, values: Floats, bins: int) -> Floats:
    edges = evenly(axis, *axis.get_view_interval(), bins + 1)
    sample = values[:: values.size // 1000 + 1]
    if (sample == sample.round()).all() and np.unique(sample).size > 2:
        # Edges between whole numbers keep empty stripes out of the picture.
        return np.unique(np.clip(np.floor(edges) + 0.5, edges[0], edges[-1]))
    return np.unique(edges)
