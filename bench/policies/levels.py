"""Regret when all arms' rewards move together, beside Thompson sampling in ten bins."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from policies.healing import CLICKS, COST, LONG, apart, costs, crossing, mean_regret, swapping
from support.report import Summary, Table, Tables
from worlds.faults import Curves, Floats, Noise, World, clicks, gaussian, lognormal

STILL = np.zeros(LONG)
WALK = np.random.default_rng(5).standard_normal(LONG).cumsum() / LONG**0.5


def _twelve_incidents() -> Floats:
    rng = np.random.default_rng(3)
    level = np.zeros(LONG)
    for start in rng.integers(0, LONG, 12):
        depth = rng.uniform(0.2, 0.8)
        level[start : start + rng.integers(200, 3000)] = -depth
    return level


INCIDENTS = _twelve_incidents()


def cycle(period: int) -> Floats:
    return np.sin(2 * np.pi * np.arange(LONG) / period)


def failing(x: Floats, t: Floats) -> list[Floats]:
    best, other = apart(x, t)
    return [best - 0.2 * (t >= LONG / 2), other]


def rare(x: Floats, t: Floats) -> Floats:
    return np.divide(crossing(x, t), 4)


def shifted(curves: Curves, level: Floats) -> World:
    return World(lambda x, t: curves(x, t) + level[t.astype(int)], gaussian(0.1), LONG)


def scaled(curves: Curves, factors: Floats, noise: Noise, settings: Mapping[str, Any]) -> World:
    return World(lambda x, t: curves(x, t) * factors[t.astype(int)], noise, LONG, settings)


def scaled_costs(factors: Floats) -> World:
    return scaled(costs, factors, lognormal(0.5), COST)


def replaced(world: World, reward: float, is_hit: Floats) -> World:
    return replace(world, spoil=lambda rewards, t: np.where(is_hit[t], reward, rewards))


IN_INCIDENTS = INCIDENTS != 0
TURNS = np.arange(LONG)
CASES = {
    "nothing moves": shifted(crossing, STILL),
    "twelve incidents": shifted(crossing, INCIDENTS),
    "a cycle of 1,000": shifted(crossing, 0.3 * cycle(1000)),
    "a cycle of 10,000": shifted(crossing, 0.3 * cycle(10_000)),
    "a random walk": shifted(crossing, 0.6 * WALK),
    "a swap, under a cycle": shifted(swapping, 0.3 * cycle(10_000)),
    "the best arm gets worse": shifted(failing, STILL),
    "the same, under a cycle": shifted(failing, 0.3 * cycle(10_000)),
    "costs: nothing moves": scaled_costs(1 + STILL),
    "costs: incidents": scaled_costs(np.exp(-3 * INCIDENTS)),
    "costs: a cycle": scaled_costs(1.5 ** cycle(10_000)),
    "clicks: nothing moves": scaled(rare, 1 + STILL, clicks, CLICKS),
    "clicks: none is logged in incidents": scaled(rare, 1.0 * (INCIDENTS == 0), clicks, CLICKS),
    "every reward is 0 in incidents": replaced(shifted(crossing, STILL), 0, IN_INCIDENTS),
    "costs: all time out in incidents": replaced(scaled_costs(1 + STILL), 30, IN_INCIDENTS),
    "costs: half of them do": replaced(
        scaled_costs(1 + STILL), 30, IN_INCIDENTS & (TURNS % 2 == 0)
    ),
    "costs: tenfold for 20 rounds in 700": scaled_costs(np.where(TURNS % 700 < 20, 10, 1)),
}
MAIN_CASES = (
    "nothing moves",
    "twelve incidents",
    "costs: nothing moves",
    "costs: incidents",
    "costs: all time out in incidents",
    "costs: half of them do",
    "costs: tenfold for 20 rounds in 700",
)


def shared_levels() -> Tables:
    """10 seeds of 100,000 rounds. `bench/policies/levels.py` defines the cases."""
    header = ["case", "IsotonicThompson", "binned Thompson"]
    rows = {
        name: [name, mean_regret(world), mean_regret(world, is_ours=False)]
        for name, world in CASES.items()
    }
    yield Summary("Regret in the main cases", header, [rows.pop(name) for name in MAIN_CASES])
    yield Table("Regret in the others", header, list(rows.values()))
