"""Regret over 100,000 rounds, beside general bandit libraries."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import bayesianbandits as bb
import joblib
import numpy as np
from numpy.typing import NDArray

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
from support.report import Summary, Table, Tables, with_error
from support.timing import geometric_mean
from worlds.held_out import CLICKS, HELD_OUT, STRESS

HORIZON = 100_000
SEEDS = 10
OURS = "IsotonicThompson"
TOTALS = ("sum", "geometric mean", "lost")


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
ALL_PEERS = PEERS | CLICK_PEERS
POLICIES = {
    OURS: lambda p, _, seed: IsotonicThompson(p.arms, target=p.target, seed=seed),
    "EpochElimination": lambda p, t, seed: EpochElimination(
        t, arms=p.arms, bounds=(0, 1), seed=seed
    ),
    "uniform": lambda p, _, seed: Uniform(p.arms, seed=seed),
    **ALL_PEERS,
}


def regret() -> Tables:
    """
    The [named problems](../docs/experiments.md#the-named-problems) have noise of scale 0.1. Twelve
    more are in `bench/worlds/held_out.py`, and the last six of those invite a policy to settle on a
    worse arm. A run has 100,000 rounds, and a cell has 10 seeds, or 3 for Vowpal Wabbit.
    `IsotonicThompson` has its defaults, and `EpochElimination` has `bounds=(0, 1)`.
    """
    policies = [OURS, *PEERS, "EpochElimination", "uniform"]
    named = _Contest.run(NAMED, policies)
    more = _Contest.run(HELD_OUT | STRESS, policies)
    yield named.table("Regret on the named problems")
    yield more.table("Regret on twelve more")
    rows = [[policy, *named.totals(policy), *more.totals(policy)] for policy in policies]
    header = ["policy", *(f"{group}: {total}" for group in ("named", "more") for total in TOTALS)]
    yield Summary("In all", header, rows)


def clicks() -> Tables:
    """
    Rewards are 0 or 1, and `IsotonicThompson` has `target="mean"`. A run has 100,000 rounds, and a
    cell has 10 seeds. A large standard error comes from a single unlucky run.
    """
    contest = _Contest.run(CLICKS, [OURS, *CLICK_PEERS, "uniform"])
    yield contest.table("Clicks lost")
    rows = [[policy, *contest.totals(policy)] for policy in contest.policies]
    yield Summary("In all", ["policy", *TOTALS], rows)


def sorted_contexts() -> Tables:
    """`cross` with its contexts in order, over 10 seeds of 30,000 rounds."""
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
    yield Table("Regret over a coin's, on sorted contexts", ["order", "mean", "worst"], rows)


def measure(problem: str, policy: str) -> tuple[float, float]:
    """Mean regret and its standard error."""
    case = {problem: PROBLEMS[problem]}, {policy: POLICIES[policy]}
    # Vowpal Wabbit is slow, and on the quantile problems never the best peer.
    seeds = 3 if policy in VOWPAL_WABBIT and problem not in CLICKS else SEEDS
    table = study(*case, HORIZON, replicates=seeds, jobs=None, progress=False)
    return table["regret"].item(), table["regret_se"].item()


# The peers take most of an hour, and their seeded results do not change with our code.
remembered = joblib.Memory(os.environ.get("ISOBANDIT_BENCH_CACHE"), verbose=0).cache(measure)


@dataclass(frozen=True)
class _Contest:
    """Each policy's regret on each problem."""

    problems: Sequence[str]
    policies: Sequence[str]
    runs: NDArray[np.float64]  # (problems, policies, the mean and its error)

    @classmethod
    def run(cls, problems: Mapping[str, Any], policies: Sequence[str]) -> _Contest:
        runs = joblib.Parallel(-1)(
            joblib.delayed(remembered if policy in ALL_PEERS else measure)(problem, policy)
            for problem in problems
            for policy in policies
        )
        return cls(list(problems), policies, np.reshape(runs, (len(problems), len(policies), 2)))

    def table(self, caption: str) -> Table:
        rows = [
            [problem, *(with_error(mean, error) for mean, error in runs)]
            for problem, runs in zip(self.problems, self.runs, strict=True)
        ]
        return Table(caption, ["problem", *self.policies], rows)

    def totals(self, policy: str) -> list[str]:
        """The columns of `TOTALS`. A problem is lost if some peer has less regret."""
        means = self.runs[..., 0]
        own = means[:, self.policies.index(policy)]
        best_peer = means[:, np.isin(self.policies, list(ALL_PEERS))].min(axis=1)
        lost = np.count_nonzero(own > best_peer)
        return [f"{own.sum():,.0f}", f"{geometric_mean(own):,.0f}", str(lost)]
