"""The picture of each command, with the user's own names and units."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit import Band, IntervalSet, Regions
from isobandit._calibration import Calibration
from isobandit._data.target import Target
from isobandit._inputs import Bools
from isobandit._plots import bands as drawing
from isobandit._plots.axes import show_dates
from isobandit._plots.points import draw_points
from isobandit._plots.style import bar_style, new_figure, save_figure
from isobandit._reporting.phrases import Column
from isobandit._text import plot_label
from isobandit.cli._output import note

_MOST_CLAIMS = 6


def draw_bands(
    path: Path,
    title: str,
    bands: Mapping[Target, Band],
    x: Column,
    y: Column,
    censored: Bools | None,
) -> None:
    figure = new_figure(7.5, 5.2)
    ax = labelled(figure.add_subplot(), x, y.title, title)
    drawing.frame(ax, [band._curves() for band in bands.values()], x.values, y.values)
    for index, (target, band) in enumerate(bands.items()):
        label = "confidence band" if len(bands) == 1 else None
        drawing.draw_band(ax, band._curves(), index, target.name, label, len(bands))
    draw_points(ax, x.values, y.values, censored)
    _finish(figure, ax, x, path)


def draw_comparison(
    path: Path,
    title: str,
    regions: Regions,
    x: Column,
    y: Column,
    claims: Sequence[tuple[Any, IntervalSet, str]],
) -> None:
    """`claims` hold an arm, a segment, and the words for what is proved there."""
    claims = claims[:_MOST_CLAIMS]
    figure = new_figure(7.5, 5.2 + 0.4 * len(claims))
    heights = [4.2, 0.4 * len(claims)][: 1 + bool(claims)]
    ax, *below = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[
        :, 0
    ]
    curves = {arm: band._curves() for arm, band in regions.bands.items()}
    drawing.frame(labelled(ax, x, y.title, title), curves.values(), x.values)
    drawing.draw_regions(ax, curves, regions.certain)
    for panel in below:
        for row, (arm, where, words) in enumerate(claims):
            bars = [(start, stop - start) for start, stop in drawing.visible_parts(ax, where)]
            panel.broken_barh(bars, (row + 0.6, 0.28), **bar_style(regions.arms.index(arm)))
            panel.text(
                0.01,
                row + 0.52,
                plot_label(words),
                transform=panel.get_yaxis_transform(),
                size="small",
            )
        panel.set(ylim=(len(claims) + 0.1, 0), yticks=[], xlabel=ax.get_xlabel())
        panel.set_title("Proved for all rows of a segment together", size="medium")
        ax.set_xlabel("")
    _finish(figure, ax, x, path)


def draw_calibration(
    path: Path, result: Calibration, forecast: str, outcome: str, title: str
) -> None:
    figure = new_figure(6, 6.7)
    ax = figure.add_subplot()
    ax.set(xlabel=plot_label(forecast), ylabel=plot_label(f"how often {outcome}"), title=title)
    result.plot(ax)
    save(figure, path)


def labelled(ax: Axes, x: Column, ylabel: str, title: str) -> Axes:
    ax.set(xlabel=plot_label(x.title), ylabel=plot_label(ylabel))
    ax.set_title("\n".join(map(plot_label, textwrap.wrap(title, 72))))
    return ax


def _finish(figure: Figure, ax: Axes, x: Column, path: Path) -> None:
    if x.unit.is_time:
        show_dates(ax)
    handles, labels = ax.get_legend_handles_labels()
    columns = max(1, min(4, 90 // (6 + max(map(len, labels)))))
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize="small"
    )
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    save_figure(figure, path)
    note(f"wrote {path}")
