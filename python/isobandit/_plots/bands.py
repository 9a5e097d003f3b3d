"""Bands, and the strip that shows which arm is best where."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import Curves, StepFunction
from isobandit._plots.axes import evenly, from_scale, padded, to_scale
from isobandit._plots.doses import are_doses, draw_doses
from isobandit._plots.framing import frame
from isobandit._plots.style import (
    UNC_GREY,
    WARNING,
    arm_label,
    bar_style,
    colour,
    label_axes,
    line_style,
    new_axes,
)
from isobandit._support.inputs import Bools, Floats

CROSSED = "no valid band: its sides cross"
_STRIP = 0.05  # Of the axes' height.
_LANE = 0.025
_LANES = 4
_MOST_IN_LEGEND = 12
_MOST_KNOTS = 5000  # More cannot be seen, so half as many are kept, and as many even places.


def plot_band(band: Curves, names: tuple[str, str], crosses: bool, ax: Axes | None) -> Axes:
    ax = new_axes(ax)
    frame(ax, [band])
    draw_band(ax, band, 0, "fit", CROSSED if crosses else "confidence band")
    label_axes(ax, *names)
    ax.legend()
    return ax


def plot_regions(
    bands: Mapping[Any, Curves],
    certain: Mapping[Any, IntervalSet],
    names: tuple[str, str],
    ax: Axes | None,
) -> Axes:
    """Each arm's band, above a strip that is marked where one arm is certainly best."""
    ax = new_axes(ax)
    frame(ax, bands.values())
    draw_regions(ax, bands, certain)
    label_axes(ax, *names)
    ax.legend(fontsize="small")
    return ax


def draw_regions(
    ax: Axes,
    bands: Mapping[Any, Curves],
    certain: Mapping[Any, IntervalSet],
    xs: Floats | None = None,
) -> None:
    for index, arm in enumerate(certain or bands):
        if arm in bands:
            label = arm_label(arm) if index < _MOST_IN_LEGEND else None
            _draw_arm(ax, bands[arm], index, label, len(bands), xs)
    if certain:
        draw_strip(ax, certain, "certainly best", "uncertain")


def _draw_arm(
    ax: Axes, band: Curves, index: int, label: str | None, company: int, xs: Floats | None
) -> None:
    if xs is not None and are_doses(xs):
        draw_doses(ax, band, np.unique(xs), index, (label, None), company)
    else:
        draw_band(ax, band, index, label, None, company)


def draw_one_among(
    ax: Axes, bands: Mapping[Any, Curves], index: int, certain: Mapping[Any, IntervalSet]
) -> None:
    """One arm's band, over the fits of the others."""
    arm = list(bands)[index]
    for place, (other, band) in enumerate(bands.items()):
        if other != arm:
            x = _places(band, band.span, ax)
            thin: dict[str, Any] = line_style(place) | {"linewidth": 0.9}
            ax.plot(x, band.fit(x), label=arm_label(other), **thin)
    draw_band(ax, bands[arm], index, None, None)
    ax.set_title(arm_label(arm), size="medium", color=colour(index))
    if any(certain.values()):
        alone = {
            other: where if other == arm else IntervalSet() for other, where in certain.items()
        }
        draw_strip(ax, alone, "certainly best", None)


def draw_band(
    ax: Axes, band: Curves, index: int, fit_label: str | None, label: str | None, company: int = 1
) -> None:
    """Within the limits that are set, as one of `company` bands."""
    span = band.span if band.span[0] < band.span[1] else padded(ax.xaxis, *band.span, 0)
    x = _places(band, span, ax)
    lower = band.lower(x)
    upper = band.upper(x)
    fit = band.fit(x)
    # Far outside the view, so that the caller can still widen it.
    floor, ceiling = padded(ax.yaxis, *ax.get_ylim(), 3)
    low = lower.clip(floor, ceiling)
    high = upper.clip(floor, ceiling)
    shade: dict[str, Any] = {"facecolor": colour(index), "linewidth": 0, "zorder": 2}
    open_below = np.isinf(lower)
    open_above = np.isinf(upper)
    inner = np.where(open_below, fit, low), np.where(open_above, fit, high)
    ax.fill_between(
        x, *inner, where=lower <= upper, alpha=0.28 / company**0.5, label=label, **shade
    )
    _shade_crossing(ax, x, low, high)
    _hatch_open_side(ax, x, fit, open_below, floor, index, company, is_top=False)
    _hatch_open_side(ax, x, fit, open_above, ceiling, index, company, is_top=True)
    thin: dict[str, Any] = line_style(index) | {"linewidth": 0.6}
    for side in (low, high):
        ax.plot(x, side, zorder=3, **thin)
    ax.plot(x, fit, label=fit_label, zorder=4, **line_style(index))


