"""Randomly drawn problems of several features. Less is better in all of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

Floats = NDArray[np.float64]

FIRST_REPORTED = 1000  # Constants were chosen on lower seeds.


class Drawn(NamedTuple):
    features: Floats
    costs: Floats  # (rows, arms)
    truth: Floats  # What regret is counted in: each cost's median or mean, or the cost itself.

    def regret(self, arms: Floats) -> float:
        """As a share of that of even play."""
        gaps = self.truth - self.truth.min(axis=1, keepdims=True)
        return float(gaps[np.arange(len(gaps)), arms].mean() / gaps.mean())


def monotone(
    kind: str, seed: int, rounds: int, arms: int | None = None, width: int | None = None
) -> Drawn:
    """Surfaces that rise in 2, 4 or 8 features, under "Cauchy" noise or as chances of "clicks"."""
    rng = np.random.default_rng([seed, 3])
    x = rng.random((rounds, width or 2 << seed % 3))
    arms = arms or rng.integers(2, 5)
    shared, *own = (_surface(seed % 4, x, rng) for _ in range(arms + 1))
    heights = np.column_stack([each - each.mean() + shared + rng.normal(0, 0.05) for each in own])
    heights = (heights - heights.min()) / np.ptp(heights)
    if kind == "Cauchy":
        return Drawn(
            x, rng.choice([0.03, 0.1]) * rng.standard_cauchy(heights.shape) - heights, -heights
        )
    misses = 0.98 - rng.choice([0.3, 0.9]) * heights
    return Drawn(x, (rng.random(misses.shape) < misses).astype(float), misses)


def run_times(seed: int, rounds: int, arms: int | None = None, *, by_family: bool = False) -> Drawn:
    """Solvers on families of jobs: redundant, skewed and missing features, and often a timeout."""
    rng = np.random.default_rng([seed, 4])
    hidden = rng.integers(2, 7)
    families = rng.integers(3, 40)
    drawn_arms = rng.integers(2, 5)
    arms = arms or drawn_arms
    family = rng.choice(families, rounds, p=rng.dirichlet(np.full(families, 2)))
    if by_family:
        family.sort()
    traits = rng.normal(size=(families, hidden))[family] + rng.uniform(0.2, 1) * rng.normal(
        size=(rounds, hidden)
    )

    width = int(np.exp(rng.uniform(np.log(4), np.log(100))))
    loadings = rng.normal(size=(hidden, width)) * (rng.random((hidden, width)) < 0.4)
    features = traits @ loadings + rng.choice([0.05, 0.3, 1], width) * rng.normal(
        size=(rounds, width)
    )
    features = np.where(rng.random(width) < 0.5, np.exp(features), features)
    features[np.ix_(rng.random(rounds) < 0.05, rng.random(width) < 0.3)] = np.nan

    def effect(size: float) -> Floats:
        smooth = traits @ rng.normal(size=hidden) / hidden**0.5
        return size * (
            smooth
            + rng.normal(size=families)[family]
            + rng.uniform(0.3, 1) * rng.normal(size=rounds)
        )

    hardness = effect(rng.uniform(0.7, 2))
    spread = rng.uniform(0.3, 1.2)
    times = np.exp(
        np.column_stack([hardness + effect(spread) + rng.normal(0, 0.3) for _ in range(arms)])
    )
    times = np.minimum(times, np.quantile(times, rng.uniform(0.5, 0.95) if seed % 6 else 0.9995))
    return Drawn(features, times, times)


def classes(seed: int, rounds: int) -> Drawn:
    """A wrong label costs 1. Each class is a few clouds, seen through redundant features."""
    rng = np.random.default_rng([seed, 6])
    arms = rng.choice([2, 3, 5, 10, 20])
    hidden = rng.integers(3, 12)
    clouds = arms * rng.integers(1, 6)
    cloud = rng.choice(clouds, rounds, p=rng.dirichlet(np.full(clouds, 5)))
    blur = rng.uniform(0.25, 0.8)
    traits = rng.normal(size=(clouds, hidden))[cloud] + blur * rng.normal(size=(rounds, hidden))

    width = int(np.exp(rng.uniform(np.log(5), np.log(80))))
    loadings = rng.normal(size=(hidden, width)) * (rng.random((hidden, width)) < 0.4)
    features = traits @ loadings + 0.3 * rng.normal(size=(rounds, width))
    features = np.where(rng.random(width) < rng.choice([0, 0.3, 1]), features > 0, features)
    wrong = (cloud[:, None] % arms != np.arange(arms)).astype(float)
    return Drawn(features, wrong, wrong)


def _surface(shape: int, x: Floats, rng: np.random.Generator) -> Floats:
    width = x.shape[1]
    weights = rng.dirichlet(np.ones(width))
    if shape == 0:
        return x @ weights
    if shape == 1:  # A sum of sigmoids.
        return expit(rng.choice([4, 12, 100], width) * (x - rng.uniform(0.1, 0.9, width))) @ weights
    if shape == 2:  # A sigmoid of a sum.
        return expit(rng.choice([6, 12, 40]) * (x @ weights - rng.uniform(0.35, 0.65)))
    corners = [
        x[:, rng.choice(width, 2, replace=False)] > rng.uniform(0.1, 0.7, 2) for _ in range(3)
    ]
    return np.all(corners, axis=2).mean(axis=0)
