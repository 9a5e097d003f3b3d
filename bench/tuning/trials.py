"""Tries given constants. A setting is words such as "healing.retry=1", and "" is the defaults."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from functools import partial

import joblib
import numpy as np

from isobandit import FeaturePolicy, IsotonicThompson
from isobandit.experiments import replay
from support.report import Table
from tuning.constants import tuned
from worlds import faults, feature_problems, random_problems

# How many problems of each kind are drawn.
# By fault, and by whether a shared level moves.
FAULTS = {
    (None, False): 150,
    ("outage", False): 45,
    ("swap", False): 45,
    ("fall", False): 45,
    (None, True): 90,
    ("swap", True): 45,
    ("fall", True): 45,
}
# For each kind, how many are drawn, and one from its seed.
FEATURE_PROBLEMS = {
    "run times": (36, partial(feature_problems.run_times, rounds=1000)),
    "by family": (36, partial(feature_problems.run_times, rounds=1000, by_family=True)),
    "many solvers": (48, partial(feature_problems.run_times, rounds=400, arms=12)),
    "classes": (20, partial(feature_problems.classes, rounds=2000)),
    "Cauchy": (48, partial(feature_problems.monotone, "Cauchy", rounds=4000)),
    "clicks": (48, partial(feature_problems.monotone, "clicks", rounds=4000)),
}

REWARDS = ("quantile", "clicks", "costs")
HEALING_ROUNDS = 30_000


def try_healing(settings: Sequence[str]) -> None:
    def row(setting: str) -> list[str]:
        means = [
            _geometric_mean(partial(_healing_regret, setting, *case), count)
            for case, count in FAULTS.items()
        ]
        return [setting, *(f"{mean:.1f}" for mean in means)]

    names = [(fault or "no fault") + (", moving" if moves else "") for fault, moves in FAULTS]
    titles = ["constants", *names]
    print(Table("The geometric mean of regret", titles, [*map(row, settings)]))


def try_features(settings: Sequence[str]) -> None:
    def row(setting: str) -> list[str]:
        means = [
            _geometric_mean(partial(_feature_regret, setting, kind), count)
            for kind, (count, _) in FEATURE_PROBLEMS.items()
        ]
        return [setting, *(f"{mean:.1%}" for mean in means)]

    titles = ["constants", *FEATURE_PROBLEMS]
    print(Table("The geometric mean of regret over even play's", titles, [*map(row, settings)]))


def _healing_regret(setting: str, fault: str | None, moves: bool, seed: int) -> float:
    kind = REWARDS[seed % len(REWARDS)]
    world = random_problems.world(kind, seed, HEALING_ROUNDS, fault)
    if moves:
        world = random_problems.with_shared_level(world, kind, seed)
    make = tuned(IsotonicThompson, _constants(setting))
    return faults.play(world, make(range(world.arms), seed=seed, **world.settings), seed).regret


def _feature_regret(setting: str, kind: str, seed: int) -> float:
    _, draw = FEATURE_PROBLEMS[kind]
    problem = draw(seed)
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
