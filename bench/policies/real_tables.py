"""Total cost on real tables."""

from __future__ import annotations

import warnings

import bayesianbandits as bb
import joblib
import numpy as np
from numpy.typing import NDArray

from isobandit import DataWarning, IsotonicThompson
from isobandit.experiments import replay
from policies.peers import BayesianBandits
from support.report import print_table
from worlds.tables import TABLES, read

Floats = NDArray[np.float64]

SHUFFLES = 20


def real_tables(policies: tuple[str, ...] = ("mean", "median", "bayesianbandits")) -> None:
    rows = []
    for name, columns in TABLES.items():
        table = read(name).select(columns).to_numpy().astype(float)
        ratios = joblib.Parallel(-1)(
            joblib.delayed(_cost_ratio)(table, name == "llm_mmlu", policy, seed)
            for policy in policies
            for seed in range(SHUFFLES)
        )
        runs = np.reshape(ratios, (len(policies), SHUFFLES))
        errors = runs.std(axis=1, ddof=1) / SHUFFLES**0.5
        cells = [f"{r.mean():.3f} ± {error:.3f}" for r, error in zip(runs, errors, strict=True)]
        rows.append([name, f"{len(table):,}", *cells])
    print_table("Mean cost over the best fixed arm's", ["table", "rows", *policies], rows)


def _cost_ratio(table: Floats, is_score: bool, name: str, seed: int) -> float:
    """A score's cost is 1 less the score."""
    warnings.simplefilter("ignore", DataWarning)
    table = np.random.default_rng(seed).permutation(table)
    xs = table[:, 0]
    rewards = table[:, 1:]
    if name == "bayesianbandits":
        policy = _peer(rewards, is_score, seed)
    else:
        target = "mean" if name == "mean" else "quantile"
        policy = IsotonicThompson(target=target, maximize=is_score, seed=seed)
    received = replay(xs, rewards, policy).reward
    if is_score:
        received = 1 - received
        rewards = 1 - rewards
    return float(received.mean() / rewards.mean(axis=0).min())


def _peer(rewards: Floats, is_score: bool, seed: int) -> BayesianBandits:
    """Untuned Bayesian linear regression: of log time on log size, or of a score on its context."""
    least = rewards[rewards > 0].min()

    def features(at: Floats) -> Floats:
        return np.column_stack([np.ones(at.size), at if is_score else np.log1p(at)])

    def score(values: Floats) -> Floats:
        return values if is_score else -np.log(np.maximum(values, least))

    return BayesianBandits([0, 1], bb.NormalInverseGammaRegressor, features, seed, score)
