"""The policy to deploy."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from isobandit._inputs import as_finite, as_finite_column, as_probability
from isobandit._random import Seed, private_generator
from isobandit.policies._certificates import Windows
from isobandit.policies._objective import Arm, Directions, Objective
from isobandit.policies._policy import Policy
from isobandit.policies._state import count
from isobandit.policies._thompson_table import thompson_table

_FLOOR = 0.03  # By default, `explore` is this over the square root of the observations.


class IsotonicThompson(Policy):
    """Thompson sampling over monotone quantile fits, with certificates valid at any time.

    It needs no horizon, scaling or clipping. How it chooses is a heuristic, whose regret is
    measured and not proved. Its certificates are proved: with probability 1 - `alpha`, no arm is
    ever dropped at a context where it is best, provided that

    - each arm's quantile is monotone in the context, and does not drift;
    - contexts do not depend on earlier decisions;
    - whether and when a reward is reported does not depend on its arm or its value.

    Parameters
    ----------
    arms : sequence of ints or strings
    alpha : float
        The chance of any wrong certificate, over the whole run.
    explore : float, optional
        The least probability of each arm that may still be best, from 0 to 1 / arms. More costs
        regret and certifies sooner. By default it is 0.03/√t after t observations.
    tau : float
        The quantile by which arms are compared.
    increasing : bool, or one for each arm
    maximize : bool
        False if rewards are costs.
    seed : int or numpy.random.Generator, optional

    Examples
    --------
    >>> policy = IsotonicThompson(["flat", "steep"], seed=0)
    >>> for x in np.random.default_rng(0).random(1000):
    ...     arm = policy.choose(x).arm
    ...     policy.update(x, arm, 0.5 if arm == "flat" else x)
    >>> policy.choose(0.2).arm, policy.choose(0.8).arm
    ('flat', 'steep')
    """

    _kind = "thompson"

    def __init__(
        self,
        arms: Iterable[Arm] = (0, 1),
        *,
        alpha: float = 0.05,
        explore: float | None = None,
        tau: float = 0.5,
        increasing: Directions = True,
        maximize: bool = True,
        seed: Seed = None,
    ) -> None:
        objective = Objective(arms, tau, increasing, maximize)
        self._alpha = as_probability("alpha", alpha)
        self._explore = None if explore is None else as_finite("explore", explore)
        if not 0 <= (self._explore or 0) <= 1 / len(objective.arms):
            raise ValueError(f"explore must be from 0 to 1/{len(objective.arms)}, got {explore}")
        super().__init__(objective, seed)
        self._resampler = private_generator(self._generator, "subsamples")
        self._windows = Windows()
        self._certify_at = 1

    def _learn(self) -> None:
        rows = [log.rows() for log in self._logs]
        seen, arms = self._observations, len(rows)
        # This schedule depends on the count alone, as `Windows` requires.
        if seen >= self._certify_at:
            self._windows = self._windows.renewed(rows)
            self._narrow(self._windows.bands(self._objective, rows, self._alpha), rows)
            self._certify_at = seen + max(arms // 2, seen // 5)

        explore = _FLOOR / math.sqrt(seen) if self._explore is None else self._explore
        self._table, shares = thompson_table(
            self._objective, rows, self._regions, explore, self._resampler
        )
        # An arm with little data and much play, as after a lopsided log, is looked at sooner.
        doubled = np.array([xs.size + 4 for xs, _ in rows]) / np.maximum(shares, 1e-12)
        wait = min(max(arms // 2, seen // 10), math.ceil(doubled.min()))
        self._due = min(self._certify_at, seen + wait)

    def _settings(self) -> dict[str, Any]:
        return {"alpha": self._alpha, "explore": self._explore}

    def _progress(self) -> dict[str, Any]:
        return {
            "resampler": self._resampler.bit_generator.state,
            "certify_at": self._certify_at,
            "anchors": list(self._windows.anchors),
            "drawn_at": self._windows.drawn_at,
            "drawings": self._windows.drawings,
        }

    def _resume(self, settings: dict[str, Any], progress: dict[str, Any]) -> None:
        IsotonicThompson.__init__(self, **settings)
        self._resampler.bit_generator.state = progress["resampler"]
        self._certify_at = count(progress, "certify_at")
        anchors = tuple(as_finite_column("anchors", progress["anchors"]).tolist())
        self._windows = Windows(anchors, count(progress, "drawn_at"), count(progress, "drawings"))
