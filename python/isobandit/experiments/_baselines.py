"""Simple policies to compare with. They have only what `simulate` and `replay` call."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.objective import Arm, Labels, Objective
from isobandit._support.inputs import Indices, as_count, as_finite_column, as_range
from isobandit._support.seeds import Seed, private_generator
from isobandit.experiments._problem import Problem, require_problem


class Uniform:
    """Draws every arm with equal probability: for two arms, a fair coin."""

    def __init__(self, arms: Iterable[Arm] = (0, 1), *, seed: Seed = None) -> None:
        self._objective = Objective(arms)
        self.arms = self._objective.arms
        self._generator = private_generator(seed, "choices")

    def choose_many(self, xs: ArrayLike) -> Labels:
        """An arm for each of `xs`, which it ignores."""
        return self._generator.choice(self._objective.labels, as_finite_column("xs", xs).size)

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Learns nothing."""


class Oracle:
    """Knows the problem's curves, and so has no regret."""

    def __init__(self, problem: Problem) -> None:
        require_problem(problem)
        self.arms = problem.arms
        self._problem = problem

    def choose_many(self, xs: ArrayLike) -> Labels:
        """The best arm at each of `xs`."""
        best: Indices = self._problem._gaps(as_finite_column("xs", xs)).argmin(axis=0)
        return self._problem._objective.labels[best]

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Has nothing to learn."""


class BinnedUCB:
    """UCB1 run apart in each of `bins` equal bins of `span`, on rewards clipped to `clip`.

    It ignores monotonicity, and compares clipped means rather than quantiles.
    """

    def __init__(
        self,
        arms: Iterable[Arm] = (0, 1),
        *,
        bins: int = 20,
        span: tuple[float, float] = (0, 1),
        clip: tuple[float, float] = (0, 1),
        maximize: bool = True,
        seed: Seed = None,
    ) -> None:
        self._objective = Objective(arms, maximize=maximize)
        self.arms = self._objective.arms
        self._edges = np.linspace(*as_range("span", span), as_count("bins", bins) + 1)[1:-1]
        self._clip = as_range("clip", clip)
        self._pulls = np.zeros((self._edges.size + 1, len(self.arms)))
        self._sums = np.zeros_like(self._pulls)
        self._generator = private_generator(seed, "choices")

    def choose_many(self, xs: ArrayLike) -> Labels:
        """The arm with the highest upper bound in the bin of each of `xs`. Ties are drawn."""
        pulls = np.maximum(self._pulls, 1)
        bonus = np.sqrt(2 * np.log(pulls.sum(axis=1, keepdims=True)) / pulls)
        scores = np.where(self._pulls > 0, self._sums / pulls + bonus, np.inf)[self._bins(xs)]
        leaders = scores == scores.max(axis=1, keepdims=True)
        best: Indices = (leaders * (1 + self._generator.random(leaders.shape))).argmax(axis=1)
        return self._objective.labels[best]

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Adds each clipped reward to its arm's total in its bin."""
        bins = self._bins(xs)
        indices = self._objective.indices(arms)
        scores = np.interp(as_finite_column("rewards", rewards), self._clip, (0, 1))
        if not bins.size == indices.size == scores.size:
            raise ValueError("xs, arms and rewards must have the same length")
        np.add.at(self._pulls, (bins, indices), 1)
        np.add.at(self._sums, (bins, indices), scores if self._objective.maximize else 1 - scores)

    def _bins(self, xs: ArrayLike) -> Indices:
        return self._edges.searchsorted(as_finite_column("xs", xs), side="right")
