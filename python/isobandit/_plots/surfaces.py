"""Contours of a surface in two covariates, and of its band."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure

from isobandit._curves.surfaces import Surface
from isobandit._plots.axes import choose_scale, evenly, padded
from isobandit._plots.bands import CROSSED
from isobandit._plots.style import UNC_GREY, label_axes
from isobandit._support.inputs import Floats
from isobandit._support.text import plot_label

SIZE = (12, 4.6)  # Of a figure for all three panels, in inches.
_GRID = 240
_MOST_POINTS = 2000


class Surfaces(NamedTuple):
    """A band as pictures take it."""

    fit: Surface
    lower: Surface
    upper: Surface
    crosses: bool
    spans: Sequence[tuple[float, float]]  # Of each covariate.
    names: Sequence[str]  # Of both covariates, and of the outcome.
    rows: Floats | None = None  # The covariates, if they are known.


def plot_surface(band: Surfaces, ax: Axes | None) -> Axes:
    """The fit alone on given axes. A new figure has the bounds too, on either side of it."""
    if ax is not None:
        _draw(band, {"": (band.fit, ax)})
        return ax
    from matplotlib import pyplot

    _, middle, _ = draw_surfaces(pyplot.figure(figsize=SIZE, layout="constrained"), band)
    return middle


def draw_surfaces(figure: Figure, band: Surfaces) -> list[Axes]:
    """The lower bound, the fit and the upper bound, in the same shades."""
    left, middle, right = figure.subplots(1, 3, sharey=True)
    panels = {
        "at least": (band.lower, left),
        "fit": (band.fit, middle),
        "at most": (band.upper, right),
    }
    _draw(band, panels)
    for ax in (middle, right):
        ax.yaxis.label.set_visible(False)
    return [left, middle, right]


def _draw(band: Surfaces, panels: dict[str, tuple[Surface, Axes]]) -> None:
    axes = [ax for _, ax in panels.values()]
    shown = None if band.rows is None else band.rows[:: len(band.rows) // _MOST_POINTS + 1]
    if band.rows is not None:
        for ax in axes:
            choose_scale(ax, "x", band.rows[:, 0])
            choose_scale(ax, "y", band.rows[:, 1])
    sides = zip((axes[0].xaxis, axes[0].yaxis), band.spans, strict=True)
    across, up = (evenly(axis, *padded(axis, *span, 0.02), _GRID) for axis, span in sides)
    grid = np.stack(np.meshgrid(across, up), axis=-1)
    levels = _levels(np.asarray(band.fit(grid if shown is None else shown)))

    for title, (surface, ax) in panels.items():
        values = np.asarray(surface(grid))
        shades = _shade(ax, across, up, values, levels)
        if shown is not None:
            ax.scatter(shown[:, 0], shown[:, 1], s=4, c="#B03A00", lw=0, alpha=0.45, label="rows")
        if np.isinf(values).any():
            ax.fill_between([], [], color=UNC_GREY, label="no bound")
        if title:
            ax.set_title(
                CROSSED if band.crosses and surface is not band.fit else title, size="medium"
            )
        label_axes(ax, *band.names[:2])
    bar = axes[0].figure.colorbar(shades, ax=axes, label=plot_label(band.names[2]))
    bar.set_ticks(range(levels.size), labels=[f"{each:,.15g}" for each in levels])
    if (first := axes[0]).get_legend_handles_labels()[0]:
        first.legend(loc="upper left", fontsize="small", markerscale=2)


def _shade(ax: Axes, across: Floats, up: Floats, values: Floats, levels: Floats) -> QuadContourSet:
    """Each step of shade holds as many rows. Where there is no value, the grey behind shows."""
    ax.set_facecolor(UNC_GREY)
    ranks = np.ma.masked_where(np.isinf(values), levels.searchsorted(values) - 0.5)
    return ax.contourf(across, up, ranks, range(levels.size), cmap="Blues", extend="both")


def _levels(fitted: Floats) -> Floats:
    """At least two, that share out the `fitted` values about evenly."""
    levels = np.unique(_plain(np.quantile(fitted, np.linspace(0.05, 0.95, 10), method="nearest")))
    if levels.size > 1:
        return levels
    return np.asarray(levels + np.array([-1, 1]) * max(abs(levels[0]), 1) / 10)


def _plain(values: Floats) -> Floats:
    """Rounded as far as keeps most of them apart."""
    for digits in range(2, 16):
        rounded = [float(f"{value:.{digits}g}") for value in values]
        if len(set(rounded)) >= 0.8 * len(set(values)):
            break
    return np.array(rounded)
