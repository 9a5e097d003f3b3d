"""A whole refit: fit the trusted rows, look at how they go in time, and plan the next one."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from isobandit._data.layout import Layout
from isobandit._data.objective import Objective
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._features.blas import one_blas_thread
from isobandit.policies._features.deciding import Exploration, Habits
from isobandit.policies._features.fitting import Fit, Hints, fit
from isobandit.policies._features.history import History
from isobandit.policies._features.keeping import thinned, worth_keeping
from isobandit.policies._features.knowledge import Beliefs, FeatureKnowledge, Memory
from isobandit.policies._features.levelling import appraised, expected_costs, trusted
from isobandit.policies._features.model import Model
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.appraisal import Appraisal, Past
from isobandit.policies._healing.level.watch import Watch, longest_wait

_BATCH = 3  # Times `most_rows`. Of a huge batch, only so many rows are read.


class _Findings(NamedTuple):
    fit: Fit
    rows: History  # Those behind the fit.
    appraisal: Appraisal


@dataclass(frozen=True)
class Refit:
    objective: Objective
    layout: Layout
    learnt: int  # The number of observations.
    explore: float | None
    tuning: Tuning

    @property
    def most_rows(self) -> int:
        return min(self.tuning.most_rows, self.tuning.most_cells // self.layout.width)

    def wait(self, seen: int) -> int:
        """For the next refit, if all goes as expected."""
        return min(max(int(seen * self.tuning.growth), 1), self.most_rows)

    def knowledge(self, history: History, memory: Memory, last: Model | None) -> FeatureKnowledge:
        """`last` is the model so far, if there is one."""
        arms = len(self.objective.arms)
        if not history.size:
            return FeatureKnowledge.blank(arms)
        history, past = thinned(history, history.is_latest(_BATCH * self.most_rows), memory.past)
        memory = memory._replace(past=past)
        is_kept = worth_keeping(history, last, self.most_rows, self.tuning.lessons)
        with one_blas_thread():
            (model, hints), rows, found = self._findings(history, is_kept, memory, last)

        since = found.review.since
        announced = self.learnt if found.moved_near else max(past.announced, since)
        past = Past(since, past.settled, announced, found.level, fitted=self.learnt)
        history, past = thinned(history.after(since), is_kept[history.times > since], past)

        wait = self.wait(self.learnt - since)
        watch = self._watch(memory, found, wait)
        counts = np.bincount(rows.arms, minlength=arms).astype(np.float64)
        beliefs = self._beliefs(model, rows, self.learnt - since, found.review.improvement)
        if least := self.least_share(watch, arms, rows.size):
            retried = float(beliefs.habits.lack(counts, least, self.tuning).max())
            wait = int(min(wait, longest_wait(retried, arms, rows.size, self.tuning.healing)))

        memory = Memory(past, watch, tuple(found.review.starts), hints, self.learnt + wait)
        beliefs = beliefs.retrying(counts, least, self.tuning)
        return FeatureKnowledge(history, memory, counts, beliefs)

    def adopting(self, history: History) -> FeatureKnowledge:
        """From rows whose order is known, but not their times. It keeps them all."""
        arms = len(self.objective.arms)
        memory = Memory.blank(arms)
        with one_blas_thread():
            model, hints = self._fit(history, memory)
        settled = self.learnt if history.size < self.learnt else 0
        past = Past(settled=settled, fitted=self.learnt)
        refit_at = self.learnt + self.wait(self.learnt)
        memory = memory._replace(past=past, hints=hints, refit_at=refit_at)
        counts = np.bincount(history.arms, minlength=arms).astype(np.float64)
        beliefs = self._beliefs(model, history, self.learnt, improvement=np.zeros(arms))
        return FeatureKnowledge(history, memory, counts, beliefs)

    def least_share(self, watch: Watch, arms: int, rows: float) -> float:
        """Of the plays, for each arm, for the sake of the shared level."""
        if not watch.is_on(self.learnt, self.most_rows, self.tuning.healing):
            return 0.0
        return watch.least_share(self.learnt, arms, rows, self.tuning.healing)

    def _findings(
        self, history: History, is_kept: Bools, memory: Memory, last: Model | None
    ) -> _Findings:
        """The level and any change are read against a model, and the fit then allows for them."""
        past = memory.past
        kept = history.only(is_kept)
        rows = trusted(kept, past.level, memory.starts)
        result = None
        # While the level moves, that of the new rows is unknown, and they would spoil a fresh fit.
        if last is None or past.level is None:
            result = self._fit(rows, memory)
            last = result.model
        costs = expected_costs(
            history, last, rows if result else rows.only(rows.times <= past.fitted)
        )
        found = appraised(history, costs, past, self.objective, self.tuning.healing)
        if result is None or found.level or tuple(found.review.starts) != memory.starts:
            rows = trusted(kept.after(found.review.since), found.level, found.review.starts)
            result = self._fit(rows, memory)
        return _Findings(result, rows, found)

    def _fit(self, rows: History, memory: Memory) -> Fit:
        hints = memory.hints or Hints.first(self.layout.width, self.tuning)
        return fit(rows, self.objective, self.layout.is_text, hints, self.tuning)

    def _beliefs(self, model: Model, rows: History, seen: int, improvement: Floats) -> Beliefs:
        """With no retries yet."""
        exploration = Exploration.after(seen, improvement.size, self.explore, self.tuning)
        probes = rows.features[:: rows.size // self.tuning.probes + 1]
        return Beliefs(model, exploration, Habits.at(probes, model, exploration, improvement))

    def _watch(self, memory: Memory, found: Appraisal, wait: int) -> Watch:
        watch = Watch() if found.review.since > memory.past.since else memory.watch
        if found.moved_near is not None:
            watch = watch._replace(moved_at=self.learnt)
        return watch.noting_fall(
            found.level,
            first_move=found.moved_near if memory.past.level is None else None,
            learnt=self.learnt,
            wait=wait,
            better=self.objective.better,
            healing=self.tuning.healing,
        )
