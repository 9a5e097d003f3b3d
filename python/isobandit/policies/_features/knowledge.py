"""What `FeaturePolicy` knows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.layout import Layout
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._features.deciding import Exploration, Habits
from isobandit.policies._features.fitting import Hints
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Model
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.appraisal import Past
from isobandit.policies._healing.level.watch import Watch


@dataclass
class Columns:
    """What calls have shown of the features. It only grows, and does so before their rows come."""

    layout: Layout = Layout(0)  # noqa: RUF009 - it is immutable


class Memory(NamedTuple):
    """What one refit hands to the next. Times are numbers of observations."""

    past: Past
    watch: Watch
    starts: tuple[int, ...]  # For each arm, the time after which its rows are behind the model.
    hints: Hints | None = None  # None before the first fit.
    refit_at: int = 0

    @classmethod
    def blank(cls, arms: int) -> Memory:
        return cls(Past(), Watch(), starts=(0,) * arms)


@dataclass(frozen=True, eq=False)
class Beliefs:
    model: Model
    exploration: Exploration
    habits: Habits

    def retrying(self, counts: Floats, least: float, tuning: Tuning) -> Beliefs:
        """With the retries that arms of these `counts` are due, to get at `least` some share."""
        retries = self.habits.lack(counts, least, tuning) / self.habits.ease
        return replace(self, exploration=self.exploration._replace(retries=retries))


@dataclass
class FeatureKnowledge:
    """It never changes."""

    history: History
    memory: Memory
    counts: Floats  # Of each arm's rows that are behind the beliefs.
    beliefs: Beliefs | None  # None while there is no row.
    chooser: _core.Chooser | None = field(init=False)
    everyone: Bools = field(init=False)

    def __post_init__(self) -> None:
        beliefs = self.beliefs
        self.chooser = beliefs.exploration.chooser(beliefs.model) if beliefs else None
        self.everyone = np.ones(self.counts.size, np.bool_)

    @classmethod
    def blank(cls, arms: int) -> FeatureKnowledge:
        return cls(History.empty(), Memory.blank(arms), np.zeros(arms), beliefs=None)

    @property
    def model(self) -> Model | None:
        return self.beliefs.model if self.beliefs else None

    def chances(self, rows: Floats, eligible: Bools) -> Floats:
        if self.chooser is None:
            return np.tile(eligible / np.count_nonzero(eligible), (len(rows), 1))
        return self.chooser.chances(rows, eligible)

    def draw(self, row: Floats, uniform: float, eligible: Bools) -> tuple[int, float]:
        """An arm's index, and its chance."""
        if self.chooser is not None:
            return self.chooser.draw(row, uniform, eligible)
        chances = self.chances(row[None], eligible)
        index = int(_core.landings(chances, np.array([uniform]))[0])
        return index, float(chances[0, index])

    def estimates(self, row: Floats) -> Floats:
        """Each arm's, in the rewards' units and at the present level. NaN for an untried arm."""
        if self.beliefs is None or self.chooser is None:
            return np.full(self.counts.size, np.nan)
        costs = self.chooser.costs(row[None], self.everyone)[0]
        rewards = self.beliefs.model.scale.rewards(costs)
        if (level := self.memory.past.level) is not None:
            rewards = level.at_present(rewards)
        return np.where(np.isinf(costs), np.nan, rewards)
