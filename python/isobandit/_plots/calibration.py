"""The reliability diagram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import Curves
from isobandit._plots.bands import draw_band, visible_parts
from isobandit._plots.style import colour, new_axes

_HISTOGRAM = 0.13  # Its height, under the diagram.


def plot_calibration(
    band: Curves,
    wrong: Mapping[str, IntervalSet],
    counts: Sequence[int],
    alpha: float,
    ax: Axes | None,
) -> Axes:
    """`counts` are of forecasts, in equal bins of [0, 1]."""
    ax = new_axes(ax, (5.6, 6))
    ticks = np.linspace(0, 1, 6)
    ax.set(xlim=(0, 1), ylim=(-_HISTOGRAM - 0.03, 1), xticks=ticks, yticks=ticks, aspect="equal")
    ax.plot([0, 1], [0, 1], "k--", linewidth=1, zorder=5, label="perfect calibration")
    draw_band(
        ax, band, 0, "observed (monotone fit)", f"{100 * (1 - alpha):.10g}% simultaneous band"
    )
    for index, (verdict, where) in enumerate(wrong.items()):
        for number, part in enumerate(visible_parts(ax, where)):
            label = None if number else f"forecast provably {verdict}"
            shade = {
                "facecolor": colour(1 + index),
                "edgecolor": "white",
                "hatch": ["", "////"][index],
            }
            ax.axvspan(*part, alpha=0.18, linewidth=0, label=label, **shade)  # type: ignore[arg-type]
            ax.plot(
                part, part, color=colour(1 + index), linewidth=3, solid_capstyle="butt", zorder=6
            )

    floor = ax.get_ylim()[0]
    heights = floor + _HISTOGRAM * np.array(counts) / max(counts)
    edges = np.linspace(0, 1, len(counts) + 1)
    label = f"spread of the {sum(counts):,} forecasts"
    ax.stairs(heights, edges, baseline=floor, fill=True, color="#B5B5B5", label=label)
    ax.axhline(0, color="black", linewidth=0.8)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    ax.grid(color="#EEEEEE")
    ax.set_axisbelow(True)
    ax.set(xlabel=ax.get_xlabel() or "forecast", ylabel=ax.get_ylabel() or "how often it happened")
    ax.legend(loc="upper left", fontsize="small")
    return ax
