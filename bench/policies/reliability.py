"""How often the policy goes wrong, over many seeds, and what exploring buys."""

from __future__ import annotations

import joblib
import numpy as np

from isobandit import IntervalSet, IsotonicThompson
from isobandit.experiments import Problem, named_problem, replicate, simulate
from support.report import Summary, Table, Tables, with_error
from worlds.held_out import STRESS

HORIZON = 100_000
SEEDS = 200
CLEARLY_WORSE = 0.05
SUSPECT = 0.01  # A run that neglects a larger share of contexts is followed further.


def lock_on() -> Tables:
    """
    A context is neglected if the best arm has under a 1% chance there, and the policy loses 0.05 a
    round. A run is suspect if it neglects over 1% of contexts at 100,000 rounds, and is then
    continued to 10⁶.
    """
    rows = []
    for name, problem in (STRESS | {"gap": named_problem("gap")}).items():
        runs = joblib.Parallel(-1)(joblib.delayed(_ending)(problem, seed) for seed in range(SEEDS))
        regret, neglected, later = np.array(runs).T
        rows.append(
            [
                name,
                f"{np.median(regret):.0f}",
                f"{regret.max():.0f}",
                f"{np.count_nonzero(neglected > SUSPECT)}",
                f"{neglected.max():.1%}",
                f"{np.count_nonzero(later > SUSPECT)}",
            ]
        )
    header = ["problem", "median regret", "worst", "suspect runs", "most neglected", "still at 10⁶"]
    yield Table(f"The worst of {SEEDS} seeds", header, rows)


def certificates() -> Tables:
    """`cross` under Cauchy noise, over 20 seeds of 100,000 rounds."""
    table = replicate(
        _certified, {"explore": [None, 0.02, 0.04, 0.05, 0.1, 0.5]}, replicates=20, jobs=-1
    )
    yield Summary(
        "What `explore` trades",
        ["explore", "regret", "certified", "runs with an error"],
        [
            [
                str(row["explore"] or "default"),
                with_error(row["regret"], row["regret_se"]),
                f"{row['certified']:.1%} ± {row['certified_se']:.1%}",
                f"{row['wrong']:.0%}",
            ]
            for row in table.iter_rows(named=True)
        ],
    )


def _ending(problem: Problem, seed: int) -> tuple[float, float, float]:
    """Regret, the neglected share, and that share after ten times the rounds if it was suspect."""
    policy = IsotonicThompson(problem.arms, seed=seed)
    regret = simulate(problem, policy, HORIZON, seed=seed).total_regret
    neglected = _neglected_share(problem, policy, seed)
    if neglected <= SUSPECT:
        return regret, neglected, 0
    simulate(problem, policy, 9 * HORIZON, seed=SEEDS + seed)
    return regret, neglected, _neglected_share(problem, policy, seed)


def _neglected_share(problem: Problem, policy: IsotonicThompson, seed: int) -> float:
    xs, _ = problem._draw(2000, np.random.default_rng(seed))
    gaps = problem._gaps(xs).T
    chances = np.array([list(policy.probabilities(x).values()) for x in xs])
    loses = (chances * gaps).sum(axis=1) >= 0.99 * CLEARLY_WORSE
    neglects = chances[np.arange(xs.size), gaps.argmin(axis=1)] < 0.01
    return float(np.mean(loses & neglects))


def _certified(explore: float | None, seed: int) -> dict[str, float]:
    policy = IsotonicThompson(explore=explore, seed=seed)
    run = simulate(named_problem("cross"), policy, HORIZON, seed=seed)
    left = IntervalSet([(0, 0.5)])
    right = IntervalSet([(0.5, 1)])
    certain = policy.regions().certain
    return {
        "regret": run.total_regret,
        "certified": ((left | right) - policy.regions().uncertain).length,
        "wrong": bool(certain[0] & right or certain[1] & left),
    }
