"""The picture of each command, with the user's own names and units."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit import Band, IntervalSet, Regions, StepFunction
from isobandit._calibration import Calibration
from isobandit._curves.steps import Curves
from isobandit._data.target import Target
from isobandit._inputs import Bools, Floats
from isobandit._plots import bands as drawing
from isobandit._plots.axes import choose_scale, show_dates
from isobandit._plots.points import draw_points
from isobandit._plots.style import arm_label, bar_style, line_style, new_figure, save_figure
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
    ax = _axes(figure.add_subplot(), x, y.title, title)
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
    drawing.frame(_axes(ax, x, y.title, title), curves.values(), x.values)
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


def draw_replay(
    path: Path,
    x: Column,
    arms: Sequence[Column],
    fits: Sequence[StepFunction],
    measure: str,
    rule: Mapping[Any, IntervalSet],
    received: Floats,
    noun: str,
) -> None:
    figure = new_figure(11, 4.8)
    left, right = figure.subplots(1, 2)
    _axes(
        left,
        x,
        arms[0].unit.title(f"{measure} {noun}, from all rows"),
        "Which arm to use where (an estimate)",
    )
    span = float(x.values.min()), float(x.values.max())
    drawing.frame(left, [Curves(fit, fit, fit, span) for fit in fits], x.values)
    drawing.draw_strip(left, rule, "expected best", None)
    places = np.unique(np.concatenate([span, *(fit.knots for fit in fits)]))
    rows = np.unique(np.linspace(0, received.size - 1, 2000).astype(np.intp))
    for index, (arm, fit) in enumerate(zip(arms, fits, strict=True)):
        name = arm_label(arm.name)
        left.step(places, fit(places), where="post", label=name, **line_style(index))
        right.plot(rows + 1, arm.values.cumsum()[rows], label=f"always {name}", **line_style(index))
    right.plot(
        rows + 1,
        received.cumsum()[rows],
        color="black",
        linewidth=1.1,
        marker="o",
        ms=4,
        markevery=0.1,
        label="the policy",
    )
    totals = np.array([received.sum(), *(arm.values.sum() for arm in arms)])
    if totals.min() > 0 and totals.max() > 8 * totals.min():
        choose_scale(right, "y", np.geomspace(totals.min() / 100, totals.max(), 50))
        right.set_ylim(totals.min() / 100, 2 * totals.max())
    ylabel = plot_label(arms[0].unit.title(f"total {noun} so far"))
    right.set(xlabel="rows replayed", ylabel=ylabel, title="The policy beside each fixed arm")
    for ax in (left, right):
        ax.legend(fontsize="small", loc="upper left" if ax is left else "best")
    if x.unit.is_time:
        show_dates(left)
    _save(figure, path)


def draw_calibration(
    path: Path, result: Calibration, forecast: str, outcome: str, title: str
) -> None:
    figure = new_figure(6, 6.7)
    ax = figure.add_subplot()
    ax.set(xlabel=plot_label(forecast), ylabel=plot_label(f"how often {outcome}"), title=title)
    result.plot(ax)
    _save(figure, path)


def _axes(ax: Axes, x: Column, ylabel: str, title: str) -> Axes:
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
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    save_figure(figure, path)
    note(f"wrote {path}")
