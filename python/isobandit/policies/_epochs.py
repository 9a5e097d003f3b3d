"""The policy of Chatterjee and Sen."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from isobandit._bands import Band
from isobandit._inputs import Bounds, Floats, as_bounds, as_count, as_probability, as_shape
from isobandit._intervals import IntervalSet
from isobandit._methods import (
    BlockBand,
    GrowthBand,
    MeanBand,
    Method,
    RangeBand,
    SignBand,
    as_method,
)
from isobandit._random import Seed
from isobandit.policies._choosing.table import DecisionTable, candidate_cells, rule_from_cells
from isobandit.policies._objective import Arm, Directions, Objective
from isobandit.policies._policy import Policy
from isobandit.policies._storage.rows import Rows, merged_by_arm
from isobandit.policies._storage.snapshot import Snapshot
from isobandit.policies._storage.state import Arrays, State

_SAVED_NAMES = {
    "sign": SignBand,
    "block": BlockBand,
    "growth": GrowthBand,
    "mean": MeanBand,
    "range": RangeBand,
}


class EpochElimination(Policy):
    """Successive elimination in doubling epochs, as in section 2.1 of the paper.

    It draws uniformly among the arms that may still be best at a context. At the end of an epoch
    it builds a band for each arm from that epoch's rewards in the uncertain region alone, and
    drops an arm for good wherever its band is wholly worse than another's. It has a theorem, and
    high regret in practice: deploy `IsotonicThompson`.

    Parameters
    ----------
    horizon : int
        The planned number of rounds, T. The first epoch takes ⌈√T⌉ rewards. Past the horizon,
        epochs go on doubling.
    arms : sequence of ints or strings
    method : SignBand, RangeBand, BlockBand or MeanBand
    alpha : float, optional
        The level of each band; T⁻² by default.
    bounds : (lower, upper), optional
        Known limits of every arm's curve.
    tau : float
        The quantile by which arms are compared.
    increasing : bool, or one for each arm
    maximize : bool
        False if rewards are costs.
    seed : int or numpy.random.Generator, optional

    Examples
    --------
    >>> policy = EpochElimination(10_000, arms=("old", "new"), seed=0)
    >>> policy.probabilities(0.3)
    {'old': 0.5, 'new': 0.5}
    >>> policy.update(0.3, policy.choose(0.3).arm, reward=1.7)
    """

    _kind = "epochs"

    def __init__(
        self,
        horizon: int,
        *,
        arms: Iterable[Arm] = (0, 1),
        method: Method = SignBand(),
        alpha: float | None = None,
        bounds: Bounds = None,
        tau: float = 0.5,
        increasing: Directions = True,
        maximize: bool = True,
        seed: Seed = None,
    ) -> None:
        objective = Objective(arms, tau, increasing, maximize)
        self._horizon = as_count("horizon", horizon)
        self._method = as_method(method)
        if isinstance(method, (MeanBand, RangeBand)):
            if objective.tau != 0.5:
                name = type(method).__name__
                raise ValueError(f"{name} bounds the mean, so tau must stay 0.5, got {tau}")
            objective.target = "mean"
        if isinstance(method, RangeBand):
            objective.reward_range = method.low, method.high
        # A horizon of 1 would give alpha = 1, which is no level.
        default_alpha = 1 / max(self._horizon, 2) ** 2
        self._alpha = as_probability("alpha", default_alpha if alpha is None else alpha)
        self._bounds = as_bounds(bounds)
        self._shapes = [as_shape(direction, bounds) for direction in objective.increasing]
        first_epoch = math.isqrt(self._horizon - 1) + 1
        super().__init__(
            objective, first_epoch, first_epoch, seed
        )  # Progress is an epoch's length.

    def rule(self) -> dict[Arm, IntervalSet]:
        regions = self._now.regions
        knots = np.concatenate([[], *(band.fit.knots for band in regions.bands.values())])
        edges, candidates = candidate_cells(regions, knots)
        starts = np.concatenate([[-math.inf], edges])
        better, worst = 1 if self._now.objective.maximize else -1, np.finfo(np.float64).min
        scores = np.full(candidates.shape, worst)
        for index, arm in enumerate(regions.arms):
            if arm in regions.bands:
                scores[:, index] = better * regions.bands[arm].fit(starts)
        best = np.where(candidates, scores, -math.inf).argmax(axis=1)
        return rule_from_cells(regions.arms, edges, best)

    def _learn(self, now: Snapshot[int], arrivals: Floats) -> Snapshot[int]:
        """Ends one epoch."""
        objective, epoch = now.objective, arrivals[: max(0, now.due - now.learnt)].T
        rows = merged_by_arm(now.rows, objective.increasing, epoch[:2], epoch[2])
        method, uncertain = self._method._native(), now.regions.uncertain
        rewards, bands = [], {}
        for arm, mine, shape in zip(objective.arms, rows, self._shapes, strict=True):
            inside = uncertain.contains(mine.contexts)
            xs, ys = mine.contexts[inside], mine.rewards[inside]
            rewards.append(ys)
            if inside.any():
                bands[arm] = Band._build(method, xs, ys, objective.tau, self._alpha, shape)
        if bands:
            regions = now.regions._narrowed(bands, objective.maximize)
            now = dataclasses.replace(now, regions=regions, table=DecisionTable.uniform(regions))
            now = self._diagnosed(now, rewards)
        return dataclasses.replace(
            now,
            rows=(Rows.empty(),) * len(rows),
            learnt=now.learnt + epoch.shape[1],
            due=now.due + 2 * now.progress,
            progress=2 * now.progress,
        )

    def _settings(self) -> dict[str, Any]:
        name = next(name for name, kind in _SAVED_NAMES.items() if isinstance(self._method, kind))
        return {
            "horizon": self._horizon,
            "method": [name, dataclasses.asdict(self._method)],
            "alpha": self._alpha,
            "bounds": [bound if math.isfinite(bound) else None for bound in self._bounds],
        }

    def _pack_progress(self, now: Snapshot[int], arrays: Arrays) -> dict[str, Any]:
        return {"epoch_length": now.progress}

    def _construct(self, settings: dict[str, Any]) -> None:
        name, constants = settings.pop("method")
        EpochElimination.__init__(self, method=_SAVED_NAMES[name](**constants), **settings)

    def _unpack_progress(self, now: Snapshot[None], state: State) -> int:
        return as_count("epoch_length", state[0]["progress"]["epoch_length"])
