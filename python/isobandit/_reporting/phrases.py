"""Columns, sets and levels, in words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._inputs import Floats
from isobandit._reporting.units import DOWN, NEAREST, UP, Unit

_MOST_PARTS = 4


@dataclass(frozen=True)
class Column:
    name: str
    values: Floats
    unit: Unit

    @property
    def title(self) -> str:
        return self.unit.title(self.name)

    def share_in(self, where: IntervalSet) -> float:
        return float(where.contains(self.values).mean())

    def where(self, where: IntervalSet, *, is_proved: bool = True) -> str:
        """Such as "for size up to 120, and from 300 to 450". It names only stretches with rows."""
        ordered = np.sort(self.values)
        parts = [(part, ordered[IntervalSet([part]).contains(ordered)]) for part in where]
        parts = [(part, inside) for part, inside in parts if inside.size] or parts
        if len(parts) == 1 and parts[0][1].size == ordered.size:
            return f"across all values of {self.name}"
        largest = sorted(parts, key=lambda pair: -pair[1].size)[:_MOST_PARTS]
        stretches = [
            self._stretch(*pair, is_proved) for pair in sorted(largest, key=lambda p: p[0])
        ]
        if rest := len(parts) - len(largest):
            stretches.append(f"in {rest} smaller stretch{'es' * (rest > 1)}")
        return f"for {self.name} {joined(stretches)}"

    def _stretch(self, part: Interval, inside: Floats, is_proved: bool) -> str:
        """From its first row to its last. The ends of a proved one are rounded inwards."""
        first, last = (inside[0], inside[-1]) if inside.size else part[:2]
        if first == last:
            return f"equal to {self.unit.show(first, digits=15)}"
        inwards = (UP, DOWN) if is_proved else (NEAREST, NEAREST)
        digits = int(
            np.clip(
                2 + np.log10(max(abs(first), abs(last))) - np.log10(last / 2 - first / 2), 3, 15
            )
        )
        start, stop = (
            self.unit.show(*end, digits) for end in zip((first, last), inwards, strict=True)
        )
        if first <= self.values.min():
            return f"up to {stop}"
        return f"from {start} on" if last >= self.values.max() else f"from {start} to {stop}"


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
