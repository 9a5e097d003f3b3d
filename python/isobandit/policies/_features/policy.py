"""The policy for contexts of several features."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from functools import partial
from math import isfinite
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._data.features import (
    FeatureRow,
    FeatureTable,
    as_feature_row,
    as_feature_table,
)
from isobandit._data.layout import UNSEEN, Layout
from isobandit._data.objective import Arm, Objective
from isobandit._data.target import Target, TargetKind
from isobandit._support.inputs import Bools, Floats, as_finite, read_only
from isobandit._support.publishing import public
from isobandit._support.seeds import Seed
from isobandit.policies._driver.base import BasePolicy
from isobandit.policies._driver.decisions import Decision, Decisions
from isobandit.policies._driver.exploration import as_explore
from isobandit.policies._driver.saved.state import State
from isobandit.policies._features import saved as saved
from isobandit.policies._features.knowledge import Columns, FeatureKnowledge
from isobandit.policies._features.learner import FeatureLearner, Now
from isobandit.policies._features.tuning import Tuning

_pack_result = struct.Struct("2d").pack  # The end of a row of the inbox.


@public
class FeaturePolicy(BasePolicy[FeatureKnowledge]):
    """A policy whose context is a row of up to 4,096 features, each a number or text.

    Text is a category, whose values may first appear at any time. NaN and None are unknown. The
    first call fixes the number of features, and the first data frame their names and order.

    It needs no scaling or tuning, and assumes no monotonicity. It is a heuristic, a Gaussian
    process for each arm, and proves nothing: `certified` is true only of a lone arm.

    It takes out a level that all arms share in time. When one arm's rewards change abruptly, it
    leaves out earlier rows. It warns of neither. It follows one arm's slow drift only as old rows
    make way for new, past 32,768 of them.

    Parameters
    ----------
    arms : sequence of ints or strings
    target : "quantile" or "mean"
        Use "mean" for the most clicks or the least total cost.
    tau : float
        The quantile by which arms are compared.
    maximize : bool
        False if rewards are costs.
    explore : float, optional
        The least probability of each arm, from 0 to 1 / arms. By default it is small, and shrinks.
    seed : int or numpy.random.Generator, optional
        Without one, a forked child takes a fresh stream. With one, call `reseed` there.

    References
    ----------
    Rasmussen and Williams (2006), Gaussian Processes for Machine Learning, section 8.3.4, for the
    approximation through landmark rows, and Csató and Opper (2002), Sparse on-line Gaussian
    processes, for its updates. The rest is in docs/methods-policies.md.

    Examples
    --------
    >>> policy = FeaturePolicy(["rows", "columns"], target="mean", maximize=False, seed=0)
    >>> for height, width in np.random.default_rng(0).integers(1, 100, (300, 2)):
    ...     arm = policy.choose([height, width]).arm
    ...     policy.update([height, width], arm, height if arm == "rows" else width)
    >>> policy.choose([20, 80]).arm, policy.choose([80, 20]).arm
    ('rows', 'columns')
    """

    _kind = "features"
    _tuning = Tuning()  # The tuner tries others in subclasses.

    def __init__(
        self,
        arms: Iterable[Arm],
        *,
        target: TargetKind = "quantile",
        tau: float = 0.5,
        maximize: bool = True,
        explore: float | None = None,
        seed: Seed = None,
    ) -> None:
        objective = Objective(arms, Target.parse(target, tau), maximize=maximize)
        self._columns = Columns()
        self._learner = FeatureLearner(as_explore(explore), self._tuning, self._columns)
        super().__init__(self._learner, self._learner.start(objective), width=0, seed=seed)

    def choose(self, x: FeatureRow, among: Iterable[Arm] | None = None) -> Decision:
        """Draws an arm for the row `x`. It never refits, and never waits for a refit.

        With `among`, only those arms are eligible, and the probability is the chance among them.
        """
        row, layout = as_feature_row("x", x, self._columns.layout.names)
        now = self._runtime.now
        eligible = _eligible(now, among)
        self._hold_to("x", layout)
        index, probability = now.knowledge.draw(row, self._stream.uniform(), eligible)
        is_alone = among is not None and np.count_nonzero(eligible) == 1
        return Decision(now.objective.arms[index], probability, bool(is_alone))

    def choose_many(self, xs: FeatureTable, among: Iterable[Arm] | None = None) -> Decisions:
        """The decisions that `choose` would make for each row of `xs` in turn."""
        rows, layout = self._table(xs)
        now = self._runtime.now
        eligible = _eligible(now, among)
        self._hold_to("xs", layout)
        chances = now.knowledge.chances(rows, eligible)
        indices = _core.landings(chances, self._stream.uniforms(len(rows)))
        return Decisions(
            read_only(now.objective.labels[indices]),
            read_only(chances[np.arange(len(rows)), indices]),
            read_only(np.full(len(rows), np.count_nonzero(eligible) == 1)),
        )

    def probabilities(self, x: FeatureRow, among: Iterable[Arm] | None = None) -> dict[Arm, float]:
        """The probability with which `choose` would now draw each eligible arm at the row `x`."""
        row, layout = as_feature_row("x", x, self._columns.layout.names)
        now = self._runtime.now
        eligible = _eligible(now, among)
        self._hold_to("x", layout)
        chances = now.knowledge.chances(row[None], eligible)[0].tolist()
        return {now.objective.arms[index]: chances[index] for index in np.flatnonzero(eligible)}

    def estimates(self, x: FeatureRow) -> dict[Arm, float]:
        """Each arm's estimated quantile or mean at the row `x`, or NaN if it is untried.

        They are in the rewards' units, at the latest level that all arms share. Where an arm is
        seldom played its estimate is rough, so the policy may still try one that looks worse. The
        mean of a rare, huge job is underestimated.

        Examples
        --------
        >>> policy = FeaturePolicy(["cpu", "gpu"], maximize=False)
        >>> policy.update_many({"size": [1, 2, 3], "kind": ["a", "b", "a"]}, ["cpu"] * 3, [40] * 3)
        >>> policy.estimates({"size": 2, "kind": "a"})
        {'cpu': 40.0, 'gpu': nan}
        """
        row, layout = as_feature_row("x", x, self._columns.layout.names)
        now = self._runtime.now
        self._hold_to("x", layout)
        return dict(zip(now.objective.arms, now.knowledge.estimates(row).tolist(), strict=True))

    def update(self, x: FeatureRow, arm: Arm, reward: float) -> None:
        """Reports a reward, in any order and however late. A refused one changes nothing."""
        row, layout = as_feature_row("x", x, self._columns.layout.names)
        if type(reward) is not float or not isfinite(reward):
            reward = as_finite("reward", reward)
        slot = self._runtime.now.slot(arm)
        self._hold_to("x", layout)
        self._runtime.receive(row.tobytes() + _pack_result(reward, slot), slot, 0.0)

    def update_many(self, xs: FeatureTable, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Reports many rewards, such as a log to start from. If one is refused, none is taken."""
        rows, layout = self._table(xs)
        arrivals = self._checked_arrivals(rows, arms, rewards)
        self._hold_to("xs", layout)
        self._runtime.receive_many(arrivals)

    def add_arm(self, arm: Arm) -> None:
        """Adds an arm, with an equal share until its rewards come."""
        self._runtime.revise(partial(self._learner.add_arm, arm=arm))

    def remove_arm(self, arm: Arm) -> None:
        """Removes an arm and its rewards. Those that still come are counted, and teach nothing."""
        self._runtime.revise(partial(self._learner.remove_arm, arm=arm))

    def _table(self, xs: FeatureTable) -> tuple[Floats, Layout | None]:
        """An empty batch says nothing of the features."""
        table = as_feature_table("xs", xs, self._columns.layout.names)
        if not len(table):
            return np.empty((0, self._runtime.inbox.width)), None
        return table.values, table.layout

    def _hold_to(self, name: str, given: Layout | None) -> None:
        """The last check of a call, since one that is refused must fix nothing."""
        known = self._columns.layout
        if given is None or given == known:
            return
        if not known.width:
            width = self._runtime.fix_width(given.width)
            known = Layout(width, kinds=bytes([UNSEEN]) * width)
        if (grown := known.admitting(name, given)) != self._columns.layout:
            self._columns.layout = grown

    def _rows_by_arm(self, now: Now) -> Sequence[float]:
        return [float(rows) for rows in now.knowledge.counts]

    def _settings(self, now: Now) -> dict[str, Any]:
        settings = now.objective.settings()
        del settings["increasing"]
        return settings | {"target": now.objective.target.kind, "explore": self._learner.explore}

    def _construct(self, settings: dict[str, Any]) -> None:
        FeaturePolicy.__init__(self, **settings)

    def _pack(self, now: Now) -> State:
        return saved.pack(now.knowledge, self._columns.layout)

    def _unpack(self, state: State, now: Now) -> FeatureKnowledge:
        self._columns.layout = saved.unpack_layout(state)
        return saved.unpack(state, now, self._learner)


def _eligible(now: Now, among: Iterable[Arm] | None) -> Bools:
    if among is None:
        return now.knowledge.everyone
    eligible = now.objective.subset(among)
    return np.array([arm in eligible for arm in now.objective.arms])
