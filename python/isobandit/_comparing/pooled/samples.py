"""One arm's rewards, as much of them as a bound on a difference needs. Pickles name these."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.target import MEAN
from isobandit._support.inputs import Floats

_OUTLINED = 1000


class QuantileSample(NamedTuple):
    size: int
    tau: float
    values: Floats  # Sorted.
    covered: Floats | None  # The running sum of their counts, if they have any.

    @classmethod
    def of(cls, rewards: Floats, counts: Floats | None, tau: float) -> QuantileSample:
        if counts is None:
            return cls(rewards.size, tau, np.sort(rewards), None)
        order = rewards.argsort()
        return cls(int(counts.sum()), tau, rewards[order], counts[order].cumsum())

    @property
    def estimate(self) -> float:
        rank = math.ceil(self.tau * self.size * (1 - 4 * math.ulp(1)))  # 0.07 of 100 is 7, not 8.
        return float(self._smallest(np.array([rank]))[0])

    def outline(self) -> Floats:
        """The values at evenly spaced ranks."""
        return self._smallest(np.linspace(1, self.size, min(self.size, _OUTLINED)).round())

    def lead_over(self, other: QuantileSample, level: float) -> float:
        """A lower bound on this quantile less the other, as in two_samples.hpp."""
        from_below, from_above = _core.two_sample_ranks(
            self.size, other.size, tau=self.tau, alpha=level
        )
        if not from_below.all() or not from_above.all():
            return -math.inf
        with np.errstate(over="ignore"):
            leads = self._smallest(from_below) - other._smallest(other.size + 1 - from_above)
        return float(leads.min())

    def _smallest(self, ranks: Floats) -> Floats:
        """Ranks start at 1."""
        if self.covered is None:
            return self.values[ranks.astype(np.intp) - 1]
        return self.values[self.covered.searchsorted(ranks)]


class MeanSample(NamedTuple):
    size: int
    estimate: float
    shares: Sequence[float]  # The core's tally of the rewards, as shares of their range,
    rest: Sequence[float]  # and of 1 less those.
    width: float  # Of the range.
    is_binomial: bool  # Whether every reward of every arm is at an end of it.

    @classmethod
    def of(
        cls, rewards: Floats, counts: Floats | None, limits: tuple[float, float], is_binomial: bool
    ) -> MeanSample:
        size = rewards.size if counts is None else int(counts.sum())
        estimate = MEAN.of(rewards) if counts is None else float(rewards @ (counts / size))
        shares = _core.tally(rewards, *limits, is_turned=False, counts=counts)
        rest = _core.tally(rewards, *limits, is_turned=True, counts=counts)
        return cls(size, estimate, shares, rest, limits[1] - limits[0], is_binomial)

    def lead_over(self, other: MeanSample, level: float) -> float:
        """A lower bound on this mean less the other."""
        return self.width * _core.pooled_advantage(
            self.shares, other.rest, is_binomial=self.is_binomial, alpha=level
        )
