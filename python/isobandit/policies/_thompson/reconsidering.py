"""From what the rows say about time to the beliefs of `IsotonicThompson`, and their retries."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._healing.appraisal import Appraisal
from isobandit.policies._healing.level.watch import longest_wait
from isobandit.policies._healing.retries import due_shares
from isobandit.policies._thompson.keeping import even_sample
from isobandit.policies._thompson.knowledge import ThompsonKnowledge
from isobandit.policies._thompson.memory import Memory
from isobandit.policies._thompson.posterior import Beliefs, Thinning, posterior
from isobandit.policies._thompson.retries import retried_share, with_retries
from isobandit.policies._thompson.tuning import Tuning

Now: TypeAlias = Snapshot[ThompsonKnowledge]


def trusted_rows(
    rows: Sequence[Rows], starts: Sequence[int], learnt: int, half_life: float | None
) -> list[Rows]:
    return [
        mine.after(start).faded(learnt, half_life) for mine, start in zip(rows, starts, strict=True)
    ]


@dataclass(frozen=True)
class Refit:
    """One refit of a snapshot, whose rows have been appraised, and forgotten if need be."""

    now: Now
    found: Appraisal
    explore: float | None
    half_life: float | None
    tuning: Tuning

    def snapshot(self) -> Now:
        """With new beliefs, and the time at which they are next due."""
        known = self.now.knowledge
        learnt = self.now.learnt
        starts = self.found.review.starts
        rows = trusted_rows(self.found.rows, starts, learnt, self.half_life)
        raw = trusted_rows(known.rows, starts, learnt, self.half_life) if self.found.level else rows
        trusted = tuple(float(mine.weight) for mine in raw)

        wait = max(len(rows) // 2, int(sum(trusted) * self.tuning.growth))
        memory = self._noting_fall(wait)
        beliefs = self._beliefs(rows)
        is_watching = memory.watch.is_on(learnt, self.tuning.most_rows, self.tuning.healing)
        if beliefs.weight and is_watching:
            beliefs, wait = self._watching(beliefs, rows, memory, wait)
        elif beliefs.weight:
            due = self._due_shares(rows, beliefs.weight)
            beliefs = with_retries(beliefs, due, self.explore, self.tuning)
        if memory.moved_at:  # New ground is learnt at the pace of its own rows.
            wait = min(wait, max((learnt - memory.moved_at) // 2, 1))

        knowledge = replace(
            known,
            beliefs=beliefs,
            memory=replace(memory, fitted_at=learnt),
            level=self.found.level,
            starts=tuple(starts),
            trusted=trusted,
        )
        return replace(self.now, knowledge=knowledge, due=learnt + wait)

    def _beliefs(self, rows: Sequence[Rows]) -> Beliefs:
        known = self.now.knowledge
        if not known.memory.is_thinned or not any(map(len, rows)):
            return posterior(self.now.objective, rows, self.tuning)
        sample = even_sample(self.found.rows, self.tuning)
        thinning = Thinning(sample, known.beliefs.turning_points())
        beliefs = posterior(self.now.objective, rows, self.tuning, thinning)
        if self.half_life is not None:
            return beliefs
        # Exploring goes on shrinking with all the rows that have come, kept or not.
        return beliefs._replace(weight=float(self.now.learnt - known.memory.since))

    def _due_shares(self, rows: Sequence[Rows], weight: float) -> Floats:
        counts = np.array([mine.weight for mine in rows], np.float64)
        if moved_at := self.now.knowledge.memory.moved_at:
            # Only the rows on the new ground count towards an arm's quota.
            counts = np.minimum(counts, [np.sum(mine.times > moved_at) for mine in rows])
        return due_shares(counts, self.found.review.improvement, weight, self.tuning.healing)

    def _watching(
        self, beliefs: Beliefs, rows: Sequence[Rows], memory: Memory, wait: int
    ) -> tuple[Beliefs, int]:
        """The retries of a moving level, and a shorter `wait` if they will soon show something.

        They follow the rows that are kept, so the time to notice a hidden fall stays bounded.
        """
        healing = self.tuning.healing
        arms = len(rows)
        kept = sum(mine.weight for mine in rows)
        least = memory.watch.least_share(self.now.learnt, arms, kept, healing)
        due = np.maximum(self._due_shares(rows, kept), least)
        beliefs = with_retries(beliefs, due, self.explore, self.tuning)
        return beliefs, int(min(wait, longest_wait(retried_share(beliefs), arms, kept, healing)))

    def _noting_fall(self, wait: int) -> Memory:
        known = self.now.knowledge
        watch = known.memory.watch.noting_fall(
            self.found.level,
            first_move=self.found.moved_near if known.level is None else None,
            learnt=self.now.learnt,
            wait=wait,
            better=self.now.objective.better,
            healing=self.tuning.healing,
        )
        return replace(known.memory, level_fell_at=watch.fell_at)
