"""The steps of `IsotonicThompson`: file rows, reconsider, test the arms, tabulate chances."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from isobandit._data.objective import REMOVED, Arm, Objective
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._regions.concerns import concerns_of_arms
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern
from isobandit._support.wording import Wording
from isobandit.policies._driver.exploration import require_room_to_explore
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.patience import Patience
from isobandit.policies._driver.runtime import Lesson
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._driver.table import DecisionTable
from isobandit.policies._healing.changes import review
from isobandit.policies._thompson.certificates.direction import concerns_of_direction
from isobandit.policies._thompson.certificates.proofs import Proofs
from isobandit.policies._thompson.deciding import decision_table
from isobandit.policies._thompson.knowledge import ThompsonKnowledge
from isobandit.policies._thompson.memory import Memory, familiar
from isobandit.policies._thompson.posterior import Beliefs, posterior
from isobandit.policies._thompson.retries import with_retries
from isobandit.policies._thompson.rule import expected_best
from isobandit.policies._thompson.tuning import Tuning

Now: TypeAlias = Snapshot[ThompsonKnowledge]

_NO_ROWS = Rows.empty(timed=True)


@dataclass(frozen=True)
class ThompsonLearner:
    alpha: float
    explore: float | None
    half_life: float | None
    tuning: Tuning

    def start(self, objective: Objective) -> Now:
        require_room_to_explore(self.explore, len(objective.arms))
        arms = objective.arms
        proofs = Proofs.afresh(self.alpha, arms)
        regions = proofs.regions(arms)
        knowledge = ThompsonKnowledge(
            rows=(_NO_ROWS,) * len(arms),
            regions=regions,
            table=DecisionTable.uniform(regions),
            beliefs=Beliefs.blank(len(arms)),
            proofs=proofs,
            memory=Memory(),
            trusted=(0.0,) * len(arms),
        )
        return Snapshot.first(objective, knowledge, due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[ThompsonKnowledge]:
        now, changes = self._reconsider(self._file(now, arrivals))
        now, misfits = self._test_arms(now)
        return self._tabulate(now), [*changes, *misfits]

    def patience(self, now: Now) -> Patience:
        known = now.knowledge
        by_arm = [int(weight) + self.tuning.arm_slack for weight in known.trusted]
        return Patience(by_arm, known.memory.novelty_allowed(self.tuning), familiar(known.beliefs))

    def add_arm(
        self, now: Now, arrivals: Arrivals, *, arm: Arm, increasing: bool
    ) -> Lesson[ThompsonKnowledge]:
        objective = now.objective.with_arm(arm, increasing)
        require_room_to_explore(self.explore, len(objective.arms))
        now = self._file(now, arrivals)
        proofs = now.knowledge.proofs.with_arm(objective.arms[-1])
        return self._recast(now.with_arms(objective), [*now.knowledge.rows, _NO_ROWS], proofs)

    def remove_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[ThompsonKnowledge]:
        objective = now.objective.without_arm(arm)
        index = now.objective.index(arm)
        now = self._file(now, arrivals)
        rows = list(now.knowledge.rows)
        removed = rows.pop(index).after(now.knowledge.proofs.start)
        now = self._keep_removed_contexts(now, removed.contexts)
        proofs = now.knowledge.proofs.without_arm(now.objective.arms[index])
        return self._recast(now.with_arms(objective), rows, proofs)

    def why_nothing_is_certified(self, objective: Objective) -> str | None:
        if self.half_life is not None:
            return "a policy with a half_life expects drift, under which nothing can be proved"
        if objective.target.is_mean and objective.target.limits is None:
            return Wording(
                "nothing can be proved about a mean without {reward_range}",
                reward_range="a reward_range",
            )
        return None

    def _recast(self, now: Now, rows: list[Rows], proofs: Proofs) -> Lesson[ThompsonKnowledge]:
        """For a snapshot whose arms have changed. Old beliefs number the arms in another way."""
        memory = replace(now.knowledge.memory, old_favourites=None)
        now = _knowing(now, rows=tuple(rows), memory=memory, beliefs=Beliefs.blank(len(rows)))
        now, changes = self._reconsider(_with_proofs(now, proofs))
        return self._tabulate(now), changes

    def _file(self, now: Now, arrivals: Arrivals) -> Now:
        """Puts the arrivals among their arms' rows, and drops those that have faded."""
        known = now.knowledge
        contexts = arrivals.contexts[:, 0]
        learnt = now.learnt + contexts.size
        columns = np.array([contexts, arrivals.rewards, np.arange(now.learnt, learnt) + 1])
        rows = merged_by_arm(known.rows, now.objective.increasing, columns, arrivals.arms)
        if self.half_life is not None:
            lifetime = int(min(-math.log2(self.tuning.faded) * self.half_life, learnt)) + 1
            rows = tuple(mine.after(learnt - lifetime) for mine in rows)
        memory = known.memory.meeting(contexts, known.beliefs, now.learnt, self.tuning)
        now = _knowing(replace(now, learnt=learnt), rows=rows, memory=memory)
        return self._keep_removed_contexts(now, contexts[arrivals.arms == REMOVED])

    def _reconsider(self, now: Now) -> Lesson[ThompsonKnowledge]:
        """Looks for changes, and fits beliefs to the rows that came after them."""
        objective = now.objective
        memory = now.knowledge.memory
        concerns = []
        found = review(
            now.knowledge.rows,
            self.tuning.healing,
            maximize=objective.maximize,
            since=memory.since,
            wariness=memory.wariness,
        )
        if found.since > memory.since:
            now = self._forget(now, found.since)
            concerns = [Concern("change", self._news_of_change(now), is_news=True)]
        rows = [
            mine.after(start).faded(now.learnt, self.half_life)
            for mine, start in zip(now.knowledge.rows, found.starts, strict=True)
        ]
        trusted = np.array([mine.weight for mine in rows], np.float64)
        counts = trusted
        if memory.moved_at:  # Only the rows on the new ground count towards an arm's quota.
            counts = np.minimum(trusted, [np.sum(mine.times > memory.moved_at) for mine in rows])
        beliefs = posterior(objective, rows, self.tuning)
        beliefs = with_retries(beliefs, counts, found.improvement, self.explore, self.tuning)
        return _knowing(now, beliefs=beliefs, trusted=tuple(trusted.tolist())), concerns

    def _forget(self, now: Now, since: int) -> Now:
        """Proofs begin again from now, not from `since`: the rows between chose that time."""
        known = now.knowledge
        rows = tuple(mine.after(since) for mine in known.rows)
        now = _knowing(
            now, rows=rows, memory=known.memory.forgetting(since, known.beliefs, self.tuning)
        )
        return _with_proofs(now, Proofs.afresh(self.alpha, now.objective.arms, start=now.learnt))

    def _news_of_change(self, now: Now) -> str:
        news = (
            f"rewards changed near observation {now.knowledge.memory.since + 1}, so the policy has "
            "forgotten the earlier ones"
        )
        if self.why_nothing_is_certified(now.objective):
            return news
        return (
            f"{news}; certificates are withdrawn, and begin afresh after observation {now.learnt}"
        )

    def _keep_removed_contexts(self, now: Now, contexts: Floats) -> Now:
        if self.why_nothing_is_certified(now.objective):
            return now
        return _knowing(now, proofs=now.knowledge.proofs.with_removed_contexts(contexts))

    def _test_arms(self, now: Now) -> Lesson[ThompsonKnowledge]:
        objective = now.objective
        known = now.knowledge
        proofs = known.proofs
        concerns: list[Concern] = []
        if now.learnt < proofs.certify_at:
            return now, []
        rows = [mine.after(proofs.start) for mine in known.rows]
        can_prove = not self.why_nothing_is_certified(objective)
        if can_prove:
            proofs = proofs.tested(objective, rows, expected_best(known.beliefs, known.regions))
        if now.learnt >= proofs.bands_at:
            if can_prove:
                proofs = proofs.with_new_bands(objective, rows, self.alpha)
            else:
                concerns += concerns_of_direction(objective, rows)
            concerns += concerns_of_arms(objective, proofs.bands, [mine.rewards for mine in rows])
        proofs = proofs.rescheduled(now.learnt, len(rows), is_eager=bool(self.explore))
        return _with_proofs(now, proofs), concerns

    def _tabulate(self, now: Now) -> Now:
        """Makes the table that follows from the beliefs, and sets the time of the next refit."""
        known = now.knowledge
        wait = max(len(known.rows) // 2, int(known.beliefs.weight * self.tuning.growth))
        if moved_at := known.memory.moved_at:  # New ground is learnt at the pace of its own rows.
            wait = min(wait, max((now.learnt - moved_at) // 2, 1))
        until_test = max(known.proofs.certify_at - now.learnt, 1)
        is_test_near = until_test <= 1.5 * wait  # Then one refit serves both.
        now = _knowing(
            now, table=decision_table(known.beliefs, known.regions, self.explore, self.tuning)
        )
        return replace(now, due=now.learnt + (until_test if is_test_near else wait))


def _with_proofs(now: Now, proofs: Proofs) -> Now:
    return _knowing(now, proofs=proofs, regions=proofs.regions(now.objective.arms))


def _knowing(now: Now, **changes: Any) -> Now:
    return replace(now, knowledge=replace(now.knowledge, **changes))
