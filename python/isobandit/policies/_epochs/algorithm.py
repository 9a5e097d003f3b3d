"""The paper's policy π*, step by step as in its section 2.1.

The paper has two arms. With more, each is dropped where any other candidate beats it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._isotonic.sample import Sample
from isobandit._regions.regions import Regions
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._driver.patience import Patience
from isobandit.policies._driver.runtime import Lesson
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._driver.table import DecisionTable
from isobandit.policies._epochs.bands import FunctionBands, MethodBands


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
    bands: MethodBands | FunctionBands

    def start(self, objective: Objective) -> Now:
        """Epoch 1: nothing is known, so Unc is the whole line."""
        first = Epoch.beginning(Regions.undecided(objective.arms), first_length(self.horizon))
        return Snapshot.first(objective, first, due=first.length)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[Epoch]:
        """Ends epoch i, and begins the next."""
        epoch = now.knowledge
        objective = now.objective
        rounds = arrivals.first(max(0, now.due - now.learnt))

        # Sⱼ: the rounds of this epoch in which the context was in Unc, and arm j was played.
        samples = _samples_in_unc(epoch, rounds, objective)

        # Lⱼ and Uⱼ: a band for each arm, from Sⱼ alone.
        bands, concerns = self.bands.of(samples, objective, earlier=epoch.regions.bands)

        # Certⱼ gains the part of Unc where Lⱼ is above the other arm's U. Unc keeps the rest.
        regions = epoch.regions
        if bands:
            regions = regions.narrowed(bands, maximize=objective.maximize)

        # Nᵢ₊₁ = 2Nᵢ.
        following = Epoch.beginning(regions, length=2 * epoch.length)

        learnt = now.learnt + rounds.rewards.size
        later = replace(now, knowledge=following, learnt=learnt, due=now.due + following.length)
        return later, concerns

    def patience(self, now: Now) -> Patience:
        """Nothing ends an epoch early."""
        return Patience.endless(len(now.objective.arms))


def _samples_in_unc(epoch: Epoch, rounds: Arrivals, objective: Objective) -> dict[Arm, Sample]:
    """Those that are not empty, with their rows in order of arrival."""
    samples = {}
    for index, arm in enumerate(objective.arms):
        earlier = epoch.rows[index]  # An epoch has rows of its own only if an old file held them.
        is_played = rounds.arms == index
        contexts = np.concatenate([earlier.contexts, rounds.contexts[is_played, 0]])
        rewards = np.concatenate([earlier.rewards, rounds.rewards[is_played]])
        in_unc = epoch.regions.uncertain.contains(contexts)
        if in_unc.any():
            samples[arm] = Sample(contexts[in_unc], rewards[in_unc])
    return samples
