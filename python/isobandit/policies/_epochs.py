"""The policy of Chatterjee and Sen."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from typing import Any

from isobandit._bands import Band
from isobandit._inputs import Bounds, as_bounds, as_count, as_probability, as_shape
from isobandit._methods import BlockBand, GrowthBand, MeanBand, Method, SignBand, as_method
from isobandit._random import Seed
from isobandit.policies._log import ArmLog
from isobandit.policies._objective import Arm, Directions, Objective
from isobandit.policies._policy import Policy
from isobandit.policies._table import DecisionTable

_SAVED_NAMES = {"sign": SignBand, "block": BlockBand, "growth": GrowthBand, "mean": MeanBand}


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
    method : SignBand, BlockBand or MeanBand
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
        if isinstance(method, MeanBand) and objective.tau != 0.5:
            raise ValueError(f"MeanBand bounds the mean, so tau must stay 0.5, got {tau}")
        # A horizon of 1 would give alpha = 1, which is no level.
        default_alpha = 1 / max(self._horizon, 2) ** 2
        self._alpha = as_probability("alpha", default_alpha if alpha is None else alpha)
        self._bounds = as_bounds(bounds)
        self._shapes = [as_shape(direction, bounds) for direction in objective.increasing]
        super().__init__(objective, seed)
        self._due = self._epoch_length = math.isqrt(self._horizon - 1) + 1

    def _rows_at_once(self, offered: int) -> int:
        return max(0, min(offered, self._due - self._observations))

    def _learn(self) -> None:
        uncertain = self._regions.uncertain
        method, tau = self._method._native(), self._objective.tau
        rows, bands = [], {}
        for arm, log, shape in zip(self.arms, self._logs, self._shapes, strict=True):
            xs, rewards = log.rows()
            inside = uncertain.contains(xs)
            rows.append((xs[inside], rewards[inside]))
            if inside.any():
                bands[arm] = Band._build(method, *rows[-1], tau, self._alpha, shape)
        if bands:
            self._narrow(bands, rows)
            self._table = DecisionTable.uniform(self._regions)
        self._logs = [ArmLog(increasing) for increasing in self._objective.increasing]
        self._epoch_length *= 2
        self._due += self._epoch_length

    def _settings(self) -> dict[str, Any]:
        name = next(name for name, kind in _SAVED_NAMES.items() if isinstance(self._method, kind))
        return {
            "horizon": self._horizon,
            "method": [name, dataclasses.asdict(self._method)],
            "alpha": self._alpha,
            "bounds": [bound if math.isfinite(bound) else None for bound in self._bounds],
        }

    def _progress(self) -> dict[str, Any]:
        return {"epoch_length": self._epoch_length}

    def _resume(self, settings: dict[str, Any], progress: dict[str, Any]) -> None:
        name, constants = settings.pop("method")
        EpochElimination.__init__(self, method=_SAVED_NAMES[name](**constants), **settings)
        self._epoch_length = as_count("epoch_length", progress["epoch_length"])
