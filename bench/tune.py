"""Searches for the policy's constants, on randomly drawn problems only.

Each step draws a problem, nudges every constant up or down at random, and runs the policy with
those nudges and with their opposites. The difference is a noisy gradient (Spall's SPSA).
"""

from __future__ import annotations

import argparse
import warnings
from collections.abc import Mapping

import joblib
import numpy as np

from isobandit import DataWarning, IsotonicThompson
from isobandit.experiments import replay, simulate
from isobandit.policies._thompson import tuning
from worlds import random_problems

DECIDING = ["GREED", "DOUBT", "DOUBT_POWER", "FLOOR", "TEMPER"]
PRIORS = [
    *(f"SMOOTH.{name}" for name in ("log_weight", "bends", "turns", "jumps", "jump_size")),
    *(f"{prior}.{name}" for prior in ("STEPS", "ROUGH") for name in ("jumps", "jump_size")),
    *("ROUGH.log_weight", "FLAT"),
]
CONSTANTS = {
    "quantile": [*DECIDING, *PRIORS, "BLUR", "SPARSITY_ROWS", "TAIL"],
    "clicks": ["MARGIN", "ERRORS", *DECIDING],
    "costs": [
        *("DISPERSION_ROWS", "COST_DISPERSION", "RESIDUAL_CAP", "LOG_POSITION", "TOP_CELLS"),
        *("THRIFT", "HEADROOM", "RISK", "STEPS.restarts"),
    ],
}
SHARES = ("GREED", "FLAT", "TEMPER", "LOG_POSITION")  # These move by their log-odds.
NUDGE = 0.45
PAIRS_A_STEP = 20


def regret(kind: str, seed: int, constants: Mapping[str, float]) -> float:
    for name, value in constants.items():
        prior, _, field = name.partition(".")
        setattr(
            tuning, prior, getattr(tuning, prior)._replace(**{field: value}) if field else value
        )
    warnings.simplefilter("ignore", DataWarning)
    rng = np.random.default_rng([seed, 1])
    if kind == "costs":
        sizes, times = random_problems.cost_table(rng)
        policy = IsotonicThompson(range(times.shape[1]), target="mean", maximize=False, seed=seed)
        return replay(sizes, times, policy).reward.mean() / times.mean(axis=0).min()
    draw = random_problems.click_problem if kind == "clicks" else random_problems.quantile_problem
    problem = draw(rng)
    policy = IsotonicThompson(problem.arms, target=problem.target, seed=seed)
    return simulate(problem, policy, 60_000, seed=seed, batch=300).total_regret


def moved(name: str, value: float, step: float) -> float:
    if name.endswith("log_weight"):
        return value + 2 * step
    if name in SHARES:
        return float(1 / (1 + (1 / value - 1) * np.exp(-1.5 * step)))
    return float(value * np.exp(step / 3 if name in ("DOUBT_POWER", "TOP_CELLS") else step))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=CONSTANTS)
    parser.add_argument("--steps", type=int, default=100)
    parser.add_argument("--rate", type=float, default=0.5)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    names = CONSTANTS[options.kind]
    rng = np.random.default_rng(options.seed)
    parts = [name.partition(".") for name in names]
    start = [getattr(getattr(tuning, a), b) if b else getattr(tuning, a) for a, _, b in parts]

    def at(steps: np.ndarray) -> dict[str, float]:
        return {name: moved(name, *pair) for name, *pair in zip(names, start, steps, strict=True)}

    place = np.zeros(len(names))
    with joblib.Parallel(-1) as parallel:
        for step in range(options.steps):
            signs = rng.choice([-1, 1], (PAIRS_A_STEP, len(names)))
            runs = parallel(
                joblib.delayed(regret)(options.kind, seed, at(place + side * NUDGE * row))
                for row, seed in zip(signs, rng.integers(2**31, size=len(signs)), strict=True)
                for side in (1, -1)
            )
            # A ratio, not its logarithm, so that rare bad runs count as they do in a mean.
            losses = np.sinh(np.log(np.divide(runs[::2], runs[1::2]))).clip(-2, 2)
            place -= options.rate * (losses[:, None] * signs).mean(axis=0)
            print(step, *(f"{name}={value:.3g}" for name, value in at(place).items()), flush=True)


if __name__ == "__main__":
    main()
