"""Bands, and the strip that shows which arm is best where."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import Curves, StepFunction
from isobandit._plots.axes import choose_scale, evenly, from_scale, padded, to_scale
from isobandit._plots.doses import are_doses, draw_doses
from isobandit._plots.style import (
    GREY,
    arm_label,
    bar_style,
    colour,
    label_axes,
    line_style,
    new_axes,
)
from isobandit._support.inputs import Floats

CROSSED = "no valid band: its sides cross"
_STRIP = 0.05  # Of the axes' height.
_LANE = 0.025
_MOST_IN_LEGEND = 12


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
    for other, band in bands.items():
        if other != arm:
            x = _places(band, band.span, ax)
            ax.plot(x, band.fit(x), color=GREY, linewidth=0.7, label="the other arms' fits")
    draw_band(ax, bands[arm], index, None, None)
    ax.set_title(arm_label(arm), size="medium", color=colour(index))
    if any(certain.values()):
        alone = {
            other: where if other == arm else IntervalSet() for other, where in certain.items()
        }
        draw_strip(ax, alone, "certainly best", None)


def frame(
    ax: Axes,
    bands: Collection[Curves],
    xs: Floats | None = None,
    ys: Floats | None = None,
    level: float | None = None,
) -> None:
    """Sets scales and limits that show the bands, and the bulk of the data if they are given.

    They leave out the spikes that outliers put at the ends of a fit. Axes that already hold
    something keep their scales.
    """
    is_fresh = not ax.has_data()
    if xs is None:  # The steps of a band are spread much as its contexts are.
        xs = np.concatenate([[0, 1] * (not bands), *(band.knots for band in bands)])
    if is_fresh:
        choose_scale(ax, "x", xs)
        ax.set_xlim(padded(ax.xaxis, xs.min(), xs.max(), 0.07 if are_doses(xs) else 0.015))
    else:
        ax.update_datalim([(xs.min(), 0), (xs.max(), 0)], updatey=False)
        ax.autoscale_view(scaley=False)
    usual = np.quantile(xs, np.linspace(0.01, 0.99, 99), method="nearest")
    # A value that the curve certainly reaches belongs in view.
    proved = [np.array([] if level is None else [level])]
    for band in bands:
        inner = usual.clip(*band.span)
        ends = np.array(
            [band.lower(np.array(band.span)).max(), band.upper(np.array(band.span)).min()]
        )
        sides = np.concatenate([band.lower(inner), band.upper(inner)])
        sides = sides[np.isfinite(sides)]
        typical = np.quantile(sides, [0.05, 0.95], method="nearest") if sides.size else sides
        proved += [band.fit(inner), ends, typical]
    shown = np.concatenate(proved)
    shown = shown[np.isfinite(shown)] if np.isfinite(shown).any() else np.array([0.0, 1.0])
    bulk = np.empty(0) if ys is None else np.quantile(ys, [0.01, 0.99], method="nearest")
    if is_fresh:
        choose_scale(ax, "y", np.concatenate([shown, bulk.clip(max=shown.max())]))
    if ax.get_yscale() == "log":
        shown = shown[shown > 0] if shown.max() > 0 else np.ones(1)
        bulk = bulk[bulk > 0]
    low, high = to_scale(ax.yaxis, np.array([shown.min(), shown.max()]))
    # A band that crosses says nothing of where the data are.
    is_crossed = any(np.any(band.lower(usual) > band.upper(usual)) for band in bands)
    reach = np.inf if is_crossed else (high - low) or np.inf
    wanted = np.append(to_scale(ax.yaxis, bulk).clip(low - reach, high + reach), [low, high])
    # The ends of a fit are wild, so they are shown only if that costs little room.
    tips = np.concatenate([band.fit(np.array(band.span)) for band in bands] or [shown])
    tips = to_scale(ax.yaxis, tips)
    wanted = np.append(wanted, tips[(tips > low - reach / 2) & (tips < high + reach / 2)])
    bottom, top = from_scale(ax.yaxis, np.sort(wanted)[[0, -1]])
    ax.set_ylim(padded(ax.yaxis, bottom, top, 0.06))


def draw_band(
    ax: Axes, band: Curves, index: int, fit_label: str | None, label: str | None, company: int = 1
) -> None:
    """Within the limits that are set, as one of `company` bands.

    A side that has no bound is hatched to the edge of the view. In company it is hatched only
    along that edge, where each band has its own lane.
    """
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
    hatch: dict[str, Any] = shade | {"facecolor": "none", "hatch": "//" if company == 1 else "////"}
    lanes = [padded(ax.yaxis, *ax.get_ylim(), -_LANE * (index % 4 + step)) for step in (0, 1)]
    for is_open, edge, end in [(open_below, floor, 0), (open_above, ceiling, 1)]:
        if is_open.any():
            start, stop = (fit, edge) if company == 1 else (lanes[0][end], lanes[1][end])
            is_named = any(each.get_label() == "no bound" for each in ax.collections)
            name = None if is_named else "no bound"
            ax.fill_between(
                x,
                start,
                stop,
                where=is_open,
                edgecolor=colour(index),
                alpha=0.6,
                label=name,
                **hatch,
            )
    thin: dict[str, Any] = line_style(index) | {"linewidth": 0.6}
    for side in (low, high):
        ax.plot(x, side, zorder=3, **thin)
    ax.plot(x, fit, label=fit_label, zorder=4, **line_style(index))


def draw_strip(ax: Axes, sets: Mapping[Any, IntervalSet], meaning: str, rest: str | None) -> None:
    """Makes room at the bottom of the axes, and marks each arm's contexts there."""
    low, high = to_scale(ax.yaxis, np.array(ax.get_ylim()))
    ax.set_ylim(*from_scale(ax.yaxis, np.array([low - 1.2 * _STRIP * (high - low), high])))
    ax.axvspan(*ax.get_xlim(), 0, _STRIP, facecolor="#E2E2E2", zorder=5, label=rest)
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
    if knots.size > 5000:
        knots = np.union1d(knots[:: knots.size // 2500], evenly(ax.xaxis, *span, 2500))
    elif not isinstance(band.fit, StepFunction):  # Lines bend on a logarithmic axis.
        knots = np.union1d(knots, evenly(ax.xaxis, *span, 300))
    places = [np.nextafter(knots, -np.inf), knots, np.nextafter(knots, np.inf), np.array(span)]
    return np.unique(np.clip(np.concatenate(places), *span))
