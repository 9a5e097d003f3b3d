"""Regret over 100,000 rounds, beside general bandit libraries."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import bayesianbandits as bb
import joblib
import numpy as np

from isobandit import EpochElimination, IsotonicThompson
from isobandit.experiments import (
    PROBLEM_NAMES,
    Problem,
    Uniform,
    cauchy,
    gaussian,
    named_problem,
    replay,
    study,
)
from policies.peers import BayesianBandits, LinUCB, VowpalWabbit, hat_features
from support.report import print_table
from support.timing import geometric_mean
from worlds.held_out import CLICKS, HELD_OUT, STRESS

HORIZON = 100_000
SEEDS = 10
OURS = "IsotonicThompson"


def _cell(name: str, noise: Any, horizon: int, seed: int) -> Problem:
    return named_problem(name, noise, horizon=horizon, seed=seed)


def _lin_ucb(hats: int, alpha: float) -> Callable[..., LinUCB]:
    return lambda p, _, seed: LinUCB(len(p.arms), hats, seed, alpha)


def _logistic(hats: int) -> Callable[..., BayesianBandits]:
    model = partial(bb.BayesianGLM, alpha=0.1)
    features = partial(hat_features, hats=hats)
    return lambda p, _, seed: BayesianBandits(p.arms, model, features, seed)


NAMED = {
    f"{name}, {noise.__name__.title()}": partial(_cell, name, noise())
    for name in PROBLEM_NAMES
    for noise in (gaussian, cauchy)
}
PROBLEMS = NAMED | HELD_OUT | STRESS | CLICKS
VOWPAL_WABBIT = {"Vowpal Wabbit": lambda p, _, seed: VowpalWabbit(len(p.arms), seed)}
PEERS = {f"MABWiser, {hats} hats": _lin_ucb(hats, 0.3) for hats in (8, 16, 40)} | VOWPAL_WABBIT
CLICK_PEERS = {
    **{f"MABWiser, {hats} hats, alpha 1": _lin_ucb(hats, 1) for hats in (3, 8)},
    **{f"bayesianbandits, {hats} hats": _logistic(hats) for hats in (3, 8)},
    **VOWPAL_WABBIT,
}
POLICIES = {
    OURS: lambda p, _, seed: IsotonicThompson(p.arms, target=p.target, seed=seed),
    "EpochElimination": lambda p, t, seed: EpochElimination(
        t, arms=p.arms, bounds=(0, 1), seed=seed
    ),
    "uniform": lambda p, _, seed: Uniform(p.arms, seed=seed),
    **PEERS,
    **CLICK_PEERS,
}


def regret() -> None:
    """Peers' rewards are clipped to [0, 1]; ours are raw."""
    columns = [OURS, *PEERS, "EpochElimination", "uniform"]
    _compare("Regret on the named problems", NAMED, columns, PEERS)
    _compare("Regret on twelve more", HELD_OUT | STRESS, columns, PEERS)


def clicks() -> None:
    _compare("Clicks lost", CLICKS, [OURS, *CLICK_PEERS, "uniform"], CLICK_PEERS)


def sorted_contexts() -> None:
    problem = named_problem("cross")
    rounds = 30_000
    rows = []
    for order, step in [("rising", 1), ("falling", -1)]:
        shares = []
        for seed in range(SEEDS):
            xs, rewards = problem._draw(rounds, np.random.default_rng(seed))
            turn = xs.argsort()[::step]
            arms = replay(xs[turn], rewards.T[turn], IsotonicThompson(seed=seed)).arm
            gaps = problem._gaps(xs[turn])
            shares.append(gaps[arms, np.arange(rounds)].sum() / gaps.mean(axis=0).sum())
        rows.append([order, f"{np.mean(shares):.3f}", f"{max(shares):.3f}"])
    print_table("Regret over a coin's, on sorted contexts", ["order", "mean", "worst"], rows)


def measure(problem: str, policy: str) -> tuple[float, float]:
    """Mean regret and its standard error."""
    case = {problem: PROBLEMS[problem]}, {policy: POLICIES[policy]}
    # Vowpal Wabbit is slow, and on the quantile problems never the best peer.
    seeds = 3 if policy in VOWPAL_WABBIT and problem not in CLICKS else SEEDS
    table = study(*case, HORIZON, replicates=seeds, jobs=None, progress=False)
    return table["regret"].item(), table["regret_se"].item()


# The peers take most of an hour, and their seeded results do not change with our code.
remembered = joblib.Memory(os.environ.get("ISOBANDIT_BENCH_CACHE"), verbose=0).cache(measure)


def _compare(
    title: str, problems: Mapping[str, Any], policies: list[str], peers: Mapping[str, Any]
) -> None:
    runs = joblib.Parallel(-1)(
        joblib.delayed(remembered if policy in peers else measure)(problem, policy)
        for problem in problems
        for policy in policies
    )
    results = np.reshape(runs, (len(problems), len(policies), 2))
    means = results[..., 0]
    is_peer = np.isin(policies, list(peers))
    rows = [
        [name, *(f"{mean:,.0f} ± {error:.0f}" for mean, error in row)]
        for name, row in zip(problems, results, strict=True)
    ]
    for label, values in [("sum", means.sum(axis=0)), ("geometric mean", geometric_mean(means))]:
        rows.append([f"**{label}**", *(f"{value:,.0f}" for value in values)])
        rows.append(["over the best peer's", *(f"{v / values[is_peer].min():.2f}" for v in values)])
    lost = (means > means[:, is_peer].min(axis=1, keepdims=True)).sum(axis=0)
    rows.append(["problems lost to some peer", *map(str, lost)])
    print_table(f"{title}, ± one standard error", ["problem", *policies], rows)
