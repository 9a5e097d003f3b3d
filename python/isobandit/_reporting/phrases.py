"""Columns, sets and levels, in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._reporting.units import DOWN, UP, Unit, rounded, show_number
from isobandit._support.inputs import Floats, Indices

_MOST_PARTS = 4
_SHORT = 5  # A value of so few digits is shown as it is.
_LONG = 8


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
        kept = where.contains(self.values)
        counts = None if self.counts is None else self.counts[kept]
        return Column(self.name, self.values[kept], self.unit, counts)

    def quantiles(self, shares: Sequence[float], of: Floats | None = None) -> Floats:
        """Of the values, or of the entries of `of`: the least that cover these shares of rows."""
        values = self.values if of is None else of
        if self.counts is None:
            return np.asarray(np.quantile(values, shares, method="inverted_cdf"))
        order = values.argsort()
        return values[
            order[self.counts[order].cumsum().searchsorted(np.multiply(shares, self.size))]
        ]

    def landmarks(self, shares: Sequence[float]) -> list[float]:
        """Quantiles that are short enough to print in full."""
        places = self.quantiles(shares).tolist()
        return sorted(
            {
                p if self.unit.is_time else float(show_number(p, digits=4).replace(",", ""))
                for p in places
            }
        )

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
            stretches.append(f"in {rest} smaller stretch{'es' * (rest > 1)}")
        return f"for {self.name} {joined(stretches)}"

    def _stretch(self, values: Floats, part: Interval, inside: Indices) -> str:
        first = float(values[inside[0]])
        last = float(values[inside[-1]])
        if first == last:
            return f"equal to {self.unit.in_full(first)}"
        before, after = np.concatenate([[-np.inf], values, [np.inf]])[[inside[0], inside[-1] + 2]]
        room = IntervalSet([Interval(before, after, False, False)])
        start = self._end(first, DOWN, room, part)
        stop = self._end(last, UP, room, part)
        if not inside[0]:
            return f"up to {stop}"
        return f"from {start} on" if inside[-1] == values.size - 1 else f"from {start} to {stop}"

    def _end(self, value: float, outwards: str, room: IntervalSet, part: Interval) -> str:
        """A plainer number in the `room` before the next row. It stays in the part if it can."""
        if not self.unit.is_time and rounded(value, outwards, _SHORT) != value:
            inside = room & IntervalSet([part])
            plainer = ((rounded(value, outwards, digits), digits) for digits in range(3, 18))
            value = next(each for each, n in plainer if each in (inside if n < _LONG else room))
        return self.unit.in_full(value)


def joined(words: Sequence[str]) -> str:
    if len(words) < 3:
        return " and ".join(words)
    return f"{', '.join(words[:-1])}, and {words[-1]}"


def confidence(alpha: float) -> str:
    return f"{100 * (1 - alpha):.10g}%"


def share(fraction: float) -> str:
    """Never rounded to none or all."""
    if 0 < fraction < 0.001 or 0.999 < fraction < 1:
        return "under 0.1%" if fraction < 0.5 else "over 99.9%"
    return f"{fraction:.{0 if 0.01 <= fraction <= 0.99 or fraction in (0, 1) else 1}%}"


def arm_name(arm: object) -> str:
    return arm if isinstance(arm, str) else f"arm {arm}"
