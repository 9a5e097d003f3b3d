"""What a finished experiment proves about each pair of arms."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from isobandit import _core
from isobandit._bands import Band
from isobandit._comparing.segments import WHOLE, pair_bounds, segment_claims
from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.claims import Segment
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._inputs import Floats, as_shape
from isobandit._methods import method_for

__all__ = ["Comparison", "Segment"]

_FOR_BANDS = 1 / 4  # Of alpha, for a quantile. Bands do better than the direct bound on staircases.
_FEW_ARMS = 8  # With more, only arms that lead somewhere are set against the rest at once.


class Comparison:
    """It keeps the rows, so that with many arms a pair costs nothing until it is asked for."""

    def __init__(self, objective: Objective, rows: Sequence[Rows], alpha: float) -> None:
        self._objective, self._rows, self._alpha = objective, tuple(rows), alpha
        self._advantages: dict[tuple[Arm, Arm], StepFunction] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles name this class, so it keeps its name, place and arguments."""
        return Comparison, (self._objective, self._rows, self._alpha)

    @cached_property
    def bands(self) -> dict[Arm, Band]:
        objective = self._objective
        method, target = method_for(objective.target)._native(), objective.target
        level = self._alpha * (1 if target.is_mean else _FOR_BANDS) / len(self._rows)
        arms = zip(objective.arms, objective.increasing, self._rows, strict=True)
        return {
            arm: Band._build(
                method, mine.contexts, mine.rewards, target.tau, level, as_shape(rising, None)
            )
            for arm, rising, mine in arms
        }

    @cached_property
    def segments(self) -> tuple[Segment, ...]:
        return segment_claims(self._objective, self._rows, self._alpha)

    def overall(self) -> dict[tuple[Arm, Arm], float]:
        """The bounds behind the claims about the whole line, negative ones included."""
        rewards = [mine.rewards for mine in self._rows]
        return pair_bounds(self._objective, rewards, self._alpha * WHOLE)

    def advantage(self, a: Arm, b: Arm) -> StepFunction:
        indices = [self._objective.index(a, "a"), self._objective.index(b, "b")]
        if indices[0] == indices[1]:
            raise ValueError(f"advantage needs two different arms, got {a!r:.60} twice")
        if (a, b) not in self._advantages:
            self._advantages[a, b] = self._lead(*indices[:: self._objective.better])
        return self._advantages[a, b]

    def candidates(self, by_bands: Mapping[Arm, IntervalSet]) -> dict[Arm, IntervalSet]:
        """Drops each arm where another candidate has a positive advantage over it."""
        left = dict(by_bands)
        for winner in () if self._objective.target.is_mean else self._leaders():
            for loser in self._objective.arms:
                if loser != winner:
                    left[loser] -= where_positive(self.advantage(winner, loser)) & left[winner]
        return left

    def _leaders(self) -> Sequence[Arm]:
        arms = self._objective.arms
        if len(arms) <= _FEW_ARMS:
            return arms
        contexts = np.concatenate([mine.contexts for mine in self._rows])
        places = np.quantile(contexts, np.linspace(0.02, 0.98, 2 * _FEW_ARMS), method="lower")
        fits = np.array([band.fit(places) for band in self.bands.values()])
        leaders = fits.argmax(axis=0) if self._objective.maximize else fits.argmin(axis=0)
        return [arms[index] for index in np.unique(leaders)]

    def _lead(self, high: int, low: int) -> StepFunction:
        """A lower bound on one arm's curve less another's."""
        objective, count = self._objective, len(self._rows)
        floor, ceiling = (
            self.bands[objective.arms[high]].lower,
            self.bands[objective.arms[low]].upper,
        )
        direct = StepFunction([], [-math.inf])
        if not objective.target.is_mean:
            a, b = self._rows[high], self._rows[low]
            native = _core.advantage(
                a.contexts,
                a.rewards,
                b.contexts,
                b.rewards,
                a_rises=objective.increasing[high],
                b_rises=objective.increasing[low],
                tau=objective.target.tau,
                alpha=self._alpha * (1 - _FOR_BANDS) / (count * (count - 1)),
            )
            direct = StepFunction._wrap(native)
        knots = np.unique(np.concatenate([_starts(f) for f in (floor, ceiling, direct)]))
        starts = np.concatenate([[-math.inf], knots])
        with np.errstate(over="ignore"):
            return StepFunction(knots, np.maximum(floor(starts) - ceiling(starts), direct(starts)))


def where_positive(function: StepFunction) -> IntervalSet:
    """For a function that is continuous from the right."""
    is_positive = np.concatenate([[False], function.values > 0, [False]])
    ends = np.concatenate([[-math.inf], function.knots, [math.inf]])
    cuts = [_plainest(end) for end in ends[is_positive[1:] != is_positive[:-1]].tolist()]
    return IntervalSet(
        Interval(lower, upper, not is_after, is_closed)
        for (lower, is_after), (upper, is_closed) in zip(cuts[::2], cuts[1::2], strict=True)
    )


def _plainest(cut: float) -> tuple[float, bool]:
    """No double lies between "before 17.000000000000004" and "after 17", which reads better."""
    previous = math.nextafter(cut, -math.inf)
    return (previous, True) if len(repr(previous)) < len(repr(cut)) else (cut, False)


def _starts(function: StepFunction) -> Floats:
    """The first double of each piece but the first."""
    if function.right_continuous:
        return function.knots
    return np.nextafter(function.knots[function.knots < np.finfo(np.float64).max], np.inf)
