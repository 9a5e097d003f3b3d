"""The paper's policy π*, step by step as in its section 2.1.

The paper has two arms. With more, each is dropped where any other candidate beats it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._regions.concerns import concerns_of_arms
from isobandit._regions.regions import Regions
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._driver.patience import Patience
from isobandit.policies._driver.runtime import Lesson
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._driver.table import DecisionTable


def first_length(horizon: int) -> int:
    """N₁ = ⌈√T⌉, in whole numbers."""
    return math.isqrt(horizon - 1) + 1


def default_alpha(horizon: int) -> float:
    """The level of each band, T⁻². A horizon of 1 would give 1, which is no level."""
    return 1 / max(horizon, 2) ** 2


@dataclass(frozen=True)
class Epoch(Knowledge):
    """What the policy knows throughout epoch i. Its regions are those that epoch i - 1 left."""

    length: int  # Nᵢ.

    @classmethod
    def beginning(cls, regions: Regions, length: int) -> Epoch:
        """In Certⱼ it plays arm j, and in Unc it draws uniformly among the candidates."""
        no_rows = (Rows.empty(),) * len(regions.arms)
        return cls(no_rows, regions, DecisionTable.uniform(regions), length)


Now: TypeAlias = Snapshot[Epoch]


@dataclass(frozen=True)
class EpochLearner:
    """The driver holds an epoch's rewards, and calls `learn` once they are all in."""

    horizon: int
    method: Method
    alpha: float
    bounds: tuple[float, float]

    def start(self, objective: Objective) -> Now:
        """Epoch 1: nothing is known, so Unc is the whole line."""
        first = Epoch.beginning(Regions._undecided(objective.arms), first_length(self.horizon))
        return Snapshot.first(objective, first, due=first.length)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[Epoch]:
        """Ends epoch i, and begins the next."""
        epoch = now.knowledge
        objective = now.objective
        rounds = arrivals.first(max(0, now.due - now.learnt))

        # Sⱼ: the rounds of this epoch in which the context was in Unc, and arm j was played.
        samples = _samples_in_unc(epoch, rounds, objective)

        # Lⱼ and Uⱼ: a band for each arm, from Sⱼ alone.
        bands = {arm: self._band(sample, arm, objective) for arm, sample in samples.items()}

        # Certⱼ gains the part of Unc where Lⱼ is above the other arm's U. Unc keeps the rest.
        regions = epoch.regions._narrowed(bands, objective.maximize) if bands else epoch.regions

        # Nᵢ₊₁ = 2Nᵢ.
        following = Epoch.beginning(regions, length=2 * epoch.length)

        learnt = now.learnt + rounds.rewards.size
        later = replace(now, knowledge=following, learnt=learnt, due=now.due + following.length)
        rewards = [sample.y for sample in samples.values()]
        return later, list(concerns_of_arms(objective, bands, rewards))

    def patience(self, now: Now) -> Patience:
        """Nothing ends an epoch early."""
        return Patience.endless(len(now.objective.arms))

    def _band(self, sample: Sample, arm: Arm, objective: Objective) -> Band:
        shape = Monotone(objective.increasing[objective.index(arm)], self.bounds)
        return shape.band(sample, self.method, objective.target, self.alpha)


def _samples_in_unc(epoch: Epoch, rounds: Arrivals, objective: Objective) -> dict[Arm, Sample]:
    """Those that are not empty. An epoch has rows of its own only if an old file held them."""
    columns = np.array([rounds.contexts[:, 0], rounds.rewards])
    by_arm = merged_by_arm(epoch.rows, objective.increasing, columns, rounds.arms)
    samples = {}
    for arm, rows in zip(objective.arms, by_arm, strict=True):
        in_unc = epoch.regions.uncertain.contains(rows.contexts)
        if in_unc.any():
            samples[arm] = Sample(rows.contexts[in_unc], rows.rewards[in_unc])
    return samples
