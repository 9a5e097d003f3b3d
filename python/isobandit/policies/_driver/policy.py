"""A policy whose context is one number: it decides from a table."""

from __future__ import annotations

import sys
from abc import abstractmethod
from collections.abc import Iterable
from math import isfinite
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Bools, Floats, Indices, as_finite, as_finite_column, read_only
from isobandit._support.publishing import public
from isobandit._support.seeds import Seed
from isobandit.policies._driver.base import BasePolicy
from isobandit.policies._driver.decisions import Decision, Decisions
from isobandit.policies._driver.runtime import Learner
from isobandit.policies._driver.snapshot import Snapshot

_LARGEST = sys.float_info.max


class Lookup(Protocol):
    """What decisions are read from."""

    def row(self, x: float) -> Floats: ...
    def draw(self, x: float, uniform: float) -> tuple[int, float, bool]: ...
    def draw_many(self, xs: Floats, uniforms: Floats) -> tuple[Indices, Floats, Bools]: ...


@public
class Policy(BasePolicy[Any]):
    """The base of `IsotonicThompson` and `EpochElimination`, for annotations and `isinstance`.

    It is not for subclassing. Every method may be called from several threads, and `save` from a
    signal handler too.
    """

    def __init__(self, learner: Learner[Any], now: Snapshot[Any], seed: Seed) -> None:
        super().__init__(learner, now, width=1, seed=seed)
        self._lowest, self._highest = now.objective.target.limits or (-_LARGEST, _LARGEST)

    def choose(self, x: float, among: Iterable[Arm] | None = None) -> Decision:
        """Draws an arm for the context `x`. It never refits, and never waits for a refit.

        With `among`, only those arms are eligible: the probability is the chance among them, and
        `certified` says that the arm is proved the best of them. `EpochElimination` takes none.
        """
        if type(x) is not float or not isfinite(x):
            x = as_finite("x", x)
        now = self._runtime.now
        table = now.knowledge.table if among is None else self._table_among(now, among)
        index, probability, certified = table.draw(x, self._stream.uniform())
        # This skips the named tuple's own constructor, which is a good part of a decision's time.
        return tuple.__new__(Decision, (now.objective.arms[index], probability, certified))

    def choose_many(self, xs: ArrayLike, among: Iterable[Arm] | None = None) -> Decisions:
        """The decisions that `choose` would make for each of `xs` in turn."""
        contexts = as_finite_column("xs", xs)
        now = self._runtime.now
        table = now.knowledge.table if among is None else self._table_among(now, among)
        uniforms = self._stream.uniforms(contexts.size)
        indices, chances, certified = table.draw_many(contexts, uniforms)
        arms = now.objective.labels[indices]
        return Decisions(read_only(arms), read_only(chances), read_only(certified))

    def probabilities(self, x: float, among: Iterable[Arm] | None = None) -> dict[Arm, float]:
        """The probability with which `choose` would now draw each eligible arm at `x`."""
        now = self._runtime.now
        eligible = None if among is None else now.objective.subset(among)
        table = now.knowledge.table if eligible is None else self._table_among(now, eligible)
        chances = zip(now.objective.arms, table.row(as_finite("x", x)).tolist(), strict=True)
        return {arm: chance for arm, chance in chances if eligible is None or arm in eligible}

    def regions(self) -> Regions:
        """Where each arm is certainly best, as of the last refit."""
        regions: Regions = self._runtime.now.knowledge.regions
        return regions

    @abstractmethod
    def rule(self) -> dict[Arm, IntervalSet]:
        """Where each arm is expected to be best, as of the last refit: an estimate, not a proof.

        The sets partition the line. Before any data, the first arm has all of it.
        """

    def update(self, x: float, arm: Arm, reward: float) -> None:
        """Reports a reward, in any order and however late. A refused one changes nothing.

        Any other error, or a warning that is raised, says that the reward was kept.
        """
        runtime = self._runtime
        if type(x) is not float or not isfinite(x):
            x = as_finite("x", x)
        if type(reward) is not float or not self._lowest <= reward <= self._highest:
            reward = as_finite("reward", reward)
            runtime.now.objective.target.require_in_range("reward", np.array(reward))
        slot = runtime.now.slot(arm)
        runtime.receive(runtime.inbox.pack(x, reward, slot), slot, x)

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Reports many rewards, such as a log to start from. If one is refused, none is taken.

        Give a log in order of time. `IsotonicThompson` takes one that is grouped by arm, such as a
        benchmark's, for a single moment.
        """
        contexts = as_finite_column("xs", xs)[:, None]
        self._runtime.receive_many(self._checked_arrivals(contexts, arms, rewards))

    def _table_among(self, now: Snapshot[Any], among: Iterable[Arm]) -> Lookup:
        raise TypeError(f"{type(self).__name__} takes no among; IsotonicThompson does")
