"""From a model to the chance of playing each arm."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Floats
from isobandit.policies._features.model import Model
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.retries import due_shares


class Exploration(NamedTuple):
    """The arguments of the class of this name in cpp/kernels/features/, which explains them.

    They include the constants, so a saved model decides alike in a release that has others.
    """

    optimism: float
    softness: float
    caution: float
    huge: float
    floor: float
    is_floor_fixed: bool
    near: float
    retries: Floats  # (arms,)

    @classmethod
    def after(cls, rows: float, arms: int, explore: float | None, tuning: Tuning) -> Exploration:
        """With no retries yet."""
        decay = (1 + (rows / tuning.decay_rows) ** 2) ** (-tuning.decay / 2)
        return cls(
            optimism=tuning.optimism * math.sqrt(math.log1p(rows / arms)) * decay,
            softness=tuning.softness * decay,
            caution=tuning.caution,
            huge=tuning.huge,
            floor=tuning.floor / math.sqrt(rows) if explore is None else explore,
            is_floor_fixed=explore is not None,
            near=tuning.near,
            retries=np.zeros(arms),
        )

    def chooser(self, model: Model) -> _core.Chooser:
        arguments = self._asdict()
        job_sizes = model.scale.job_sizes(arguments.pop("huge"))
        exploration = _core.Exploration(**arguments)
        return _core.Chooser(model.coordinates.native, model.native(), job_sizes, exploration)


class Habits(NamedTuple):
    """What a refit found of each arm, from which its retries follow until the next."""

    shares: Floats  # Of the plays, with no retries.
    ease: Floats  # The share of a retry's chance that is left, on average.
    improvement: Floats  # The evidence that it has improved.

    @classmethod
    def at(
        cls, probes: Floats, model: Model, exploration: Exploration, improvement: Floats
    ) -> Habits:
        chooser = exploration.chooser(model)
        everyone = np.ones(improvement.size, np.bool_)
        costs = chooser.costs(probes, everyone)
        gaps = np.nan_to_num(costs - costs.min(axis=1, keepdims=True), posinf=0)
        ease = (1 / (1 + gaps / exploration.near)).mean(axis=0)
        return cls(chooser.chances(probes, everyone).mean(axis=0), ease, improvement)

    def lack(self, counts: Floats, least: float, tuning: Tuning) -> Floats:
        """The share of the plays that each arm is due, at `least`, and would not get."""
        due = due_shares(counts, self.improvement, counts.sum(), tuning.healing)
        return np.asarray((np.maximum(due, least) - self.shares).clip(min=0))
