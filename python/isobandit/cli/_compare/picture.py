"""The picture of `compare`: the effects, each arm's band, and the claims about segments."""

from __future__ import annotations

import math
import textwrap
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from isobandit._comparing.contest import Effects
from isobandit._comparing.findings import Findings
from isobandit._comparing.pooled.words import PooledFindings
from isobandit._data.objective import Objective
from isobandit._plots import bands as drawing
from isobandit._plots.framing import frame
from isobandit._plots.style import GREY, bar_style, colour, new_figure
from isobandit._regions.claims import Segment
from isobandit._reporting.phrases import confidence, provided
from isobandit._reporting.units import DOWN, UP, Unit
from isobandit._support.text import plot_label
from isobandit.cli import _pictures as pictures

_MOST_PANELS = 12
_ROW = 0.42  # Inches for each effect or claim.


def draw_comparison(path: Path, findings: Findings) -> None:
    compared = findings.compared
    x = findings.x
    effects = compared.main_effects()
    # The effects' panel says as much as a claim about all rows does.
    claims = [c for c in findings.main_claims() if not effects or x.share_in(c.where) < 1]
    arms = len(compared.rows)
    has_panels = 2 < arms <= _MOST_PANELS  # One for each arm. Otherwise they share one.
    rows, columns = _layout(arms) if has_panels else (1, 1)
    above = [_ROW * len(effects) + 0.2] if effects else []
    middle = [2.1] * rows if has_panels else [3.3]
    below = [_ROW * len(claims)] if claims else []
    heights = [*above, *middle, *below]
    figure = new_figure(8, sum(heights) + 0.8 * len(heights) + 0.6)
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    places = [grid[len(above) * columns + index] for index in range(arms if has_panels else 1)]

    title = f"The {findings.measure} in each arm, with {confidence(compared.alpha)} confidence"
    shade = pictures.title_colour(findings.caveat)
    subject = "any of this" if findings.doubt else "the bands"
    figure.suptitle(pictures.title_text(title, findings.caveat, 80, subject), color=shade)
    if effects:
        ax = figure.add_subplot(grid[0, :])
        _draw_effects(ax, effects, compared.objective, findings.unit)
        change = _change(compared.objective, findings.unit.title(findings.outcome))
        heading = f"Like for like: the {compared.objective.target.name} {change}"
        ax.set_title(plot_label(heading), size="medium")
    panels = [figure.add_subplot(place) for place in places]
    _draw_curves(panels, columns, findings)
    if claims:
        panels.append(figure.add_subplot(grid[-1, :], sharex=panels[0]))
        _draw_claims(panels[-1], claims, findings)
    pictures.finish(figure, panels, x, path)


def draw_pooled(path: Path, findings: PooledFindings) -> None:
    pooling = findings.pooling
    effects = pooling.main_effects()
    figure = new_figure(8, _ROW * len(effects) + 1.7)
    ax = figure.add_subplot()
    _draw_effects(ax, effects, pooling.objective, findings.unit)
    outcome = findings.unit.title(findings.outcome)
    ax.set_xlabel(plot_label(_change(pooling.objective, f"the {pooling.subject.measure(outcome)}")))
    title = f"The difference {findings.scope}, with {confidence(pooling.alpha)} confidence"
    pictures.set_title(ax, title + provided(findings.conditions), findings.doubt)
    pictures.save(figure, path)


def _change(objective: Objective, outcome: str) -> str:
    return f"{'gain' if objective.maximize else 'saving'} in {outcome}"


def _layout(panels: int) -> tuple[int, int]:
    """Rows and columns."""
    return (2, 2) if panels == 4 else (math.ceil(panels / 3), 3)


def _draw_effects(ax: Axes, effects: Effects, objective: Objective, unit: Unit) -> None:
    show = unit.show
    ends = np.array([0, *np.ravel([*effects.values()])])
    low = ends[np.isfinite(ends)].min()
    high = ends[np.isfinite(ends)].max()
    room = 0.05 * (high - low) or 1
    for row, ((a, b), (estimate, lower, upper)) in enumerate(effects.items()):
        shade = colour(objective.arms.index(a)) if lower > 0 else GREY
        ax.plot(np.clip([lower, upper], low - room, high + room), [row] * 2, color=shade, lw=2.5)
        ax.plot(estimate, row, "o", color=shade, markerfacecolor=shade if lower > 0 else "white")
        words = f"{a} over {b}: {show(estimate)} ({show(lower, DOWN)} to {show(upper, UP)})"
        _caption(ax, row - 0.2, words)
    ax.axvline(0, color=GREY, linewidth=0.8, zorder=0)
    ax.set(xlim=(low - room, high + room), ylim=(len(effects) - 0.6, -0.8), yticks=[])


def _draw_curves(panels: list[Axes], columns: int, findings: Findings) -> None:
    regions = findings.regions
    x = findings.x
    curves = {arm: band._curves() for arm, band in regions.bands.items()}
    # Nothing is certain once a band crosses.
    certain = {} if findings.caveat else regions.certain
    for index, ax in enumerate(panels):
        frame(ax, curves.values(), x.values)
        ax.set_xlabel(plot_label(x.title))
        if index % columns == 0:
            ax.set_ylabel(
                "\n".join(map(plot_label, textwrap.wrap(findings.unit.title(findings.outcome), 32)))
            )
        if len(panels) == 1:
            drawing.draw_regions(ax, curves, certain, x.values)
        else:
            drawing.draw_one_among(ax, curves, index, certain)


def _draw_claims(ax: Axes, claims: list[Segment], findings: Findings) -> None:
    for row, (arm, over, where, bound) in enumerate(claims):
        lead = f"{arm} beats {over} by at least {findings.amount(bound)}"
        is_all = findings.x.share_in(where) == 1  # A bar would read as "at every context".
        _caption(ax, row + 0.6 if is_all else row + 0.5, f"{lead}, {findings.pooled(where)}")
        if not is_all:
            bars = [(start, stop - start) for start, stop in drawing.visible_parts(ax, where)]
            style = bar_style(findings.compared.objective.arms.index(arm))
            ax.broken_barh(bars, (row + 0.62, 0.22), **style)
    ax.set(ylim=(len(claims), 0), yticks=[], xlabel=plot_label(findings.x.title))
    ax.xaxis.set_visible(bool(ax.collections))
    ax.set_frame_on(bool(ax.collections))
    units = findings.units
    heading = f"Proved for the pooled {units} of a segment, not for each {units.removesuffix('s')}"
    ax.set_title(heading, size="medium")


def _caption(ax: Axes, height: float, words: str) -> None:
    where = ax.get_yaxis_transform()
    backing = {"color": "white", "pad": 0}
    ax.text(
        0.01, height, plot_label(words), transform=where, size="small", bbox=backing, clip_on=True
    )
