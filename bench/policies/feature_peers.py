"""Peers of `FeaturePolicy`. They are given each feature's rank in the whole table, for free."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.stats import rankdata
from vowpalwabbit import Workspace

from policies.peers import drawn_arm

Floats = NDArray[np.float64]
Arms = NDArray[np.int64]


def ranked(features: Floats) -> Floats:
    """With a mean of 0, and on average a variance of 1. An unknown value is in the middle."""
    ranks = rankdata(features, axis=0, nan_policy="omit")
    known = np.maximum(np.sum(~np.isnan(features), axis=0), 1)
    centred = np.nan_to_num((ranks - 0.5) / known - 0.5)
    return centred / np.sqrt(centred.var(axis=0).mean())


def standardised(costs: Floats, scale: str, last: int | None = None) -> Floats:
    """On the scale that a peer models, by all the costs so far."""
    if scale == "clipped":
        costs = costs.clip(*np.quantile(costs, [0.1, 0.9]))
    elif scale == "log":
        costs = np.log1p(costs / (costs.mean() or 1))
    return ((costs - costs.mean()) / (costs.std() or 1))[-(last or costs.size) :]


class LinUCB:
    """A ridge regression for each arm. It plays evenly until each has two rows."""

    def __init__(self, arms: int, seed: int, scale: str, width: float, ridge: float) -> None:
        self._arms = arms
        self._scale = scale
        self._width = width
        self._ridge = ridge
        self._rng = np.random.default_rng([seed, 5])
        self._seen = ()

    def choose_many(self, xs: Floats) -> Arms:
        counts = np.bincount(self._seen[1] if self._seen else [0], minlength=self._arms)
        if counts.min() < 2:
            return self._rng.choice(np.flatnonzero(counts < 2), len(xs))
        rows, arms, costs = self._seen
        new = np.column_stack([np.ones(len(xs)), xs])
        costs = standardised(costs, self._scale)
        prior = np.diag([1.0] + [self._ridge * xs.shape[1]] * xs.shape[1])
        bounds = []
        for arm in range(self._arms):
            mine = rows[arms == arm]
            solved = np.linalg.solve(mine.T @ mine + prior, new.T).T
            spreads = np.sqrt((solved * new).sum(axis=1))
            bounds.append(solved @ (mine.T @ costs[arms == arm]) - self._width * spreads)
        return np.argmin(bounds, axis=0)

    def update_many(self, xs: Floats, arms: Arms, costs: Floats) -> None:
        batch = np.column_stack([np.ones(len(xs)), xs]), arms, costs
        self._seen = (
            tuple(map(np.concatenate, zip(self._seen, batch, strict=True))) if self._seen else batch
        )


class KernelUCB:
    """An exact Gaussian process for each arm, with Matérn's 3/2 kernel. A round costs O(rows²)."""

    def __init__(self, arms: int, seed: int, scale: str, width: float, noise: float) -> None:
        self._scale = scale
        self._width = width
        self._noise = noise
        self._rng = np.random.default_rng([seed, 5])
        self._played = np.empty(0, np.intp)
        self._costs = np.empty(0)
        self._rows: list[Floats | None] = [None] * arms
        self._roots = [np.empty((0, 0))] * arms  # The inverse of each arm's Cholesky factor.

    def choose_many(self, xs: Floats) -> Arms:
        if untried := [arm for arm, rows in enumerate(self._rows) if rows is None]:
            return self._rng.choice(untried, len(xs))
        costs = standardised(self._costs, self._scale)
        bounds = []
        for arm, (rows, root) in enumerate(zip(self._rows, self._roots, strict=True)):
            white = root @ _matern(rows, xs)
            spreads = np.sqrt((1 - np.square(white).sum(axis=0)).clip(0))
            bounds.append((root @ costs[self._played == arm]) @ white - self._width * spreads)
        return np.argmin(bounds + 1e-6 * self._rng.random(np.shape(bounds)), axis=0)

    def update_many(self, xs: Floats, arms: Arms, costs: Floats) -> None:
        self._played = np.append(self._played, arms)
        self._costs = np.append(self._costs, costs)
        for arm in np.unique(arms):
            new = xs[arms == arm]
            old = new[:0] if self._rows[arm] is None else self._rows[arm]
            root = self._roots[arm]
            white = root @ _matern(old, new)
            unexplained = _matern(new, new) + self._noise * np.eye(len(new)) - white.T @ white
            corner = np.linalg.inv(np.linalg.cholesky(unexplained))
            self._roots[arm] = np.block([[root, 0 * white], [-corner @ white.T @ root, corner]])
            self._rows[arm] = np.vstack([old, new])


def _matern(a: Floats, b: Floats) -> Floats:
    """Its length is the typical distance between two ranked rows."""
    r = cdist(a, b) * np.sqrt(3 / (2 * a.shape[1]))
    return (1 + r) * np.exp(-r)


class VowpalWabbit:
    """SquareCB, with the features crossed with the arm."""

    def __init__(self, arms: int, seed: int, scale: str, gamma: float, rate: float) -> None:
        self._model = Workspace(
            f"--cb_explore_adf --squarecb -q CA --quiet --gamma_scale {gamma} -l {rate}"
        )
        self._actions = [f"|A a{arm}" for arm in range(arms)]
        self._scale = scale
        self._rng = np.random.default_rng([seed, 5])
        self._costs = np.empty(0)
        self._waiting: list[tuple[str, float]] = []

    def choose(self, x: list[float]) -> int:
        shared = "shared |C " + " ".join([f"f{j}:{value:.3f}" for j, value in enumerate(x)])
        chances = self._model.predict([shared, *self._actions])
        arm = drawn_arm(chances, self._rng.random())
        self._waiting.append((shared, chances[arm]))
        return arm

    def update(self, arm: int, cost: float) -> None:
        shared, chance = self._waiting.pop(0)
        actions = self._actions.copy()
        actions[arm] = f"0:{cost:.6f}:{max(chance, 1e-6):.6g} {actions[arm]}"
        self._model.learn([shared, *actions])

    def choose_many(self, xs: Floats) -> Arms:
        return np.array([self.choose(x) for x in xs.tolist()])

    def update_many(self, xs: Floats, arms: Arms, costs: Floats) -> None:
        self._costs = np.append(self._costs, costs)
        for arm, cost in zip(arms, standardised(self._costs, self._scale, costs.size), strict=True):
            self.update(arm, cost)
