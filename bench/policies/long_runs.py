"""A default policy over 10⁷ rounds: its size, its pauses, its regret, and a late failure."""

from __future__ import annotations

import pickle
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

import joblib
import numpy as np

from isobandit import DataWarning, IsotonicThompson
from isobandit.experiments import named_problem
from policies.healing import SEEDS, apart, crossing
from support.report import Table, Tables, mean_and_error
from worlds.faults import Curves, Floats

BATCH = 1000
EARLY = 500_000
ROUNDS = 10**7
FAILURE = 4 * 10**6
AFTER_FAILURE = 500_000


class Batch(NamedTuple):
    rounds: int  # So far.
    arms: Floats
    regret: float
    seconds: float


def long_growth() -> Tables:
    """The default policy on `cross`, with and without a shared cycle of height 0.3."""
    rows = []
    for height in (0, 0.3):
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:  # For its own peak of memory.
            rows += fresh.submit(_growth, height).result()
    header = ["shared cycle", "rounds", "saved, MB", "peak, MB", "longest pause, ms", "µs a round"]
    yield Table("Growth, in batches of 1,000", header, rows)


def long_runs() -> Tables:
    """The default policy under Cauchy noise, over 10 seeds. An arm fails near round 4·10⁶."""
    rows = []
    for name in ("cross", "gap", "wave", "stairs"):
        regrets = joblib.Parallel(-1)(joblib.delayed(_regret)(name, s) for s in range(SEEDS))
        rows.append([name, mean_and_error(regrets)])
    yield Table("Regret at 10⁷ rounds", ["problem", "regret"], rows)

    rows = []
    for name, curves in [("one of two favourites", crossing), ("the only favourite", apart)]:
        for height in (0, 0.3):
            plays = joblib.Parallel(-1)(
                joblib.delayed(_plays_after_failure)(curves, height, seed) for seed in range(SEEDS)
            )
            rows.append([name, f"{height}", f"{np.mean(plays):,.0f}", f"{max(plays):,}"])
    yield Table("Plays of an arm after it fails", ["arm", "shared cycle", "mean", "worst"], rows)


def _played(policy: IsotonicThompson, curves: Curves, rounds: int, seed: int) -> Iterator[Batch]:
    """Under Cauchy noise of scale 0.1."""
    warnings.simplefilter("ignore", DataWarning)
    rng = np.random.default_rng([seed, 1])
    places = np.arange(BATCH)
    for start in range(0, rounds, BATCH):
        xs = rng.random(BATCH)
        values = np.array(curves(xs, start + places))
        rewards = values + 0.1 * rng.standard_cauchy(BATCH)
        began = time.perf_counter()
        arms = policy.choose_many(xs).arm
        policy.update_many(xs, arms, rewards[arms, places])
        seconds = time.perf_counter() - began
        regret = float(np.sum(values.max(axis=0) - values[arms, places]))
        yield Batch(start + BATCH, arms, regret, seconds)


def _under_cycle(curves: Curves, height: float) -> Curves:
    return lambda x, t: curves(x, t) + height * np.sin(2 * np.pi * t / 10_000)


def _growth(height: float) -> list[list[str]]:
    policy = IsotonicThompson(seed=0)
    before = _resident_bytes("VmRSS")
    pauses = []
    rows = []
    for batch in _played(policy, _under_cycle(crossing, height), ROUNDS, seed=0):
        pauses.append(batch.seconds)
        if batch.rounds in (EARLY, ROUNDS):
            peak = _resident_bytes("VmHWM") - before
            saved = len(pickle.dumps(policy))
            sizes = [f"{saved / 1e6:.1f}", f"{peak / 1e6:.0f}"]
            times = [f"{max(pauses) * 1e3:.0f}", f"{sum(pauses) / batch.rounds * 1e6:.1f}"]
            rows.append([f"{height}", f"{batch.rounds:,}", *sizes, *times])
    return rows


def _resident_bytes(field: str) -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0])


def _regret(name: str, seed: int) -> float:
    problem = named_problem(name)
    batches = _played(IsotonicThompson(seed=seed), lambda x, _: problem._values(x), ROUNDS, seed)
    return sum(batch.regret for batch in batches)


def _plays_after_failure(curves: Curves, height: float, seed: int) -> int:
    """The failure comes at another point between two refits for each seed."""
    failure = FAILURE + 3 * BATCH * seed

    def failing(x: Floats, t: Floats) -> list[Floats]:
        first, other = curves(x, t)
        return [first - 0.5 * (t >= failure), other]

    policy = IsotonicThompson(seed=seed)
    batches = _played(policy, _under_cycle(failing, height), failure + AFTER_FAILURE, seed)
    return sum(int(np.sum(batch.arms == 0)) for batch in batches if batch.rounds > failure)
