"""The reliability diagram."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import Curves
from isobandit._data.target import Target
from isobandit._plots.axes import evenly
from isobandit._plots.bands import draw_band, visible_parts
from isobandit._plots.framing import frame
from isobandit._plots.style import colour, label_axes, new_axes
from isobandit._reporting.phrases import about
from isobandit._support.text import plot_label

_HISTOGRAM = 0.13  # Its height, under the diagram.


def plot_chances(
    band: Curves,
    wrong: Mapping[str, IntervalSet],
    counts: Sequence[int],
    alpha: float,
    names: tuple[str, str],
    ax: Axes | None,
) -> Axes:
    """`counts` are of forecasts, in equal bins of [0, 1]."""
    ax = new_axes(ax, (5.6, 6))
    ticks = np.linspace(0, 1, 6)
    ax.set(xlim=(0, 1), ylim=(-_HISTOGRAM - 0.03, 1), xticks=ticks, yticks=ticks, aspect="equal")
    _draw_verdicts(ax, band, wrong, alpha)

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
    label_axes(ax, names[0], f"how often {'it happened' if names[1] == 'outcome' else names[1]}")
    ax.legend(loc="upper left", fontsize="small")
    return ax


def plot_quantiles(
    band: Curves,
    wrong: Mapping[str, IntervalSet],
    target: Target,
    alpha: float,
    names: tuple[str, str],
    ax: Axes | None,
) -> Axes:
    ax = new_axes(ax, (6, 5.5))
    frame(ax, [band], ys=np.array(band.span))
    _draw_verdicts(ax, band, wrong, alpha)
    label_axes(ax, names[0], f"{target.name} of {names[1]}")
    ax.legend(loc="upper left", fontsize="small")
    return ax


def say_whose(ax: Axes, subject: str) -> None:
    ax.set_ylabel(about(ax.get_ylabel(), plot_label(subject)))


def _draw_verdicts(ax: Axes, band: Curves, wrong: Mapping[str, IntervalSet], alpha: float) -> None:
    diagonal = evenly(ax.xaxis, *ax.get_xlim(), 100)
    ax.plot(diagonal, diagonal, "k--", linewidth=1, zorder=5, label="perfect calibration")
    level = f"{100 * (1 - alpha):.10g}% simultaneous band"
    draw_band(ax, band, 0, "observed (monotone fit)", level)
    for index, (verdict, where) in enumerate(wrong.items()):
        for number, part in enumerate(visible_parts(ax, where)):
            label = None if number else f"forecast provably {verdict}"
            shade = colour(1 + index)
            ax.axvspan(
                *part,
                alpha=0.18,
                linewidth=0,
                label=label,
                facecolor=shade,
                edgecolor="white",
                hatch="////" if index else "",
            )
            along = evenly(ax.xaxis, *part, 30)
            ax.plot(along, along, color=shade, linewidth=3, solid_capstyle="butt", zorder=6)
