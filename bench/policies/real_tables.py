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
from support.report import Summary, Tables, mean_and_error
from worlds.tables import TABLES, read

Floats = NDArray[np.float64]

SHUFFLES = 20
POLICIES = ("mean", "median", "bayesianbandits")


def real_tables() -> Tables:
    """
    20 shuffles, with the defaults for each target. bayesianbandits runs an untuned linear model of
    log time on log size, or of the score on its context. For `llm_mmlu`, cost is 1 less the score.
    That table puts a price of 0.12 on the strong model, and its context is an out-of-fold score of
    each prompt's ease.
    """
    rows = []
    for name, columns in TABLES.items():
        table = read(name).select(columns).to_numpy().astype(float)
        ratios = joblib.Parallel(-1)(
            joblib.delayed(_cost_ratio)(table, name == "llm_mmlu", policy, seed)
            for policy in POLICIES
            for seed in range(SHUFFLES)
        )
        runs = np.reshape(ratios, (len(POLICIES), SHUFFLES))
        cells = [mean_and_error(each, digits=3) for each in runs]
        rows.append([name, f"{len(table):,}", *cells])
    yield Summary("Mean cost over the best fixed arm's", ["table", "rows", *POLICIES], rows)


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
