"""Tries values of `FeaturePolicy`'s constants, on randomly drawn problems that are never reported.

python bench/tune_features.py "" "RELEVANCE=0" "PRIORS=PRIORS[:1]"
"""

from __future__ import annotations

import sys

import joblib
import numpy as np

from isobandit import FeaturePolicy
from isobandit.experiments import replay
from isobandit.policies._features import tuning
from support.report import print_table
from worlds import feature_problems

PROBLEMS = {"run times": 36, "Cauchy": 12, "clicks": 12}
ROUNDS = 1000


def regret(setting: str, kind: str, seed: int) -> float:
    constants = {k: eval(v, dict(vars(tuning))) for k, v in (w.split("=") for w in setting.split())}
    usual = {name: getattr(tuning, name) for name in constants}
    if kind == "run times":
        problem = feature_problems.run_times(seed, ROUNDS)
    else:
        problem = feature_problems.monotone(kind, seed, ROUNDS)
    target = "quantile" if kind == "Cauchy" else "mean"
    arms = range(problem.costs.shape[1])
    vars(tuning).update(constants)
    try:
        policy = FeaturePolicy(arms, target=target, maximize=False, seed=seed)
        return problem.regret(replay(problem.features, problem.costs, policy).arm)
    finally:
        vars(tuning).update(usual)


def summary(setting: str, kind: str) -> str:
    jobs = (joblib.delayed(regret)(setting, kind, seed) for seed in range(PROBLEMS[kind]))
    return f"{np.exp(np.log(joblib.Parallel(-1)(jobs)).mean()):.1%}"


if __name__ == "__main__":
    rows = ([each, *(summary(each, kind) for kind in PROBLEMS)] for each in sys.argv[1:])
    print_table("Regret over even play's: the geometric mean", ["constants", *PROBLEMS], rows)
