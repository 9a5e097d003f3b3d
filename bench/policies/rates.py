"""Regret decade by decade: the policy of docs/rates.md, and the paper's with convex bands."""

from __future__ import annotations

import warnings
from functools import partial
from typing import Any

import numpy as np

from isobandit import DataWarning, EpochElimination, IsotonicThompson, SignBand, confidence_band
from isobandit.experiments import Problem, named_problem, replicate, simulate, study
from support.report import Summary, Table, Tables, with_error

SEEDS = 10
MARKS = (2_000, 20_000, 200_000, 2_000_000, 10_000_000)
PROBLEMS = {
    "jump": Problem([lambda x: 0.25 + 0.5 * (x > 0.6), lambda x: 0.45 + 0.15 * (x > 0.6)]),
    **{name: named_problem(name) for name in ("gap", "stairs", "cross")},
}
PARABOLAS = Problem([lambda x: 0.3 + 0.3 * x**2, lambda x: 0.1 + 0.8 * x**2])


def explored_rates() -> Tables:
    """
    Cauchy noise, over 10 seeds. In `jump`, the arms are 0.25 and 0.45 up to x = 0.6, and then 0.75
    and 0.6.
    """
    table = replicate(_run, {"problem": list(PROBLEMS)}, replicates=SEEDS, jobs=-1)
    rows = [
        [
            row["problem"],
            *(_cell(row, str(mark)) for mark in MARKS),
            f"{row['uncertain']:.3%}",
            f"{row['warned'] * SEEDS:.0f}",
        ]
        for row in table.iter_rows(named=True)
    ]
    header = ["problem", *(f"{mark:,}" for mark in MARKS), "Unc at the end", "runs that warn"]
    yield Summary("Regret so far, with `explore=0.5`", header, rows)


def convex_epochs() -> Tables:
    """
    `EpochElimination`, by its horizon and its bands, over 10 seeds. The parabolas are 0.3 + 0.3x²
    and 0.1 + 0.8x².
    """
    methods = {"monotone": SignBand(), "convex": partial(confidence_band, curvature="convex")}
    policies = {name: partial(_epochs, method) for name, method in methods.items()}
    problems = {"cross": PROBLEMS["cross"], "gap": PROBLEMS["gap"], "parabolas": PARABOLAS}
    horizons = (10**5, 10**6)
    table = study(problems, policies, horizons, replicates=SEEDS, batch=10_000, jobs=-1)
    rows = []
    for problem in problems:
        cells = table.filter(problem=problem).sort("horizon", maintain_order=True)
        rows.append([problem, *(_cell(row, "regret") for row in cells.iter_rows(named=True))])
    header = ["problem", *(f"{horizon:,}: {name}" for horizon in horizons for name in methods)]
    yield Table("The regret of the paper's policy", header, rows)


def _run(problem: str, seed: int) -> dict[str, float]:
    policy = IsotonicThompson(explore=0.5, seed=seed)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        run = simulate(PROBLEMS[problem], policy, MARKS[-1], seed=seed, batch=1000)
    assert run.uncertain is not None
    regrets = {str(mark): float(np.interp(mark, run.rounds, run.regret)) for mark in MARKS}
    return regrets | {"uncertain": run.uncertain[-1], "warned": bool(caught)}


def _epochs(method: Any, problem: Problem, horizon: int, seed: int) -> EpochElimination:
    return EpochElimination(horizon, method=method, bounds=(0, 1), seed=seed)


def _cell(row: dict[str, Any], name: str) -> str:
    return with_error(row[name], row[f"{name}_se"])
