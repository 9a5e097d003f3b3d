"""Contours of a surface in two covariates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.surfaces import Surface
from isobandit._plots.axes import choose_scale, evenly, padded
from isobandit._plots.bands import CROSSED
from isobandit._plots.style import colour, label_axes, new_axes
from isobandit._support.inputs import Bools, Floats
from isobandit._support.text import plot_label

_GRID = 240
_MOST_POINTS = 2000


def plot_surface(
    band: tuple[Surface, Surface, Surface],
    spans: Sequence[tuple[float, float]],
    names: Sequence[str],
    ax: Axes | None,
    *,
    crosses: bool,
    rows: Floats | None = None,
) -> Axes:
    """The fit in shades, and where the band proves it over and under its middle level."""
    ax = new_axes(ax, (7, 5.5))
    if rows is not None:
        choose_scale(ax, "x", rows[:, 0])
        choose_scale(ax, "y", rows[:, 1])
    axes = zip((ax.xaxis, ax.yaxis), spans, strict=True)
    across, up = (evenly(axis, *padded(axis, *span, 0.02), _GRID) for axis, span in axes)
    grid = np.stack(np.meshgrid(across, up), axis=-1)
    fit, lower, upper = (np.asarray(surface(grid)) for surface in band)
    shown = None if rows is None else rows[:: len(rows) // _MOST_POINTS + 1]
    levels = _levels(fit if shown is None else np.asarray(band[0](shown)))

    ranks = levels.searchsorted(fit) - 0.5  # Each step of shade holds as many rows.
    steps = range(levels.size)
    shades = ax.contourf(across, up, ranks, steps, cmap="Blues", extend="both", alpha=0.75)
    bar = ax.figure.colorbar(shades, ax=ax, label=plot_label(f"fitted {names[2]}"))
    bar.set_ticks(steps, labels=[f"{each:,.15g}" for each in levels])
    if shown is not None:
        ax.scatter(shown[:, 0], shown[:, 1], s=3, c="#333333", lw=0, alpha=0.4, label="rows")
    if not crosses:
        level = levels[levels.size // 2]
        _hatch(ax, across, up, lower > level, f"proved over {level:,.15g}", "/", colour(1))
        _hatch(ax, across, up, upper < level, f"proved under {level:,.15g}", "\\", "black")
    else:
        ax.plot([], [], " ", label=CROSSED)
    label_axes(ax, names[0], names[1])
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False)
    return ax


def _hatch(
    ax: Axes, across: Floats, up: Floats, is_proved: Bools, label: str, hatch: str, shade: str
) -> None:
    if is_proved.any():
        area = ax.contourf(across, up, is_proved, [0.5, 1.5], colors="none", hatches=[hatch])
        area.set_edgecolor(shade)
        # Contours get no entry in a legend, so an empty area stands in.
        ax.fill_between([], [], facecolor="none", edgecolor=shade, hatch=hatch * 3, label=label)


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
