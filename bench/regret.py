"""Regret over 100,000 rounds, beside general bandit libraries."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from held_out import HELD_OUT, STRESS
from isobandit import EpochElimination, IsotonicThompson
from isobandit.experiments import (
    PROBLEM_NAMES,
    Problem,
    Uniform,
    cauchy,
    gaussian,
    named_problem,
    study,
)
from peers import LinUCB, VowpalWabbit
from report import print_table

HORIZON = 100_000
OURS = "IsotonicThompson"
PEERS = {
    **{
        f"MABWiser, {hats} hats": lambda p, _, seed, hats=hats: LinUCB(len(p.arms), hats, seed)
        for hats in (8, 16, 40)
    },
    "Vowpal Wabbit": lambda p, _, seed: VowpalWabbit(len(p.arms), seed),
}
POLICIES = {
    OURS: lambda p, _, seed: IsotonicThompson(p.arms, seed=seed),
    **PEERS,
    "EpochElimination": lambda p, t, seed: EpochElimination(
        t, arms=p.arms, bounds=(0, 1), seed=seed
    ),
    "uniform": lambda p, _, seed: Uniform(p.arms, seed=seed),
}
SEEDS = dict.fromkeys(POLICIES, 10) | {"Vowpal Wabbit": 3}


def regret() -> None:
    cells = {
        f"{name}, {noise.__name__.title()}": partial(_cell, name, noise())
        for name in PROBLEM_NAMES
        for noise in (gaussian, cauchy)
    }
    _compare("Regret on the named problems, ± one standard error", cells)


def held_out() -> None:
    _compare("Regret on the held-out problems, ± one standard error", HELD_OUT)


def stress() -> None:
    _compare("Regret on the stress problems, ± one standard error", STRESS)


def _cell(name: str, noise: Any, horizon: int, seed: int) -> Problem:
    return named_problem(name, noise, horizon=horizon, seed=seed)


def _compare(title: str, problems: Mapping[str, Any]) -> None:
    tables = {
        name: study(problems, {name: policy}, HORIZON, replicates=SEEDS[name], jobs=-1)
        for name, policy in POLICIES.items()
    }
    columns = [_cells(table) for table in tables.values()]
    rows = [list(row) for row in zip(problems, *columns, strict=True)]
    for label, summary in [("sum", np.sum), ("geometric mean", lambda v: np.exp(np.log(v).mean()))]:
        values = {name: summary(table["regret"].to_numpy()) for name, table in tables.items()}
        best_peer = min(values[name] for name in PEERS)
        rows.append([f"**{label}**", *(f"{value:,.0f}" for value in values.values())])
        rows.append(["over the best peer's", *(f"{v / best_peer:.2f}" for v in values.values())])
    print_table(title, ["problem", *POLICIES], rows)


def _cells(table: pl.DataFrame) -> list[str]:
    return [f"{mean:,.0f} ± {error:.0f}" for mean, error in table["regret", "regret_se"].rows()]
