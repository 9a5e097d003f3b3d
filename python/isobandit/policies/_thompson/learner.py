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
from isobandit.policies._healing.appraisal import Appraisal, Past, appraise
from isobandit.policies._thompson.certificates.direction import concerns_of_direction
from isobandit.policies._thompson.certificates.proofs import Proofs
from isobandit.policies._thompson.deciding import decision_table
from isobandit.policies._thompson.keeping import settled_rows, thinned
from isobandit.policies._thompson.knowledge import ThompsonKnowledge
from isobandit.policies._thompson.memory import Memory, familiar
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.reconsidering import Refit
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
        proofs = self._no_proofs(objective)
        regions = proofs.regions(arms)
        knowledge = ThompsonKnowledge(
            rows=(_NO_ROWS,) * len(arms),
            regions=regions,
            table=DecisionTable.uniform(regions),
            beliefs=Beliefs.blank(len(arms)),
            proofs=proofs,
            memory=Memory(),
            level=None,
            starts=(0,) * len(arms),
            trusted=(0.0,) * len(arms),
        )
        return Snapshot.first(objective, knowledge, due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[ThompsonKnowledge]:
        now, changes = self._reconsider(self._file(now, arrivals))
        now, misfits = self._test_arms(now)
        return self._tabulate(self._thin(now)), [*changes, *misfits]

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

    def _no_proofs(self, objective: Objective, start: int = 0, least_wait: int = 0) -> Proofs:
        is_set = self.explore is not None
        return Proofs.afresh(self.alpha, objective.arms, start, least_wait, bands_drop_arms=is_set)

    def _recast(self, now: Now, rows: list[Rows], proofs: Proofs) -> Lesson[ThompsonKnowledge]:
        """For a snapshot whose arms have changed."""
        now = _knowing(now, rows=tuple(rows))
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
        """Takes out the shared level, looks for changes, and fits beliefs to what is left."""
        known = now.knowledge
        memory = known.memory
        past = Past(memory.since, memory.settled, known.proofs.start, known.level, memory.fitted_at)
        found = appraise(known.rows, past, now.objective, self.tuning.healing)
        now, news = self._heed(now, found)
        return Refit(now, found, self.explore, self.half_life, self.tuning).snapshot(), news

    def _heed(self, now: Now, found: Appraisal) -> Lesson[ThompsonKnowledge]:
        """After a change or a move of the level, proofs begin again.

        They begin from now, and not from when it happened: the rows between chose that time.
        """
        known = now.knowledge
        memory = known.memory
        since = found.review.since
        if since > memory.since:
            is_news = since > memory.warned_at
            news = (
                f"rewards changed near observation {since + 1}, so the policy has forgotten the "
                "earlier ones"
            )
            now = _knowing(now, rows=tuple(mine.after(since) for mine in known.rows))
            memory = replace(memory, since=since, level_moved_at=0, level_fell_at=0)
        elif found.moved_near is not None:
            is_news = known.level is None
            news = (
                f"rewards changed near observation {found.moved_near + 1}, perhaps for all arms "
                "alike, so the policy compares arms only at like times, and will forget earlier "
                "rewards if they no longer fit"
            )
        else:
            return now, []

        least_wait = 0
        if found.moved_near is not None:
            memory = replace(memory, level_moved_at=now.learnt)
            least_wait = int(self.tuning.growth * sum(map(len, now.knowledge.rows)))
        now = _with_proofs(now, self._no_proofs(now.objective, now.learnt, least_wait))
        if not (is_news or known.proofs.has_certificates):
            return _knowing(now, memory=memory), []
        if not self.why_nothing_is_certified(now.objective):
            news += f"; certificates are withdrawn, and begin afresh after observation {now.learnt}"
        memory = replace(memory, warned_at=now.learnt)
        return _knowing(now, memory=memory), [Concern("change", news, is_news=True)]

    def _keep_removed_contexts(self, now: Now, contexts: Floats) -> Now:
        if self.why_nothing_is_certified(now.objective) or not now.knowledge.is_testing:
            return now
        return _knowing(now, proofs=now.knowledge.proofs.with_removed_contexts(contexts))

    def _test_arms(self, now: Now) -> Lesson[ThompsonKnowledge]:
        objective = now.objective
        known = now.knowledge
        proofs = known.proofs
        concerns: list[Concern] = []
        if now.learnt < proofs.certify_at or not known.is_testing:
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
            rewards = [mine.rewards for mine in known.rows]  # A period may be all one outage.
            concerns += concerns_of_arms(objective, proofs.bands, rewards)
        proofs = proofs.rescheduled(now.learnt, len(rows), is_eager=bool(self.explore))
        return _with_proofs(now, proofs), concerns

    def _thin(self, now: Now) -> Now:
        """Past the cap on rows. A set `explore` pays for proofs, so it spares the rows of those."""
        known = now.knowledge
        memory = known.memory
        settled = now.learnt - self.tuning.recent_rows
        if self.explore is not None and not self.why_nothing_is_certified(now.objective):
            settled = min(settled, known.proofs.start)
        is_full = now.learnt - memory.since > self.tuning.most_rows
        if not is_full or settled <= max(memory.settled, memory.since):
            return now
        rows = known.rows
        level = known.level
        if level is not None:
            limits = now.objective.target.limits
            rows = tuple(settled_rows(mine, level, settled, limits) for mine in rows)
            level = level.after(settled)
        rows = thinned(rows, now.objective.increasing, known.beliefs, settled, self.tuning)
        proofs = known.proofs
        if settled > proofs.start:
            proofs = replace(proofs, removed_contexts=np.empty(0))
        memory = replace(memory, settled=settled)
        return _knowing(now, rows=rows, level=level, memory=memory, proofs=proofs)

    def _tabulate(self, now: Now) -> Now:
        """Makes the table that follows from the beliefs. One refit serves a test that is near."""
        known = now.knowledge
        table = decision_table(known.beliefs, known.regions, self.explore, self.tuning)
        until_test = max(known.proofs.certify_at - now.learnt, 1)
        if known.is_testing and until_test <= 1.5 * (now.due - now.learnt):
            now = replace(now, due=now.learnt + until_test)
        return _knowing(now, table=table)


def _with_proofs(now: Now, proofs: Proofs) -> Now:
    return _knowing(now, proofs=proofs, regions=proofs.regions(now.objective.arms))


def _knowing(now: Now, **changes: Any) -> Now:
    return replace(now, knowledge=replace(now.knowledge, **changes))
