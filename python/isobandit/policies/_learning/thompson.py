"""The steps of `IsotonicThompson`: file the rows, fit beliefs, test the arms, tabulate chances."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from isobandit._comparing.diagnostics import diagnose
from isobandit._data.cells import Cells
from isobandit._data.objective import REMOVED, Arm, Objective
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._inputs import Floats
from isobandit.policies._certifying.certifier import Certifier
from isobandit.policies._certifying.proofs import Proofs
from isobandit.policies._choosing import tuning
from isobandit.policies._choosing.deciding import decision_table
from isobandit.policies._choosing.posterior import Beliefs, posterior
from isobandit.policies._choosing.rule import expected_best
from isobandit.policies._choosing.table import DecisionTable
from isobandit.policies._learning.knowledge import ThompsonKnowledge
from isobandit.policies._runtime.inbox import Arrivals
from isobandit.policies._runtime.runtime import Lesson
from isobandit.policies._runtime.snapshot import Snapshot

Now: TypeAlias = Snapshot[ThompsonKnowledge]


@dataclass(frozen=True)
class ThompsonLearner:
    alpha: float
    explore: float | None
    half_life: float | None

    def start(self, objective: Objective) -> Now:
        self._require_room_to_explore(objective)
        arms = objective.arms
        proofs = Proofs(Certifier.start(self.alpha, arms))
        regions = proofs.regions(arms)
        knowledge = ThompsonKnowledge(
            (self._no_rows(),) * len(arms),
            regions,
            DecisionTable.uniform(regions),
            Beliefs.blank(Cells(), len(arms)),
            proofs,
        )
        return Snapshot.first(objective, knowledge, due=1)

    def learn(self, now: Now, arrivals: Arrivals) -> Lesson[ThompsonKnowledge]:
        now = _fit_beliefs(self._file(now, arrivals))
        proofs, concerns = now.knowledge.proofs, []
        if now.learnt >= proofs.certify_at:
            now = self._test_arms(now)
            if now.learnt >= proofs.bands_at:
                rewards = [mine.rewards for mine in now.knowledge.rows]
                concerns = list(diagnose(now.objective, now.knowledge.proofs.bands, rewards))
        return self._tabulate(now), concerns

    def patience(self, now: Now) -> list[int]:
        return [int(mine.weight) + tuning.ARM_SLACK for mine in now.knowledge.rows]

    def add_arm(
        self, now: Now, arrivals: Arrivals, *, arm: Arm, increasing: bool
    ) -> Lesson[ThompsonKnowledge]:
        objective = now.objective.with_arm(arm, increasing)
        self._require_room_to_explore(objective)
        now = self._file(now, arrivals).with_arms(objective)
        known = now.knowledge
        proofs = known.proofs.with_arm(objective.arms[-1])
        now = _with_proofs(_knowing(now, rows=(*known.rows, self._no_rows())), proofs)
        return self._tabulate(_fit_beliefs(now)), []

    def remove_arm(self, now: Now, arrivals: Arrivals, *, arm: Arm) -> Lesson[ThompsonKnowledge]:
        objective, index = now.objective.without_arm(arm), now.objective.index(arm)
        now = self._file(now, arrivals)
        rows = list(now.knowledge.rows)
        now = self._keep_orphans(now, rows.pop(index).contexts)
        proofs = now.knowledge.proofs.without_arm(now.objective.arms[index])
        now = _with_proofs(_knowing(now.with_arms(objective), rows=tuple(rows)), proofs)
        return self._tabulate(_fit_beliefs(now)), []

    def why_nothing_is_certified(self, objective: Objective) -> str | None:
        if self.half_life is not None:
            return "a policy with a half_life expects drift, under which nothing can be proved"
        if objective.target.is_mean and objective.target.limits is None:
            return "nothing can be proved about a mean without a reward_range"
        return None

    def _file(self, now: Now, arrivals: Arrivals) -> Now:
        """Puts the arrivals among their arms' rows."""
        rows, count = now.knowledge.rows, arrivals.rewards.size
        columns, arms = np.array([arrivals.contexts[:, 0], arrivals.rewards]), arrivals.arms
        if self.half_life is not None:
            with np.errstate(over="ignore"):
                weights = np.exp2(-np.arange(count, -1, -1) / self.half_life)
            rows = tuple(mine.faded(weights[0], tuning.FADED) for mine in rows)
            kept = weights[1:] >= tuning.FADED
            columns, arms = np.vstack([columns, weights[1:]])[:, kept], arms[kept]
        now = _knowing(now, rows=merged_by_arm(rows, now.objective.increasing, columns, arms))
        now = self._keep_orphans(now, columns[0, arms == REMOVED])
        return replace(now, learnt=now.learnt + count)

    def _keep_orphans(self, now: Now, contexts: Floats) -> Now:
        if self.why_nothing_is_certified(now.objective):
            return now
        return _knowing(now, proofs=now.knowledge.proofs.with_orphans(contexts))

    def _test_arms(self, now: Now) -> Now:
        objective, known = now.objective, now.knowledge
        proofs = known.proofs
        if not self.why_nothing_is_certified(objective):
            favourites = expected_best(known.beliefs, known.regions)
            proofs = proofs.tested(objective, known.rows, favourites)
            if now.learnt >= proofs.bands_at:
                proofs = proofs.with_new_bands(objective, known.rows, self.alpha)
        proofs = proofs.rescheduled(now.learnt, len(known.rows), is_eager=bool(self.explore))
        return _with_proofs(now, proofs)

    def _tabulate(self, now: Now) -> Now:
        """Makes the table that follows from the beliefs, and sets the time of the next refit."""
        known = now.knowledge
        wait = max(len(known.rows) // 2, int(known.beliefs.rows * tuning.GROWTH))
        until_test = max(known.proofs.certify_at - now.learnt, 1)
        is_test_near = 2 * until_test <= 3 * wait
        now = _knowing(now, table=decision_table(known.beliefs, known.regions, self.explore))
        return replace(now, due=now.learnt + (until_test if is_test_near else wait))

    def _no_rows(self) -> Rows:
        return Rows.empty(weighted=self.half_life is not None)

    def _require_room_to_explore(self, objective: Objective) -> None:
        arms = len(objective.arms)
        if not 0 <= (self.explore or 0) <= 1 / arms:
            raise ValueError(
                f"explore must be from 0 to 1/{arms} with {arms} arms, got {self.explore}"
            )


def _fit_beliefs(now: Now) -> Now:
    return _knowing(now, beliefs=posterior(now.objective, now.knowledge.rows))


def _with_proofs(now: Now, proofs: Proofs) -> Now:
    return _knowing(now, proofs=proofs, regions=proofs.regions(now.objective.arms))


def _knowing(now: Now, **changes: Any) -> Now:
    return replace(now, knowledge=replace(now.knowledge, **changes))
