"""Tries values of the healing constants on randomly drawn problems, with and without faults.

python bench/tune_healing.py "" "MOST_QUOTA=25" "MOST_QUOTA=25 RETRY=1"
"""

from __future__ import annotations

import sys

import joblib
import numpy as np

from isobandit.policies._thompson import tuning
from policies.healing import run
from support.report import print_table
from worlds import random_problems

PROBLEMS = {None: 150, "outage": 45, "cycle": 45, "swap": 45}
KINDS = ("quantile", "clicks", "costs")
ROUNDS = 30_000


def regret(setting: str, fault: str | None, seed: int) -> float:
    constants = {name: float(value) for name, value in (w.split("=") for w in setting.split())}
    usual = {name: getattr(tuning, name) for name in constants}
    vars(tuning).update(constants)
    try:
        return run(random_problems.world(KINDS[seed % 3], seed, ROUNDS, fault), seed).regret
    finally:
        vars(tuning).update(usual)


def summary(setting: str, fault: str | None) -> str:
    jobs = (joblib.delayed(regret)(setting, fault, seed) for seed in range(PROBLEMS[fault]))
    return f"{np.exp(np.log(joblib.Parallel(-1)(jobs)).mean()):.1f}"


if __name__ == "__main__":
    print_table(
        "The geometric mean of regret",
        ["constants", *(fault or "no fault" for fault in PROBLEMS)],
        ([each, *(summary(each, fault) for fault in PROBLEMS)] for each in sys.argv[1:]),
    )
