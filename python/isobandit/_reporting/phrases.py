"""Columns, sets and levels, in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._reporting.units import ALL_DIGITS, DOWN, NEAREST, UP, Unit, rounded
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit._support.text import plural

_MOST_PARTS = 4
_SLIVER = 0.02  # Of the rows.
_SHORT = 5  # A value of so few digits is shown as it is.
_LONG = 8  # With this many, an end may leave its set, if it selects the same rows.


@dataclass(frozen=True)
class Column:
    name: str
    values: Floats
    unit: Unit = field(default_factory=Unit)
    counts: Floats | None = None  # Of the rows that each value stands for. All are positive.

    @property
    def size(self) -> int:
        return self.values.size if self.counts is None else int(self.counts.sum())

    @property
    def title(self) -> str:
        return self.unit.title(self.name)

    def share_in(self, where: IntervalSet) -> float:
        return float(np.average(where.contains(self.values), weights=self.counts))

    def within(self, where: IntervalSet) -> Column:
        return self.only(where.contains(self.values))

    def only(self, kept: Bools) -> Column:
        counts = None if self.counts is None else self.counts[kept]
        return Column(self.name, self.values[kept], self.unit, counts)

    def quantiles(self, shares: Sequence[float], of: Floats | None = None) -> Floats:
        """Of the values, or of the entries of `of`: the least that cover these shares of rows."""
        values = self.values if of is None else of
        if self.counts is None:
            return np.asarray(np.quantile(values, shares, method="inverted_cdf"))
        order = values.argsort()
        covered = self.counts[order].cumsum()
        return values[order[covered.searchsorted(np.multiply(shares, self.size))]]

    def landmarks(self, shares: Sequence[float]) -> list[float]:
        """Quantiles that are short enough to print in full."""
        return sorted({self.unit.plain(place) for place in self.quantiles(shares).tolist()})

    def without_slivers(self, where: IntervalSet) -> IntervalSet:
        """For a claim that holds on all of `where`: the parts of it that are worth naming."""
        parts = list(where)
        if len(parts) < 2:
            return where
        shares = [self.share_in(IntervalSet([part])) for part in parts]
        least = min(_SLIVER, max(shares) / 2)
        return IntervalSet(part for part, held in zip(parts, shares, strict=True) if held >= least)

    def where(self, where: IntervalSet) -> str:
        """Such as "for size up to 120, and from 300 to 450". It names only stretches with rows.

        The words select the same rows as the set.
        """
        values = np.unique(self.values)
        spans = [(part, np.flatnonzero(IntervalSet([part]).contains(values))) for part in where]
        spans = [(part, inside) for part, inside in spans if inside.size]
        if not spans:
            return f"between some neighbouring values of {self.name}"
        if spans[0][1].size == values.size:
            return f"at every {self.name}"
        largest = sorted(spans, key=lambda span: -span[1].size)[:_MOST_PARTS]
        stretches = [self._stretch(values, *span) for span in sorted(largest, key=lambda s: s[0])]
        if rest := len(spans) - len(largest):
            stretches.append(f"in {rest} smaller {plural('stretch', rest, 'es')}")
        return f"for {self.name} {joined(stretches)}"

    def _stretch(self, values: Floats, part: Interval, inside: Indices) -> str:
        first = float(values[inside[0]])
        last = float(values[inside[-1]])
        before = values[inside[0] - 1] if inside[0] else -np.inf
        after = values[inside[-1] + 1] if inside[-1] + 1 < values.size else np.inf
        first, last = (_as_meant(end, before, after) for end in (first, last))
        if first == last:
            return f"equal to {self.unit.in_full(first)}"
        room = IntervalSet([Interval(before, after, lower_closed=False, upper_closed=False)])
        start = self._end(first, DOWN, room, part)
        stop = self._end(last, UP, room, part)
        if not inside[0]:
            return f"up to {stop}"
        return f"from {start} on" if inside[-1] == values.size - 1 else f"from {start} to {stop}"

    def _end(self, value: float, outwards: str, room: IntervalSet, part: Interval) -> str:
        """A plainer number in the `room` before the next row. It stays in the part if it can."""
        if self.unit.is_time or rounded(value, outwards, _SHORT) == value:
            return self.unit.in_full(value)
        inside = room & IntervalSet([part])
        for digits in range(3, ALL_DIGITS):
            plainer = rounded(value, outwards, digits)
            if plainer in (inside if digits < _LONG else room):
                return self.unit.in_full(plainer)
        return self.unit.in_full(value)


def _as_meant(value: float, before: float, after: float) -> float:
    """0.85 for 0.8500000000000001, if no other row is that near. A whole number would say more."""
    short = rounded(value, NEAREST, _SHORT)
    is_noise = abs(short - value) <= 2 * math.ulp(value) and short % 1 != 0 and abs(short) > 1e-5
    return short if is_noise and before < short < after else value


def about(thing: str, subject: str) -> str:
    """Such as "ms in a typical run". The subject may be empty."""
    return f"{thing} {subject}" if subject else thing


def about_blanks(outcome: str) -> str:
    """What a claim rests on, if rows with no outcome were skipped."""
    return f"blanks have nothing to do with {outcome}"


def provided(conditions: Sequence[str]) -> str:
    """Such as ", if the curve is convex", or nothing."""
    return f", if {joined(conditions)}" if conditions else ""


def joined(words: Sequence[str]) -> str:
    if len(words) < 3:
        return " and ".join(words)
    return f"{', '.join(words[:-1])}, and {words[-1]}"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):.10g}%"


def share(fraction: float) -> str:
    """Never rounded to none or all."""
    if 0 < fraction < 0.001:
        return "under 0.1%"
    if 0.999 < fraction < 1:
        return "over 99.9%"
    is_near_an_end = 0 < fraction < 0.01 or 0.99 < fraction < 1
    return f"{fraction:.1%}" if is_near_an_end else f"{fraction:.0%}"


def arm_name(arm: object) -> str:
    return arm if isinstance(arm, str) else f"arm {arm}"
