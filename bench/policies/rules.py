"""`best_rule`: its cost on real tables, its speed, and how often noise fools it."""

from __future__ import annotations

from functools import partial

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor

from isobandit import best_rule
from support.report import Summary, Table, Tables
from support.timing import geometric_mean, race, seconds
from worlds import feature_problems
from worlds.feature_problems import FIRST_REPORTED
from worlds.tables import TABLES, feature_tables_like, read

DRAWS = 400


def rules() -> Tables:
    """
    The first five tables have one context, and the rest are the run times of `feature_tables`.
    Boosting is scikit-learn's `HistGradientBoostingRegressor`, fitted to each of 4 arms on one
    thread. Pure noise has two equal arms and one feature, in 400 tables.
    """
    ratios = {}
    for name, columns in list(TABLES.items())[:-1]:
        table = read(name).select(columns).to_numpy().astype(float)
        value = best_rule(table[:, 0], table[:, 1:], maximize=False).value
        ratios[name] = value / table[:, 1:].mean(axis=0).min()
    for name, table in feature_tables_like("features/*").items():
        value = best_rule(table.features, table.costs, maximize=False).value
        ratios[name] = value / table.costs.mean(axis=0).min()
    rows = [[name, f"{ratio:.3f}"] for name, ratio in ratios.items()]
    yield Table("A rule's cost on unseen rows, over the best fixed arm's", ["table", "cost"], rows)

    values = np.array([*ratios.values()])
    row = [str(values.size), f"{geometric_mean(values):.2f}", str(np.count_nonzero(values > 1))]
    yield Summary("In all", ["tables", "geometric mean", "worse than that arm"], [row])

    x, costs, _ = feature_problems.monotone("clicks", FIRST_REPORTED, 10**6, arms=4, width=100)
    ours, theirs = race(
        partial(best_rule, x[: 10**5], costs[: 10**5]),
        lambda: [HistGradientBoostingRegressor().fit(x[: 10**5], y) for y in costs[: 10**5].T],
        rounds=1,
    )
    row = [f"{ours:.1f}", f"{theirs:.1f}", f"{seconds(partial(best_rule, x, costs)) / ours:.1f}"]
    yield Table(
        "Seconds on 10⁵ rows of 100 features",
        ["`best_rule`", "boosting", "10⁶ rows over 10⁵"],
        [row],
    )

    x, costs, _ = feature_problems.monotone("clicks", FIRST_REPORTED, 500, arms=16, width=1024)
    row = [f"{seconds(partial(best_rule, x, costs)):.1f}"]
    yield Table("Seconds on 500 rows of 1,024 features and 16 arms", ["`best_rule`"], [row])

    rows = [
        [f"{size:,}", f"{np.mean([_switches(size, seed) for seed in range(DRAWS)]):.1%}"]
        for size in (12, 500)
    ]
    yield Table("Rules that switch arms, on pure noise", ["rows", "share"], rows)


def _switches(size: int, seed: int) -> bool:
    rng = np.random.default_rng([FIRST_REPORTED, size, seed])
    x = rng.random(size)
    return len(set(best_rule(x, rng.normal(size=(size, 2)))(x))) > 1
