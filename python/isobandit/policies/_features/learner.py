"""The steps of `FeaturePolicy`: small ones that teach the model, and now and then a whole refit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from isobandit._checks.ties import tied_rewards
from isobandit._data.categories import many_valued, too_many_categories
from isobandit._data.objective import Arm, Objective
from isobandit._support.warnings import Concern
from isobandit.policies._driver.exploration import require_room_to_explore
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.patience import Patience
from isobandit.policies._driver.runtime import Lesson
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._features.history import History
from isobandit.policies._features.knowledge import Columns, FeatureKnowledge, Memory
from isobandit.policies._features.levelling import levelled
from isobandit.policies._features.model import Model
from isobandit.policies._features.refit import Refit
from isobandit.policies._features.tuning import Tuning

Now: TypeAlias = Snapshot[FeatureKnowledge]


@dataclass(frozen=True)
class FeatureLearner:
    explore: float | None
    tuning: Tuning
    columns: Columns

    def start(self, objective: Objective) -> Now:
        require_room_to_explore(self.explore, len(objective.arms))
        return Snapshot.first(objective, FeatureKnowledge.blank(len(objective.arms)), due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[FeatureKnowledge]:
        known = now.knowledge
        now, new = _counted(now, arrivals)
        history = known.history.followed_by(new)
        added = np.bincount(new.arms, minlength=known.counts.size)
        has_doubled = np.any(added >= known.counts + self.tuning.arm_slack)
        if known.beliefs is None or has_doubled or now.learnt >= known.memory.refit_at:
            return self._refitted(now, history, known.memory, known.model)

        counts = known.counts + added
        level = known.memory.past.level
        model = known.beliefs.model.taught(levelled(new, level), counts, self.tuning)
        memory = known.memory if model else self._hurried(now)
        if now.learnt >= memory.refit_at:
            return self._refitted(now, history, memory, known.model)
        least = self.refit(now).least_share(memory.watch, counts.size, counts.sum())
        beliefs = replace(known.beliefs, model=model or known.beliefs.model)
        beliefs = beliefs.retrying(counts, least, self.tuning)
        return self._knowing(now, FeatureKnowledge(history, memory, counts, beliefs)), []

    def patience(self, now: Now) -> Patience:
        return Patience([int(rows) + self.tuning.arm_slack for rows in now.knowledge.counts])

    def add_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        objective = now.objective.with_arm(arm)
        require_room_to_explore(self.explore, len(objective.arms))
        known = now.knowledge
        now, new = _counted(now, arrivals)
        memory = known.memory._replace(starts=(*known.memory.starts, 0))
        history = known.history.followed_by(new)
        return self._refitted(now.with_arms(objective), history, memory, known.model)

    def remove_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[FeatureKnowledge]:
        objective = now.objective.without_arm(arm)
        index = now.objective.index(arm)
        known = now.knowledge
        now, new = _counted(now, arrivals)
        history = known.history.followed_by(new).without_arm(index)
        starts = known.memory.starts
        memory = known.memory._replace(starts=starts[:index] + starts[index + 1 :])
        model = known.model.without_arm(index) if known.model else None
        return self._refitted(now.with_arms(objective), history, memory, model)

    def _refitted(
        self, now: Now, history: History, memory: Memory, last: Model | None
    ) -> Lesson[FeatureKnowledge]:
        later = self._knowing(now, self.refit(now).knowledge(history, memory, last))
        return later, list(self._concerns(later))

    def refit(self, now: Now) -> Refit:
        return Refit(now.objective, self.columns.layout, now.learnt, self.explore, self.tuning)

    def _hurried(self, now: Now) -> Memory:
        memory = now.knowledge.memory
        past = memory.past
        wait = int(self.tuning.hurry * self.refit(now).wait(past.fitted - past.since))
        return memory._replace(refit_at=min(memory.refit_at, past.fitted + wait))

    def _knowing(self, now: Now, known: FeatureKnowledge) -> Now:
        seen = now.learnt - known.memory.past.since
        step = min(int(self.tuning.step * seen), self.tuning.longest_step)
        due = max(min(now.learnt + step, known.memory.refit_at), now.learnt + 1)
        return replace(now, knowledge=known, due=due)

    def _concerns(self, now: Now) -> Iterator[Concern]:
        history = now.knowledge.history
        if not history.size:
            return
        if ("ties", None) not in now.warned:
            rewards = (history.rewards[history.arms == arm] for arm in range(len(now.slots)))
            yield from tied_rewards(rewards, now.objective.target)
        if ("categories", None) in now.warned:
            return
        layout = self.columns.layout
        for feature, count in many_valued(history.features, layout):
            title = layout.title("x", feature)
            yield too_many_categories(title, count, "the policy learns little from each")


def _counted(now: Now, arrivals: Arrivals) -> tuple[Now, History]:
    """The snapshot with the arrivals counted as learnt, and their rows."""
    return replace(now, learnt=now.learnt + arrivals.arms.size), History.of(arrivals, now.learnt)
