"""The steps of `EpochElimination`."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace

import numpy as np

from isobandit._data.objective import Objective
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._regions.concerns import diagnose
from isobandit._regions.regions import Regions
from isobandit._support.inputs import as_shape
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._driver.runtime import Lesson, Patience
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._driver.table import DecisionTable


@dataclass(frozen=True)
class EpochKnowledge(Knowledge):
    epoch_length: int


@dataclass(frozen=True)
class EpochLearner:
    horizon: int
    method: Method
    alpha: float
    bounds: tuple[float, float]

    def start(self, objective: Objective) -> Snapshot[EpochKnowledge]:
        length = math.isqrt(self.horizon - 1) + 1
        knowledge = _epoch(Regions._undecided(objective.arms), length)
        return Snapshot.first(objective, knowledge, due=length)

    def learn(self, now: Snapshot[EpochKnowledge], arrivals: Arrivals) -> Lesson[EpochKnowledge]:
        """Ends one epoch."""
        objective = now.objective
        known = now.knowledge
        epoch = arrivals.first(max(0, now.due - now.learnt))
        columns = np.array([epoch.contexts[:, 0], epoch.rewards])
        rows = merged_by_arm(known.rows, objective.increasing, columns, epoch.arms)

        method = self.method._native()
        tau = objective.target.tau
        rewards = []
        bands = {}
        for arm, increasing, mine in zip(objective.arms, objective.increasing, rows, strict=True):
            inside = known.regions.uncertain.contains(mine.contexts)
            xs = mine.contexts[inside]
            ys = mine.rewards[inside]
            rewards.append(ys)
            if inside.any():
                shape = as_shape(increasing, self.bounds)
                bands[arm] = Band._build(method, xs, ys, tau, self.alpha, shape)

        regions = known.regions._narrowed(bands, objective.maximize) if bands else known.regions
        length = 2 * known.epoch_length
        learnt = now.learnt + epoch.rewards.size
        now = replace(now, knowledge=_epoch(regions, length), learnt=learnt, due=now.due + length)
        return now, list(diagnose(objective, bands, rewards))

    def patience(self, now: Snapshot[EpochKnowledge]) -> Patience:
        return Patience([sys.maxsize] * len(now.objective.arms))


def _epoch(regions: Regions, length: int) -> EpochKnowledge:
    rows = (Rows.empty(),) * len(regions.arms)
    return EpochKnowledge(rows, regions, DecisionTable.uniform(regions), length)
