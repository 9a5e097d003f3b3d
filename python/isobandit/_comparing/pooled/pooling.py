"""The differences between arms, with each one's rows pooled."""

from __future__ import annotations

from typing import Any

import numpy as np

from isobandit._comparing.contest import Contest
from isobandit._comparing.pooled.samples import MeanSample, QuantileSample
from isobandit._comparing.trial import Trial
from isobandit._data.objective import Arm
from isobandit._data.target import are_clicks
from isobandit._regions.claims import Effect
from isobandit._support.inputs import Floats

_MOST_FOR_A_MEAN = 1e15  # Whole numbers are exact up to here.
_MOST_FOR_A_QUANTILE = 1e12  # Its tables grow as the root of the counts.


class Pooling(Contest):
    """Pickles name this class."""

    def __init__(
        self, trial: Trial, counts: Floats | None, alpha: float, control: Arm | None
    ) -> None:
        super().__init__(trial.objective, alpha, control, trial.subject)
        self.samples = _samples(trial, counts)
        self.are_rewards_clicks = trial.objective.target.is_mean and are_clicks(trial.rewards)

    @property
    def sizes(self) -> list[int]:
        return [sample.size for sample in self.samples]

    def estimates(self) -> list[float]:
        return [sample.estimate for sample in self.samples]

    def outlines(self) -> list[Floats]:
        """For a quantile: some rewards of each arm, spread as all of them are."""
        return [sample.outline() for sample in self.samples]

    def _difference(self, first: int, second: int) -> Effect:
        a = self.samples[first]
        b = self.samples[second]
        level = self.alpha / len(self.pairs)
        return Effect(a.estimate - b.estimate, a.lead_over(b, level), 0 - b.lead_over(a, level))


def _samples(trial: Trial, counts: Floats | None) -> list[Any]:
    """One for each arm, and all of one kind."""
    target = trial.objective.target
    limits = target.mean_range
    most = _MOST_FOR_A_MEAN if target.is_mean else _MOST_FOR_A_QUANTILE
    if counts is not None and counts.sum() > most:
        raise ValueError(
            f"the counts sum to {counts.sum():.3g}, and the limit for a {target.kind} is {most:g}"
        )
    is_binomial = limits is not None and bool(np.isin(trial.rewards, limits).all())

    def sample(arm: int) -> MeanSample | QuantileSample:
        is_mine = trial.arms == arm
        rewards = trial.rewards[is_mine] + 0.0  # Adding zero turns -0 into 0.
        repeats = None if counts is None else counts[is_mine]
        if limits is None:
            return QuantileSample.of(rewards, repeats, target.tau)
        return MeanSample.of(rewards, repeats, limits, is_binomial)

    return [sample(arm) for arm in range(len(trial.objective.arms))]