def _shade_crossing(ax: Axes, x: Floats, lower: Floats, upper: Floats) -> None:
    is_crossed = lower > upper
    if is_crossed.any():
        label = _unless_named(ax, "where the sides cross")
        shade: dict[str, Any] = {"facecolor": WARNING, "alpha": 0.2, "linewidth": 0, "zorder": 2}
        ax.fill_between(x, upper, lower, where=is_crossed, label=label, **shade)


def _unless_named(ax: Axes, label: str) -> str | None:
    """So that several bands share one line of the legend."""
    return None if any(each.get_label() == label for each in ax.collections) else label


def _hatch_open_side(
    ax: Axes,
    x: Floats,
    fit: Floats,
    is_open: Bools,
    edge: float,
    index: int,
    company: int,
    *,
    is_top: bool,
) -> None:
    """A side that has no bound is hatched from the fit to the `edge` of the view.

    In company it is hatched only along that edge, where each band has its own lane.
    """
    if not is_open.any():
        return
    start: Floats | float = fit
    stop = edge
    if company > 1:
        lane = index % _LANES
        start = padded(ax.yaxis, *ax.get_ylim(), -_LANE * lane)[is_top]
        stop = padded(ax.yaxis, *ax.get_ylim(), -_LANE * (lane + 1))[is_top]
    ax.fill_between(
        x,
        start,
        stop,
        where=is_open,
        label=_unless_named(ax, "no bound"),
        hatch="//" if company == 1 else "////",
        edgecolor=colour(index),
        facecolor="none",
        alpha=0.6,
        linewidth=0,
        zorder=2,
    )


def draw_strip(ax: Axes, sets: Mapping[Any, IntervalSet], meaning: str, rest: str | None) -> None:
    """Makes room at the bottom of the axes, and marks each arm's contexts there."""
    low, high = to_scale(ax.yaxis, np.array(ax.get_ylim()))
    ax.set_ylim(*from_scale(ax.yaxis, np.array([low - 1.2 * _STRIP * (high - low), high])))
    ax.axvspan(*ax.get_xlim(), 0, _STRIP, facecolor=UNC_GREY, zorder=5, label=rest)
    for index, (arm, where) in enumerate(sets.items()):
        label: str | None = f"{arm_label(arm)} {meaning}"
        for start, stop in visible_parts(ax, where):
            ax.axvspan(start, stop, 0, _STRIP, zorder=6, label=label, **bar_style(index))
            label = None


def visible_parts(ax: Axes, where: IntervalSet) -> list[tuple[float, float]]:
    """Within the view, and each wide enough to see, even a single point."""
    limits = ax.get_xlim()
    least = np.ptp(to_scale(ax.xaxis, np.array(limits))) / 300
    parts = []
    for part in where & IntervalSet([(min(limits), max(limits))]):
        start, stop = to_scale(ax.xaxis, np.array(part[:2]))
        spare = max(least - (stop - start), 0) / 2
        ends = from_scale(ax.xaxis, np.array([start - spare, stop + spare]))
        parts.append((float(ends[0]), float(ends[1])))
    return parts


def _places(band: Curves, span: tuple[float, float], ax: Axes) -> Floats:
    """Points between which straight lines draw the steps: both sides of every knot."""
    knots = np.unique(band.knots)
    if knots.size > _MOST_KNOTS:
        half = _MOST_KNOTS // 2
        knots = np.union1d(knots[:: knots.size // half], evenly(ax.xaxis, *span, half))
    elif not isinstance(band.fit, StepFunction):  # Lines bend on a logarithmic axis.
        knots = np.union1d(knots, evenly(ax.xaxis, *span, 300))
    places = [np.nextafter(knots, -np.inf), knots, np.nextafter(knots, np.inf), np.array(span)]
    return np.unique(np.clip(np.concatenate(places), *span))
