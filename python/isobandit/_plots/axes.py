"""Scales and limits that suit the data."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from isobandit._reporting.units import DAY, within_the_calendar
from isobandit._support.inputs import Floats

_UTC = datetime.timezone.utc
_1970 = datetime.datetime(1970, 1, 1, tzinfo=_UTC)
_PILED = 0.12  # Data call for a log axis if half of them lie within this share of a linear one.
_FLATTENED = 1e-3  # Or if a quarter of them are under this share of the largest, and not zero.
_LEAST_RATIO = 30  # Of the largest size to the small ones, for a log axis to be worth having.
_LEAST_DISTINCT = 8


def choose_scale(ax: Axes, which: Literal["x", "y"], values: Floats) -> None:
    """Logarithmic where `values` would pile up at one end. Zeros get a linear stretch."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    set_scale = ax.set_xscale if which == "x" else ax.set_yscale
    values = values[np.isfinite(values)]
    if (
        axis.get_scale() != "linear"
        or np.unique(values[:: values.size // 1000 + 1]).size < _LEAST_DISTINCT
    ):
        return
    # Halved, so that their differences cannot overflow.
    low, lower, upper, high = np.quantile(values, [0, 0.1, 0.6, 1], method="nearest") / 2
    sizes = np.abs(values[values != 0])
    small = np.quantile(sizes, 0.1, method="nearest")
    is_piled = upper - lower < _PILED * (high - low)
    is_flattened = np.count_nonzero(sizes < _FLATTENED * sizes.max()) >= values.size / 4
    if not (is_piled or is_flattened) or sizes.max() / _LEAST_RATIO < small:
        return
    if low > 0:
        set_scale("log")
    else:
        set_scale("symlog", linthresh=10.0 ** np.ceil(np.log10(small)), linscale=0.7)
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: _tick(float(value))))
    axis.set_minor_formatter(ticker.NullFormatter())


def padded(axis: Axis, low: float, high: float, share: float) -> tuple[float, float]:
    """Limits with `share` of their length to spare at each end, on the axis's own scale."""
    start, stop = to_scale(axis, np.array([low, high]))
    room = share * (stop - start) if start < stop else max(0.5, abs(start) * 0.01)
    limits = from_scale(axis, np.array([start - room, stop + room]))
    return float(limits[0]), float(limits[1])


def evenly(axis: Axis, low: float, high: float, count: int) -> Floats:
    """Values that look evenly spaced on the axis."""
    start, stop = to_scale(axis, np.array([low, high]))
    return from_scale(axis, np.linspace(start, stop, count))


def to_scale(axis: Axis, values: Floats) -> Floats:
    return np.asarray(axis.get_transform().transform(values))


def from_scale(axis: Axis, places: Floats) -> Floats:
    return np.asarray(axis.get_transform().inverted().transform(places))


def show_dates(axis: Axis) -> None:
    """For seconds since 1970, whatever epoch and time zone the user's matplotlibrc sets."""
    axis.set_major_locator(_DateLocator())
    axis.set_major_formatter(_DateFormatter(dates.AutoDateLocator(tz=_UTC), tz=_UTC))  # type: ignore[no-untyped-call]


class _DateLocator(ticker.Locator):
    def __call__(self) -> Sequence[float]:
        ends = self.axis.get_view_interval() if self.axis else (0, DAY)
        seconds = [within_the_calendar(float(end)) for end in ends]
        start, stop = (_1970 + datetime.timedelta(seconds=end) for end in seconds)
        days = dates.AutoDateLocator(_UTC, minticks=3, maxticks=8).tick_values(start, stop)  # type: ignore[no-untyped-call]
        return [(day - _day_of_1970()) * DAY for day in days]


class _DateFormatter(dates.ConciseDateFormatter):
    def format_ticks(self, values: Sequence[float]) -> Any:
        return super().format_ticks([_day_of_1970() + value / DAY for value in values])  # type: ignore[no-untyped-call]


def _day_of_1970() -> float:
    return float(dates.date2num(_1970))  # type: ignore[no-untyped-call]


def _tick(value: float) -> str:
    if value == 0 or 1e-3 <= abs(value) < 1e5:
        return f"{value:,g}".replace("-", "\u2212")
    sign = "-" if value < 0 else ""
    return f"${sign}10^{{{np.log10(abs(value)):.3g}}}$"
