"""Scales and limits that show bands, and the bulk of their data."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.steps import Curves
from isobandit._plots.axes import choose_scale, evenly, from_scale, padded, to_scale
from isobandit._plots.doses import are_doses
from isobandit._support.inputs import Floats

_PLACES = 50  # Across the axis.


def frame(
    ax: Axes,
    bands: Collection[Curves],
    xs: Floats | None = None,
    ys: Floats | None = None,
    level: float | None = None,
) -> None:
    """Leaves out the spikes that outliers put at the ends of a fit.

    Axes that already hold something keep their scales.
    """
    is_fresh = not ax.has_data()
    if xs is None:  # The steps of a band are spread much as its contexts are.
        xs = np.concatenate([band.knots for band in bands]) if bands else np.array([0.0, 1.0])
    _frame_x(ax, xs, is_fresh=is_fresh)

    usual_xs = np.quantile(xs, np.linspace(0.01, 0.99, 99), method="nearest")
    needed = _values_to_show(bands, usual_xs, level)
    bulk = np.empty(0) if ys is None else np.quantile(ys, [0.01, 0.99], method="nearest")
    if is_fresh:
        choose_scale(ax, "y", np.concatenate([needed, bulk.clip(max=needed.max())]))
    if ax.get_yscale() == "log":
        needed = needed[needed > 0] if needed.max() > 0 else np.ones(1)
        bulk = bulk[bulk > 0]
    is_crossed = any(np.any(band.lower(usual_xs) > band.upper(usual_xs)) for band in bands)
    _frame_y(ax, bands, needed, bulk, is_crossed=is_crossed)


def _frame_x(ax: Axes, xs: Floats, *, is_fresh: bool) -> None:
    if is_fresh:
        choose_scale(ax, "x", xs)
        ax.set_xlim(padded(ax.xaxis, xs.min(), xs.max(), 0.07 if are_doses(xs) else 0.015))
    else:
        ax.update_datalim([(xs.min(), 0), (xs.max(), 0)], updatey=False)
        ax.autoscale_view(scaley=False)


def _values_to_show(bands: Collection[Curves], usual_xs: Floats, level: float | None) -> Floats:
    """The level, the fits and most of the sides, and what each curve certainly reaches."""
    parts = [np.array([] if level is None else [level])]
    for band in bands:
        inner = usual_xs.clip(*band.span)
        ends = np.array(band.span)
        reached = np.array([band.lower(ends).max(), band.upper(ends).min()])
        sides = np.concatenate([band.lower(inner), band.upper(inner)])
        sides = sides[np.isfinite(sides)]
        typical = np.quantile(sides, [0.05, 0.95], method="nearest") if sides.size else sides
        parts += [band.fit(inner), reached, typical]
    values = np.concatenate(parts)
    finite = values[np.isfinite(values)]
    return finite if finite.size else np.array([0.0, 1.0])


def _frame_y(
    ax: Axes, bands: Collection[Curves], needed: Floats, bulk: Floats, *, is_crossed: bool
) -> None:
    """Shows all that is `needed`, and the `bulk` of the data within as much again on each side."""
    low, high = to_scale(ax.yaxis, np.array([needed.min(), needed.max()]))
    # A band that crosses says nothing of where the data are.
    reach = np.inf if is_crossed or high == low else high - low
    wanted = np.append(to_scale(ax.yaxis, bulk).clip(low - reach, high + reach), [low, high])
    # The ends of a fit are wild, so they are shown only if that costs little room.
    tips = [band.fit(evenly(ax.xaxis, *band.span, _PLACES)) for band in bands]
    heights = to_scale(ax.yaxis, np.concatenate(tips or [needed]))
    wanted = np.append(wanted, heights[(heights > low - reach) & (heights < high + reach)])
    bottom, top = from_scale(ax.yaxis, np.sort(wanted)[[0, -1]])
    ax.set_ylim(padded(ax.yaxis, bottom, top, 0.06))
