"""The cost of a round of `IsotonicThompson` on `cross`, beside Vowpal Wabbit's."""

from __future__ import annotations

import time
from functools import partial

import numpy as np
from numpy.typing import NDArray

from isobandit import IsotonicThompson
from isobandit.experiments import named_problem
from policies.peers import VowpalWabbit
from support.report import Summary, Table, Tables
from support.timing import race

Floats = NDArray[np.float64]

N = 10**6
EARLY = 10_000
PEER_ROUNDS = 50_000  # Its cost does not grow with the rounds.


def decisions() -> Tables:
    """`IsotonicThompson` on `cross`, beside Vowpal Wabbit."""
    xs, rewards = _rounds(N)
    rows = list(zip(xs.tolist(), rewards.T.tolist(), strict=True))
    ours = {
        "`choose` and `update`": partial(_one_by_one, rows),
        "batches of 100": partial(_in_batches, xs, rewards, 100),
        "batches of 1,000": partial(_in_batches, xs, rewards, 1000),
    }
    peer, *times = race(partial(_peer, rows[:PEER_ROUNDS]), *ours.values(), rounds=3)
    costs = {"Vowpal Wabbit": peer / PEER_ROUNDS} | dict(
        zip(ours, np.divide(times, N), strict=True)
    )
    yield Summary(
        f"A round, with refits averaged over {N:,}",
        ["calls", "µs", "share of Vowpal Wabbit's"],
        [
            [name, f"{c * 1e6:.1f}", f"1/{costs['Vowpal Wabbit'] / c:.0f}"]
            for name, c in costs.items()
        ],
    )

    choosing, updating = _latencies(rows)
    yield Table(
        "Pauses",
        ["measure", "value"],
        [
            ["`choose`, median", f"{np.median(choosing) * 1e6:.1f} µs"],
            ["`choose`, 99th percentile", f"{np.quantile(choosing, 0.99) * 1e6:.1f} µs"],
            ["longest `update`, up to 10⁶ observations", f"{updating.max() * 1e3:.0f} ms"],
        ],
    )


def early_rounds() -> Tables:
    """Refits are frequent at first. Each arm is a line, and is best somewhere."""
    rows = []
    for arms in (2, 32, 256):
        rng = np.random.default_rng(0)
        xs = rng.random(EARLY)
        slopes = np.linspace(0.4, 0.8, arms)
        # Tangents of a parabola, so that each arm is best somewhere; two of them are `cross`.
        starts = 0.5 - slopes / 2 - 1.25 * (slopes - 0.6) ** 2 + 0.05
        rewards = starts + slopes * xs[:, None] + 0.1 * rng.standard_cauchy((EARLY, arms))
        table = list(zip(xs.tolist(), rewards.tolist(), strict=True))
        some = table[: EARLY * 2 // arms + 300]
        peer, ours = race(
            partial(_peer, some), partial(_one_by_one, table), rounds=5 if arms < 99 else 1
        )
        peer /= len(some)
        ours /= EARLY
        rows.append([str(arms), f"{ours * 1e6:.0f}", f"{peer * 1e6:,.0f}", f"{ours / peer:.2f}"])
    header = ["arms", "µs a round", "Vowpal Wabbit", "ratio"]
    yield Table(f"A policy's first {EARLY:,} rounds", header, rows)


def _rounds(size: int) -> tuple[Floats, Floats]:
    return named_problem("cross")._draw(size, np.random.default_rng(0))


def _peer(rows: list[tuple[float, list[float]]]) -> None:
    policy = VowpalWabbit(len(rows[0][1]), seed=0)
    for x, rewards in rows:
        arm = policy.choose(x)
        policy.update(arm, rewards[arm])


def _one_by_one(rows: list[tuple[float, list[float]]]) -> None:
    policy = IsotonicThompson(range(len(rows[0][1])), seed=0)
    for x, rewards in rows:
        arm = policy.choose(x).arm
        policy.update(x, arm, rewards[arm])


def _in_batches(xs: Floats, rewards: Floats, size: int) -> None:
    policy = IsotonicThompson(seed=0)
    for start in range(0, xs.size, size):
        rows = slice(start, start + size)
        arms = policy.choose_many(xs[rows]).arm
        policy.update_many(xs[rows], arms, np.where(arms, rewards[1, rows], rewards[0, rows]))


def _latencies(rows: list[tuple[float, list[float]]]) -> tuple[Floats, Floats]:
    policy = IsotonicThompson(seed=0)
    choosing, updating = np.empty((2, len(rows)))
    for step, (x, rewards) in enumerate(rows):
        start = time.perf_counter()
        arm = policy.choose(x).arm
        middle = time.perf_counter()
        policy.update(x, arm, rewards[arm])
        updating[step] = time.perf_counter() - middle
        choosing[step] = middle - start
    return choosing, updating
