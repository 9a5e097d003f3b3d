"""Searches for `IsotonicThompson`'s constants, on randomly drawn problems only.

Each step draws a problem, nudges every constant up or down at random, and runs the policy with
those nudges and with their opposites. The difference is a noisy gradient (Spall's SPSA).
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from operator import attrgetter

import joblib
import numpy as np

from isobandit import DataWarning, IsotonicThompson
from isobandit.experiments import replay, simulate
from tuning.constants import tuned
from worlds import random_problems

DECIDING = ["greed", "hedge", "hedge_power", "floor", "temper"]
PRIORS = [
    *(f"smooth.{name}" for name in ("log_weight", "bends", "turns", "jumps", "jump_size")),
    *(f"{prior}.{name}" for prior in ("steps", "rough") for name in ("jumps", "jump_size")),
    *("rough.log_weight", "flat"),
]
CONSTANTS = {
    "quantile": [*DECIDING, *PRIORS, "blur", "sparsity_rows", "tail"],
    "clicks": ["margin", "errors", *DECIDING],
    "costs": [
        *("dispersion_rows", "cost_dispersion", "residual_cap", "log_position", "top_cells"),
        *("cost_power", "headroom", "risk", "steps.restarts"),
    ],
}
SHARES = ("greed", "flat", "temper", "log_position")  # These move by their log-odds,
POWERS = ("hedge_power", "top_cells")  # and these by a third as much as the rest.
NUDGE = 0.45
PAIRS_A_STEP = 20


def regret(kind: str, seed: int, constants: Mapping[str, float]) -> float:
    make = tuned(IsotonicThompson, constants)
    warnings.simplefilter("ignore", DataWarning)
    rng = np.random.default_rng([seed, 1])
    if kind == "costs":
        sizes, times = random_problems.cost_table(rng)
        policy = make(range(times.shape[1]), target="mean", maximize=False, seed=seed)
        return replay(sizes, times, policy).reward.mean() / times.mean(axis=0).min()
    draw = random_problems.click_problem if kind == "clicks" else random_problems.quantile_problem
    problem = draw(rng)
    policy = make(problem.arms, target=problem.target, seed=seed)
    return simulate(problem, policy, 60_000, seed=seed, batch=300).total_regret


def moved(name: str, value: float, step: float) -> float:
    if name.endswith("log_weight"):
        return value + 2 * step
    if name in SHARES:
        return float(1 / (1 + (1 / value - 1) * np.exp(-1.5 * step)))
    return float(value * np.exp(step / 3 if name in POWERS else step))


def search(kind: str, steps: int, rate: float, first_seed: int) -> None:
    names = CONSTANTS[kind]
    rng = np.random.default_rng(first_seed)
    start = attrgetter(*names)(IsotonicThompson._tuning)

    def at(moves: np.ndarray) -> dict[str, float]:
        return {name: moved(name, *pair) for name, *pair in zip(names, start, moves, strict=True)}

    place = np.zeros(len(names))
    with joblib.Parallel(-1) as parallel:
        for step in range(steps):
            signs = rng.choice([-1, 1], (PAIRS_A_STEP, len(names)))
            runs = parallel(
                joblib.delayed(regret)(kind, seed, at(place + side * NUDGE * row))
                for row, seed in zip(signs, rng.integers(2**31, size=len(signs)), strict=True)
                for side in (1, -1)
            )
            # A ratio, not its logarithm, so that rare bad runs count as they do in a mean.
            losses = np.sinh(np.log(np.divide(runs[::2], runs[1::2]))).clip(-2, 2)
            place -= rate * (losses[:, None] * signs).mean(axis=0)
            print(step, *(f"{name}={value:.3g}" for name, value in at(place).items()), flush=True)
