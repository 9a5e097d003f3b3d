"""The line of contexts, cut into cells."""

from __future__ import annotations

import math
import sys
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._data.objective import Arm
from isobandit._support.inputs import Floats, Indices

_LEAST = -sys.float_info.max


@dataclass(frozen=True, eq=False)
class Cells:
    """Cell i is ``[edges[i - 1], edges[i])``, and the outer two are unbounded."""

    edges: Floats = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return self.edges.size + 1

    @property
    def starts(self) -> Floats:
        """The least double in each cell."""
        return np.concatenate([[_LEAST], self.edges])

    def index(self, x: float) -> int:
        return bisect_right(self.edges.data, x)

    def indices(self, xs: Floats) -> Indices:
        return self.edges.searchsorted(xs, side="right")

    def within(self, coarser: Cells) -> Indices:
        """For each cell, the one of `coarser` in which it starts."""
        return np.concatenate([[0], coarser.indices(self.edges)])

    def cut_along(self, sets: Iterable[IntervalSet]) -> Cells:
        """With further edges, so that each cell is wholly inside or outside each set."""
        ends = []
        for where in sets:
            for part in where:
                ends.append(part.lower if part.lower_closed else _after(part.lower))
                ends.append(_after(part.upper) if part.upper_closed else part.upper)
        return Cells(np.union1d(self.edges, [end for end in ends if _LEAST < end < math.inf]))

    def row_starts(self, contexts: Floats, increasing: bool) -> list[int]:
        """Where each cell's rows start. Cells and rows both run the way that the curve rises."""
        if increasing:
            return [0, *contexts.searchsorted(self.edges).tolist(), contexts.size]
        below = contexts[::-1].searchsorted(self.edges)
        return [0, *(contexts.size - below[::-1]).tolist(), contexts.size]

    def by_arm(self, chosen: Indices, arms: Sequence[Arm]) -> dict[Arm, IntervalSet]:
        """Each arm's contexts, given the index of the arm that is `chosen` in each cell."""
        changes = np.flatnonzero(chosen[1:] != chosen[:-1])
        ends = [-math.inf, *self.edges[changes].tolist(), math.inf]
        runs = [chosen[0], *chosen[changes + 1]]
        parts: dict[Arm, list[Interval]] = {arm: [] for arm in arms}
        for lower, upper, index in zip(ends[:-1], ends[1:], runs, strict=True):
            parts[arms[index]].append(Interval(lower, upper, upper_closed=False))
        return {arm: IntervalSet(intervals) for arm, intervals in parts.items()}


def _after(x: float) -> float:
    return math.nextafter(x, math.inf)
