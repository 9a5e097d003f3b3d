"""Contours of a surface in two covariates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.surfaces import Surface
from isobandit._plots.axes import choose_scale, evenly, padded
from isobandit._plots.style import colour, label_axes, new_axes
from isobandit._support.inputs import Floats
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
    fit, lower, upper = (surface(grid) for surface in band)
    usual = fit if rows is None else band[0](rows[:: len(rows) // _MOST_POINTS + 1])
    levels = np.unique(_plain(np.quantile(usual, np.linspace(0.05, 0.95, 10), method="nearest")))
    levels = levels if levels.size > 1 else levels + np.array([-1, 1]) * max(abs(levels[0]), 1) / 10
    ranks = levels.searchsorted(fit) - 0.5  # Each step of shade holds as many rows.
    steps = range(levels.size)
    shades = ax.contourf(across, up, ranks, steps, cmap="Blues", extend="both", alpha=0.75)
    bar = ax.figure.colorbar(shades, ax=ax, label=plot_label(f"fitted {names[2]}"))
    bar.set_ticks(steps, labels=[f"{each:,.15g}" for each in levels])
    if rows is not None:
        some = rows[:: len(rows) // _MOST_POINTS + 1]
        ax.scatter(
            some[:, 0],
            some[:, 1],
            s=3,
            c="#333333",
            lw=0,
            alpha=0.4,
            label="rows",
        )
    level = levels[levels.size // 2]
    for side, is_proved, hatch, shade in [
        ("over", lower > level, "/", colour(1)),
        ("under", upper < level, "\\", "black"),
    ]:
        if is_proved.any() and not crosses:
            area = ax.contourf(across, up, is_proved, [0.5, 1.5], colors="none", hatches=[hatch])
            area.set_edgecolor(shade)
            ax.fill_between(
                [],
                [],
                facecolor="none",
                edgecolor=shade,
                hatch=hatch * 3,
                label=f"proved {side} {level:,.15g}",
            )
    if crosses:
        ax.plot([], [], " ", label="no valid band: its sides cross")
    label_axes(ax, names[0], names[1])
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=3, frameon=False)
    return ax


def _plain(values: Floats) -> Floats:
    """Rounded as far as keeps most of them apart."""
    digits = next(
        (d for d in range(2, 15) if len({f"{v:.{d}g}" for v in values}) >= 0.8 * len({*values})), 15
    )
    return np.array([float(f"{value:.{digits}g}") for value in values])
