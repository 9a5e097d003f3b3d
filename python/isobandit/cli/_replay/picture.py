"""The picture of `replay`: the rule, and what it and the policy gain over the best fixed arm."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from isobandit import IntervalSet
from isobandit._curves.steps import Curve, Curves
from isobandit._plots import bands as drawing
from isobandit._plots.axes import show_dates
from isobandit._plots.framing import frame
from isobandit._plots.style import GREY, arm_label, line_style, new_figure
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import show_number
from isobandit._support.inputs import Floats
from isobandit._support.text import plot_label
from isobandit.cli._pictures import labelled, legend_below, save
from isobandit.cli._replay.earnings import Earnings
from isobandit.cli._replay.run import Run

_MOST_ARMS = 8  # In a legend.
_POINTS = 2000


def draw_run(path: Path, run: Run) -> None:
    x = run.jobs.only_context
    if x is None:
        _draw_with_words(path, run.earnings, str(run.rule))
    else:
        _draw_with_curves(path, run.earnings, x, run.curves, run.pieces)


def _draw_with_curves(
    path: Path,
    earnings: Earnings,
    x: Column,
    fits: Sequence[Curve],
    rule: Mapping[Any, IntervalSet],
) -> None:
    figure = new_figure(11, 5.4)
    left, right = figure.subplots(1, 2)
    measure = f"{earnings.target.name} {earnings.noun}, from all rows"
    labelled(left, x, earnings.arms[0].unit.title(measure), "Which arm to use where (an estimate)")
    span = float(x.values.min()), float(x.values.max())
    frame(left, [Curves(fit, fit, fit, span) for fit in fits], x.values)
    places = np.unique(np.concatenate([span, *(fit.knots for fit in fits)]))
    for index, (arm, fit) in enumerate(zip(earnings.arms, fits, strict=True)):
        label = arm_label(arm.name) if index < _MOST_ARMS else None
        left.step(places, fit(places), where="post", label=label, **line_style(index))
    drawing.draw_strip(left, rule, "is the rule's choice", None)
    legend_below(left)
    if x.unit.is_time:
        show_dates(left.xaxis)
    _draw_differences(right, earnings)
    save(figure, path)


def _draw_with_words(path: Path, earnings: Earnings, rule: str) -> None:
    lines = [plot_label(line) for line in rule.splitlines()]
    width = float(np.clip(0.078 * max(map(len, lines)), 3.2, 9))
    figure = new_figure(width + 6.2, 5.4)
    left, right = figure.subplots(1, 2, width_ratios=[width, 5.3])
    left.set_title("Which arm to use (an estimate)")
    left.set_axis_off()
    style = {"family": "monospace", "size": 9, "va": "top", "linespacing": 1.7, "clip_on": True}
    left.text(0, 0.97, "\n".join(lines), style, transform=left.transAxes)
    _draw_differences(right, earnings)
    save(figure, path)


def _draw_differences(ax: Axes, earnings: Earnings) -> None:
    """The view follows the rule and the policy. A far worse arm leaves it, but has its total."""
    best = earnings.best_arm
    size = earnings.by_rule.size
    rows = np.unique(np.linspace(0, size - 1, _POINTS).astype(np.intp))

    def draw(name: str, rewards: Floats, style: dict[str, Any]) -> Floats:
        totals = (rewards - best.values).cumsum()[rows]
        end = show_number(totals[-1]).replace("-", "\u2212")
        if totals[-1] > 0:
            end = f"+{end}"
        ax.plot(rows + 1, totals, label=f"{name}: {end}", **style)
        return totals

    ax.axhline(0, color=GREY, linewidth=1)
    black = {"color": "black", "zorder": 3}
    dotted = {"linewidth": 1, "marker": "o", "ms": 4, "markevery": 0.1}
    by_rule = draw("the rule, on unseen rows", earnings.by_rule, black | {"linewidth": 2.2})
    by_policy = draw("the policy, learning", earnings.by_policy, black | dotted)
    followed = np.concatenate([[0], by_rule, by_policy])
    for index, arm in enumerate(earnings.arms[:_MOST_ARMS]):
        if arm is not best:
            draw(
                f"always {arm_label(arm.name)}", arm.values, line_style(index) | {"linewidth": 1.3}
            )
    if reach := np.ptp(followed):
        low, high = ax.get_ylim()
        ax.set_ylim(max(low, followed.min() - reach), min(high, followed.max() + reach))
    better = "lower" if earnings.minimize else "higher"
    ylabel = best.unit.title(f"difference in total {earnings.noun}")
    ax.set(xlabel="rows replayed", ylabel=plot_label(f"{ylabel}; {better} is better"))
    ax.set_title(f"Against always using {arm_label(best.name)}")
    legend_below(ax)
