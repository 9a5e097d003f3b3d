"""Tries given constants. A setting is words such as "healing.retry=1", and "" is the defaults."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from functools import partial

import joblib
import numpy as np

from isobandit import FeaturePolicy, IsotonicThompson
from isobandit.experiments import replay
from support.report import print_table
from tuning.constants import tuned
from worlds import faults, feature_problems, random_problems

# How many problems of each kind are drawn.
FAULTS = {None: 150, "outage": 45, "cycle": 45, "swap": 45}
FEATURE_PROBLEMS = {"run times": 36, "Cauchy": 12, "clicks": 12}

REWARDS = ("quantile", "clicks", "costs")
HEALING_ROUNDS = 30_000
FEATURE_ROUNDS = 1000


def try_healing(settings: Sequence[str]) -> None:
    def row(setting: str) -> list[str]:
        means = [
            _geometric_mean(partial(_healing_regret, setting, fault), count)
            for fault, count in FAULTS.items()
        ]
        return [setting, *(f"{mean:.1f}" for mean in means)]

    titles = ["constants", *(fault or "no fault" for fault in FAULTS)]
    print_table("The geometric mean of regret", titles, map(row, settings))


def try_features(settings: Sequence[str]) -> None:
    def row(setting: str) -> list[str]:
        means = [
            _geometric_mean(partial(_feature_regret, setting, kind), count)
            for kind, count in FEATURE_PROBLEMS.items()
        ]
        return [setting, *(f"{mean:.1%}" for mean in means)]

    titles = ["constants", *FEATURE_PROBLEMS]
    print_table("Regret over even play's: the geometric mean", titles, map(row, settings))


def _healing_regret(setting: str, fault: str | None, seed: int) -> float:
    world = random_problems.world(REWARDS[seed % len(REWARDS)], seed, HEALING_ROUNDS, fault)
    make = tuned(IsotonicThompson, _constants(setting))
    return faults.play(world, make(range(world.arms), seed=seed, **world.settings), seed).regret


def _feature_regret(setting: str, kind: str, seed: int) -> float:
    if kind == "run times":
        problem = feature_problems.run_times(seed, FEATURE_ROUNDS)
    else:
        problem = feature_problems.monotone(kind, seed, FEATURE_ROUNDS)
    target = "quantile" if kind == "Cauchy" else "mean"
    make = tuned(FeaturePolicy, _constants(setting))
    policy = make(range(problem.costs.shape[1]), target=target, maximize=False, seed=seed)
    return problem.regret(replay(problem.features, problem.costs, policy).arm)


def _constants(setting: str) -> dict[str, object]:
    pairs = (word.split("=") for word in setting.split())
    return {name: ast.literal_eval(value) for name, value in pairs}


def _geometric_mean(regret: Callable[[int], float], seeds: int) -> float:
    regrets = joblib.Parallel(-1)(joblib.delayed(regret)(seed) for seed in range(seeds))
    return float(np.exp(np.log(regrets).mean()))
