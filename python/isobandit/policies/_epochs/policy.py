"""The policy of Chatterjee and Sen."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Directions, Objective
from isobandit._isotonic.methods import (
    BlockBand,
    GrowthBand,
    MeanBand,
    Method,
    RangeBand,
    SignBand,
    as_method,
    target_of,
)
from isobandit._support.inputs import Bounds, as_bounds, as_count, as_probability, as_shape
from isobandit._support.seeds import Seed
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.policy import Policy
from isobandit.policies._driver.saved import knowledge as saved
from isobandit.policies._driver.saved.state import State
from isobandit.policies._driver.snapshot import Snapshot
from isobandit.policies._driver.table import candidate_cells
from isobandit.policies._epochs.learner import EpochKnowledge, EpochLearner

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
        objective = Objective(arms, target_of(as_method(method), tau), increasing, maximize)
        horizon = as_count("horizon", horizon)
        if alpha is None:
            alpha = 1 / max(horizon, 2) ** 2  # A horizon of 1 would give 1, which is no level.
        as_shape(True, bounds)  # Refuses bad bounds now, and not when the first epoch ends.
        self._learner = EpochLearner(
            horizon, method, as_probability("alpha", alpha), as_bounds(bounds)
        )
        super().__init__(self._learner, self._learner.start(objective), seed)

    def rule(self) -> dict[Arm, IntervalSet]:
        now: Snapshot[EpochKnowledge] = self._runtime.now
        regions = now.knowledge.regions
        knots = np.concatenate([[], *(band.fit.knots for band in regions.bands.values())])
        cells, candidates = candidate_cells(regions, Cells(np.unique(knots)))
        scores = np.full(candidates.shape, np.finfo(np.float64).min)
        for index, arm in enumerate(regions.arms):
            if arm in regions.bands:
                scores[:, index] = now.objective.better * regions.bands[arm].fit(cells.starts)
        best = np.where(candidates, scores, -math.inf).argmax(axis=1)
        return dict(zip(regions.arms, cells.by_label(best, len(regions.arms)), strict=True))

    def _settings(self, now: Snapshot[EpochKnowledge]) -> dict[str, Any]:
        learner = self._learner
        name = next(name for name, kind in _SAVED_NAMES.items() if isinstance(learner.method, kind))
        return now.objective.settings() | {
            "horizon": learner.horizon,
            "method": [name, dataclasses.asdict(learner.method)],
            "alpha": learner.alpha,
            "bounds": [bound if math.isfinite(bound) else None for bound in learner.bounds],
        }

    def _construct(self, settings: dict[str, Any]) -> None:
        name, constants = settings.pop("method")
        EpochElimination.__init__(self, method=_SAVED_NAMES[name](**constants), **settings)

    def _pack(self, now: Snapshot[EpochKnowledge]) -> State:
        header, arrays = saved.pack(now.knowledge)
        return header | {"progress": {"epoch_length": now.knowledge.epoch_length}}, arrays

    def _unpack(self, state: State, now: Snapshot[EpochKnowledge]) -> EpochKnowledge:
        known = saved.unpack(state, now.objective)
        length = as_count("epoch_length", state[0]["progress"]["epoch_length"])
        return EpochKnowledge(known.rows, known.regions, known.table, length)
