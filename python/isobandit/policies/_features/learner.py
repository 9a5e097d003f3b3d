"""The steps of `FeaturePolicy`: keep the rows, fit, look for changes, and add retries."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from isobandit import _core
from isobandit._checks.ties import tied_rewards
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._driver.exploration import require_room_to_explore
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.patience import Patience
from isobandit.policies._driver.runtime import Lesson
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._features.blas import one_blas_thread
from isobandit.policies._features.fitting import fit
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Model
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.changes import review
from isobandit.policies._healing.retries import due_shares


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
        self.everyone = np.ones(len(self.model.costs.levels), np.bool_)

    @classmethod
    def blank(cls, arms: int, tuning: Tuning) -> FeatureKnowledge:
        return cls(History.empty(), Model.blank(arms, tuning), np.empty(0))


Now: TypeAlias = Snapshot[FeatureKnowledge]


@dataclass(frozen=True)
class FeatureLearner:
    explore: float | None
    tuning: Tuning

    def start(self, objective: Objective) -> Now:
        require_room_to_explore(self.explore, len(objective.arms))
        blank = FeatureKnowledge.blank(len(objective.arms), self.tuning)
        return Snapshot.first(objective, blank, due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[FeatureKnowledge]:
        history = now.knowledge.history.extended(arrivals, self.tuning.most_rows)
        return self._refit(now, history, arrivals)

    def patience(self, now: Now) -> Patience:
        trusted = now.knowledge.model.costs.rows_by_arm()
        return Patience([int(rows) + self.tuning.arm_slack for rows in trusted])

    def add_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        objective = now.objective.with_arm(arm)
        require_room_to_explore(self.explore, len(objective.arms))
        return self.learn(now.with_arms(objective), arrivals)

    def remove_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        history = now.knowledge.history.extended(arrivals, self.tuning.most_rows)
        history = history.without_arm(now.objective.index(arm))
        return self._refit(now.with_arms(now.objective.without_arm(arm)), history, arrivals)

    def _refit(self, now: Now, history: History, arrivals: Arrivals) -> Lesson[FeatureKnowledge]:
        learnt = now.learnt + arrivals.rewards.size
        if history.arms.size:
            with one_blas_thread():
                knowledge = self._knowledge(history, now.objective, now.knowledge.relevance)
        else:
            knowledge = FeatureKnowledge.blank(len(now.slots), self.tuning)
        # A full history stays the same size, so its refits can be rarer than its growth suggests.
        seen = learnt if history.arms.size > self.tuning.most_rows / 2 else history.arms.size
        wait = min(max(int(seen * self.tuning.growth), 1), self.tuning.longest_wait)
        later = replace(now, knowledge=knowledge, learnt=learnt, due=learnt + wait)
        if ("ties", None) in now.warned:
            return later, []
        rewards = (history.rewards[history.arms == arm] for arm in range(len(now.slots)))
        return later, list(tied_rewards(rewards, now.objective.target))

    def _knowledge(
        self, history: History, objective: Objective, relevance: Floats
    ) -> FeatureKnowledge:
        tuning = self.tuning
        if not relevance.size:
            relevance = np.ones(history.features.shape[1])
        result = fit(history, objective, relevance, self.explore, tuning)
        changes = _changes(history, result.residuals, len(objective.arms), tuning)
        if not changes.is_trusted.all():
            trusted = history.only(changes.is_trusted)
            result = fit(trusted, objective, relevance, self.explore, tuning)
            history = history.only(changes.is_kept)
        probes = history.features[-tuning.probes :]
        model = _with_retries(result.model, probes, changes.improvement, tuning)
        return FeatureKnowledge(history, model, result.relevance)


class _Changes(NamedTuple):
    is_kept: Bools  # For each row.
    is_trusted: Bools  # For each row: whether it is used for now.
    improvement: Floats  # For each arm: the evidence that it has improved.


def _changes(history: History, residuals: Floats, arms: int, tuning: Tuning) -> _Changes:
    """Scans each arm's residuals alone, in their order of arrival."""
    is_kept = np.ones(residuals.size, np.bool_)
    is_trusted = is_kept.copy()
    improvement = np.zeros(arms)
    for arm in range(arms):
        mine = np.flatnonzero(history.arms == arm)
        contexts = np.zeros(mine.size)  # Residuals have no curve left to cancel.
        times = np.arange(mine.size) + 1
        rows = Rows(np.array([contexts, residuals[mine], times]))
        found = review([rows], tuning.healing, maximize=False, since=0, inflation=tuning.inflation)
        is_kept[mine[: found.since]] = False
        is_trusted[mine[: found.starts[0]]] = False
        improvement[arm] = found.improvement[0]
    return _Changes(is_kept, is_trusted, improvement)


def _with_retries(model: Model, probes: Floats, improvement: Floats, tuning: Tuning) -> Model:
    counts = model.costs.rows_by_arm()
    everyone = np.ones(counts.size, np.bool_)
    usual = model.chooser().chances(probes, everyone).mean(axis=0)
    due = due_shares(counts, improvement, counts.sum(), tuning.healing)
    exploration = model.exploration._replace(retries=np.maximum(due - usual, 0))
    return model._replace(exploration=exploration)
