"""The steps of `FeaturePolicy`: keep the rows, fit, look for changes, and add retries."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from isobandit import _core
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.runtime import Lesson, Patience
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._features import tuning
from isobandit.policies._features.fitting import fit
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Model
from isobandit.policies._healing.changes import review
from isobandit.policies._healing.retries import due_shares, require_room_to_explore


@dataclass
class FeatureKnowledge:
    """It never changes."""

    history: History
    model: Model
    relevance: Floats  # Each feature's weight in the next fit.
    chooser: _core.Chooser = field(init=False)
    everyone: Bools = field(init=False)

    def __post_init__(self) -> None:
        self.chooser = self.model.chooser()
        self.everyone = np.ones(len(self.model.costs["levels"]), np.bool_)

    @classmethod
    def blank(cls, arms: int) -> FeatureKnowledge:
        return cls(History.empty(), Model.blank(arms), np.empty(0))


Now: TypeAlias = Snapshot[FeatureKnowledge]


@dataclass(frozen=True)
class FeatureLearner:
    explore: float | None

    def start(self, objective: Objective) -> Now:
        require_room_to_explore(self.explore, len(objective.arms))
        return Snapshot.first(objective, FeatureKnowledge.blank(len(objective.arms)), due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[FeatureKnowledge]:
        return self._refit(now, now.knowledge.history.extended(arrivals), arrivals)

    def patience(self, now: Now) -> Patience:
        trusted = now.knowledge.model.costs["counts"].reshape(len(now.slots), -1).sum(axis=1)
        return Patience([int(rows) + tuning.ARM_SLACK for rows in trusted])

    def add_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        objective = now.objective.with_arm(arm)
        require_room_to_explore(self.explore, len(objective.arms))
        return self.learn(now.with_arms(objective), arrivals)

    def remove_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        history = now.knowledge.history.extended(arrivals).without_arm(now.objective.index(arm))
        return self._refit(now.with_arms(now.objective.without_arm(arm)), history, arrivals)

    def _refit(self, now: Now, history: History, arrivals: Arrivals) -> Lesson[FeatureKnowledge]:
        learnt = now.learnt + arrivals.rewards.size
        knowledge = FeatureKnowledge.blank(len(now.slots))
        if history.arms.size:
            knowledge = self._knowledge(history, now.objective, now.knowledge.relevance)
        # A full history stays the same size, so its refits can be rarer than its growth suggests.
        seen = learnt if history.arms.size > tuning.MOST_ROWS / 2 else history.arms.size
        wait = min(max(int(seen * tuning.GROWTH), 1), tuning.LONGEST_WAIT)
        return replace(now, knowledge=knowledge, learnt=learnt, due=learnt + wait), []

    def _knowledge(
        self, history: History, objective: Objective, relevance: Floats
    ) -> FeatureKnowledge:
        if not relevance.size:
            relevance = np.ones(history.features.shape[1])
        result = fit(history, objective, relevance, self.explore)
        is_kept, is_trusted, hopes = _after_changes(history, result.residuals, len(objective.arms))
        if not is_trusted.all():
            result = fit(history.only(is_trusted), objective, relevance, self.explore)
            history = history.only(is_kept)
        model = _with_retries(result.model, history.features[-tuning.PROBES :], hopes)
        return FeatureKnowledge(history, model, result.relevance)


def _after_changes(history: History, residuals: Floats, arms: int) -> tuple[Bools, Bools, Floats]:
    """The rows to keep, those of them to trust for now, and each arm's evidence of improving."""
    is_kept, is_trusted = np.ones((2, residuals.size), np.bool_)
    hopes = np.zeros(arms)
    for arm in range(arms):
        mine = np.flatnonzero(history.arms == arm)
        rows = Rows(np.array([np.zeros(mine.size), residuals[mine], np.arange(mine.size) + 1]))
        found = review([rows], maximize=False, since=0, wariness=tuning.WARINESS)
        is_kept[mine[: found.since]] = False
        is_trusted[mine[: found.starts[0]]] = False
        hopes[arm] = found.hopes[0]
    return is_kept, is_trusted, hopes


def _with_retries(model: Model, probes: Floats, hopes: Floats) -> Model:
    counts = model.costs["counts"].sum(axis=1, dtype=np.float64)
    usual_shares = model.chooser().chances(probes, np.ones(counts.size, np.bool_)).mean(axis=0)
    lack = np.maximum(due_shares(counts, hopes, counts.sum()) - usual_shares, 0)
    return replace(model, temperament=model.temperament | {"retries": lack})
