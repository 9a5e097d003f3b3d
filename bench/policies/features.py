"""`FeaturePolicy` and `best_rule`, on real tables and drawn problems, beside their peers."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Mapping
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor

from isobandit import FeaturePolicy, best_rule
from isobandit.experiments import replay
from policies.feature_peers import Floats, LinUCB, VowpalWabbit, ranked
from support.report import print_table
from support.timing import geometric_mean, race, seconds
from worlds import feature_problems
from worlds.tables import TABLES, read

SHUFFLES = 10
ROUNDS = 4000
FIRST_REPORTED = 1000  # Constants were chosen on lower seeds.

Maker = Callable[[int, int], Any]  # From the number of arms and a seed to a policy.


def feature_tables() -> None:
    tables = _tables()
    grids = {
        "FeaturePolicy": [partial(_ours, "mean")],
        "LinUCB": _grid(LinUCB, scale=["log", "raw"], width=[0.25, 0.5, 1], ridge=[0.3, 1]),
        "Vowpal Wabbit": _grid(VowpalWabbit, scale=["log"], gamma=[10, 100], rate=[0.03, 0.1]),
    }
    columns = [
        _best(
            grid,
            [[partial(_cost_ratio, *t, seed) for seed in range(SHUFFLES)] for t in tables.values()],
        )
        for grid in grids.values()
    ]
    rules = [
        best_rule(x, y, maximize=False).value / y.mean(axis=0).min() for x, y in tables.values()
    ]
    figures = np.column_stack([*columns, rules])
    rows = [
        [name, f"{min(len(x), ROUNDS):,}", str(x.shape[1]), *(f"{v:.3f}" for v in row)]
        for (name, (x, _)), row in zip(tables.items(), figures, strict=True)
    ]
    rows.append(["**geometric mean**", "", "", *(f"{v:.3f}" for v in geometric_mean(figures))])
    print_table(
        "Cost over the best fixed arm's",
        ["table", "rounds", "features", *grids, "`best_rule`"],
        rows,
    )


def feature_regret() -> None:
    rows = []
    for kind, (arms, rounds, count) in product(
        ["Cauchy", "clicks"], [(None, ROUNDS, 24), (16, ROUNDS, 8), (None, 100_000, 4)]
    ):
        seeds = range(FIRST_REPORTED, FIRST_REPORTED + count)
        cases = [[partial(_regret, kind, seed, rounds, arms)] for seed in seeds]
        scale, target = ("clipped", "quantile") if kind == "Cauchy" else ("raw", "mean")
        grids = [partial(_ours, target)], _grid(LinUCB, scale=[scale], width=[0.5, 1, 2], ridge=[1])
        ours, peer = (geometric_mean(_best(grid, cases)) for grid in grids)
        figures = [f"{ours:.1%}", f"{peer:.1%}", f"{ours / peer:.2f}"]
        rows.append([kind, str(arms or "2 to 4"), f"{rounds:,}", str(count), *figures])
    header = ["rewards", "arms", "rounds", "problems", "FeaturePolicy", "LinUCB", "ratio"]
    print_table("Regret over even play's", header, rows)


def feature_speed() -> None:
    problem = feature_problems.monotone("clicks", FIRST_REPORTED, 10**6, arms=4, width=20)
    costs = problem.costs.tolist()
    policy = _ours("mean", 4, 0)
    peer = VowpalWabbit(4, 0, "raw", 100, 0.1)
    ours = []
    theirs = []
    longest = 0.0
    for block in np.arange(10**6).reshape(10, -1):  # They take turns.
        start = time.perf_counter()
        for row in block[:5000].tolist():
            arm = peer.choose(problem.features[row].tolist())
            peer.update(arm, costs[row][arm])
        theirs.append((time.perf_counter() - start) / 5000)
        start = last = time.perf_counter()
        for row in block.tolist():
            x = problem.features[row]
            arm = policy.choose(x).arm
            policy.update(x, arm, costs[row][arm])
            longest = max(longest, (now := time.perf_counter()) - last)
            last = now
        ours.append((last - start) / block.size)
    rows = [
        ["a round, with its refits", f"{np.mean(ours) * 1e6:.0f} µs"],
        ["a round of Vowpal Wabbit", f"{np.mean(theirs) * 1e6:.0f} µs"],
        ["time of 10⁶ rounds over 10⁵", f"{sum(ours) / ours[0]:.1f}"],
        ["longest `update`", f"{longest:.2f} s"],
    ]
    print_table("20 features and 4 arms, over 10⁶ rounds", ["measure", "value"], rows)


def rules() -> None:
    rows = []
    for name, columns in list(TABLES.items())[:-1]:
        table = read(name).select(columns).to_numpy().astype(float)
        value = best_rule(table[:, 0], table[:, 1:], maximize=False).value
        rows.append([name, f"{value / table[:, 1:].mean(axis=0).min():.3f}"])
    print_table("A rule's cost on unseen rows, over the best fixed arm's", ["table", "cost"], rows)

    x, costs, _ = feature_problems.monotone("clicks", FIRST_REPORTED, 10**6, arms=4, width=100)
    ours, theirs = race(
        partial(best_rule, x[: 10**5], costs[: 10**5]),
        lambda: [HistGradientBoostingRegressor().fit(x[: 10**5], y) for y in costs[: 10**5].T],
        rounds=3,
    )
    row = [f"{ours:.1f}", f"{theirs:.1f}", f"{seconds(partial(best_rule, x, costs)) / ours:.1f}"]
    print_table(
        "Seconds on 10⁵ rows of 100 features",
        ["`best_rule`", "boosting", "10⁶ rows over 10⁵"],
        [row],
    )


def _ours(target: str, arms: int, seed: int) -> FeaturePolicy:
    return FeaturePolicy(range(arms), target=target, maximize=False, seed=seed)


def _grid(peer: Callable[..., Any], **values: list[Any]) -> list[Maker]:
    return [
        partial(peer, **dict(zip(values, each, strict=True))) for each in product(*values.values())
    ]


def _best(grid: list[Maker], cases: list[list[Callable[[Maker], float]]]) -> Floats:
    """The mean of each case's runs, under the one setting whose geometric mean is least."""
    jobs = (joblib.delayed(run)(make) for make in grid for runs in cases for run in runs)
    means = np.reshape(joblib.Parallel(-1)(jobs), (len(grid), len(cases), -1)).mean(axis=2)
    return means[np.log(means).mean(axis=1).argmin()]


def _tables() -> Mapping[str, tuple[Floats, Floats]]:
    names = sorted(
        path.stem for path in Path(os.environ["ISOBANDIT_DATA"], "features").glob("*.csv")
    )
    frames = {name: read(f"features/{name}") for name in names}
    return {
        name: tuple(
            frame.select(pattern).to_numpy().astype(float) for pattern in ("^f_.*$", "^a_.*$")
        )
        for name, frame in frames.items()
    }


def _played(make: Maker, features: Floats, costs: Floats, seed: int) -> Any:
    policy = make(costs.shape[1], seed)
    return replay(
        features if isinstance(policy, FeaturePolicy) else ranked(features), costs, policy
    )


def _cost_ratio(features: Floats, costs: Floats, seed: int, make: Maker) -> float:
    rows = np.random.default_rng(seed).permutation(len(costs))[:ROUNDS]
    paid = _played(make, features[rows], costs[rows], seed).reward
    return paid.sum() / costs[rows, costs.mean(axis=0).argmin()].sum()


def _regret(kind: str, seed: int, rounds: int, arms: int | None, make: Maker) -> float:
    problem = feature_problems.monotone(kind, seed, rounds, arms)
    return problem.regret(_played(make, problem.features, problem.costs, seed).arm)
