"""Showing a column's values as its file had them: with a unit, or as dates."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from isobandit._curves.intervals import Interval, IntervalSet, Places

DOWN = ROUND_FLOOR
NEAREST = ROUND_HALF_EVEN
UP = ROUND_CEILING
ALL_DIGITS = 17  # These tell any two doubles apart.
DAY = 86400
_NEARLY_SURE = 0.9999
_EPOCH = datetime.datetime(1970, 1, 1)


@dataclass(frozen=True)
class Unit:
    symbol: str = ""
    is_prefix: bool = False
    is_time: bool = False  # Values are then seconds since 1970.

    def show(self, value: float, rounding: str = NEAREST, digits: int = 3) -> str:
        """A proved bound is rounded away from the claim, so that what is shown is proved too."""
        if self.is_time and math.isfinite(value):
            step = DAY if self is DATE else 1
            steps = Decimal(value / step).to_integral_value(rounding)
            return self.exact(float(steps) * step)
        text = show_number(value, rounding, digits)
        if not self.symbol or not math.isfinite(value):
            return text
        if self.is_prefix:
            sign = "-" if value < 0 else ""
            return f"{sign}{self.symbol}{text.lstrip('-')}"
        return f"{text}%" if self.symbol == "%" else f"{text} {self.symbol}"

    def in_full(self, value: float) -> str:
        return self.exact(value) if self.is_time else self.show(value, digits=ALL_DIGITS)

    def plain(self, value: float) -> float:
        """A nearby value that is short enough to print in full."""
        return value if self.is_time else float(show_number(value, digits=4).replace(",", ""))

    def exact(self, seconds: float) -> str:
        moment = _EPOCH + datetime.timedelta(seconds=within_the_calendar(seconds))
        return moment.date().isoformat() if self is DATE else moment.isoformat(" ")

    def json(self, value: float) -> float | str | None:
        """JSON has no infinity."""
        if not math.isfinite(value):
            return None
        return self.exact(value) if self.is_time else value

    def on_its_grid(self, intervals: IntervalSet) -> list[Interval]:
        """For times, the first and last day or microsecond in each interval."""
        if not self.is_time:
            return list(intervals)
        step = DAY if self is DATE else 1e-6
        parts = []
        for lower, upper, has_lower, has_upper in intervals:
            if math.isfinite(lower):
                first = math.ceil(lower / step) if has_lower else math.floor(lower / step) + 1
                lower = step * first
            if math.isfinite(upper):
                last = math.floor(upper / step) if has_upper else math.ceil(upper / step) - 1
                upper = step * last
            if lower <= upper:
                parts.append(Interval(lower, upper, math.isfinite(lower), math.isfinite(upper)))
        return parts

    def places(self, places: Places) -> str:
        """Dates as dates."""
        if not self.is_time:
            return str(places)
        parts = self.on_its_grid(places.intervals) or list(places.intervals)
        return places.listed(
            [f"[{self.show(a, DOWN)}, {self.show(b, UP)}]" for a, b, _, _ in parts]
        )

    def title(self, name: str) -> str:
        return f"{name} ({self.symbol})" if self.symbol and not self.is_time else name


class Chance(Unit):
    """One that is very near to 1 is shown by its distance from it."""

    def show(self, value: float, rounding: str = NEAREST, digits: int = 3) -> str:
        if not _NEARLY_SURE < value < 1:
            return super().show(value, rounding, digits)
        opposite = {DOWN: UP, UP: DOWN}.get(rounding, rounding)
        return f"1 - {Context(digits, opposite).create_decimal(_rest(value)).normalize():e}"

    def plain(self, value: float) -> float:
        if not _NEARLY_SURE < value < 1:
            return super().plain(value)
        return float(1 - Context(2).create_decimal(_rest(value)))


def _rest(chance: float) -> Decimal:
    return 1 - Decimal(repr(float(chance)))


DATE = Unit("date", is_time=True)
TIMESTAMP = Unit("timestamp", is_time=True)


def within_the_calendar(seconds: float) -> float:
    """From the year 1 to 9999. Tables use those ends for "never", and rounding may pass them."""
    return min(max(seconds, -62_135_596_800), 253_402_300_799)


def show_number(value: float, rounding: str = NEAREST, digits: int = 3) -> str:
    """With `digits` significant digits, but never fewer than its whole part has."""
    if not math.isfinite(value):
        return str(value)
    value = float(value) + 0.0
    exact = Decimal(repr(value))
    if value and not 1e-5 <= abs(value) < 1e15:
        return f"{Context(digits, rounding).create_decimal(exact).normalize():e}"
    shown = Context(max(digits, exact.adjusted() + 1), rounding).create_decimal(exact)
    return format(shown.normalize(), ",f" if abs(value) >= 10_000 else "f")


def rounded(value: float, rounding: str, digits: int) -> float:
    return float(Context(digits, rounding).create_decimal(repr(value)))


def plainest_between(low: float, high: float) -> float:
    """The least of the numbers from `low` to `high` that have the fewest significant digits."""
    if low <= 0 <= high:
        return 0.0
    candidates = (rounded(low, UP, digits) for digits in range(1, ALL_DIGITS + 1))
    return next(value for value in candidates if value <= high)
