"""Regret when something goes wrong, beside Thompson sampling in ten bins."""

from __future__ import annotations

from collections.abc import Mapping

import joblib
import numpy as np

from isobandit import IsotonicThompson
from support.report import Summary, Table, Tables, mean_and_error
from worlds import random_problems
from worlds.faults import Floats, Outage, Outcome, World, clicks, gaussian, lognormal, play

SEEDS = 10
LONG = 100_000
MEAN = {"target": "mean"}
COST = MEAN | {"maximize": False}
CLICKS = MEAN | {"reward_range": (0, 1)}


def crossing(x: Floats, _: Floats) -> list[Floats]:
    return [0.2 + 0.6 * x, 0.4 + 0.2 * x]


def apart(x: Floats, _: Floats) -> list[Floats]:
    return [0.5 + 0.3 * x, 0.4 + 0.3 * x]


def costs(x: Floats, _: Floats) -> list[Floats]:
    return [1 + 4 * x, 2 + 2 * x]


def swapping(x: Floats, t: Floats) -> Floats:
    return np.where(t < 50_000, crossing(x, t), crossing(x, t)[::-1])


FAULTS = {
    "the arms swap at round 50,000": World(swapping, gaussian(0.1), LONG),
    "costs turn negative": World(
        lambda x, t: np.subtract(costs(x, t), 4 * (t >= 5000)), gaussian(0.2), settings=COST
    ),
    "100 is added to every cost": World(costs, gaussian(1), settings=COST).shifted(100),
    "a freak on a third arm": World(
        lambda x, t: [*crossing(x, t), -0.5], gaussian(0.1), 20_000, MEAN, Outage(2, 1, -1e9)
    ),
    "the best arm's first 20 plays fail: median": World(
        apart, gaussian(0.1), LONG, outage=Outage(0, 20, 0)
    ),
    "the same: costs": World(
        lambda x, _: [1 + x, 1.5 + x], lognormal(0.5), LONG, COST, Outage(0, 20, 30)
    ),
    "the same: clicks": World(apart, clicks, LONG, CLICKS, Outage(0, 20, 0)),
    "a new range of contexts opens": World(
        lambda x, _: [3 - 4 * x, 2 - 2 * x],
        gaussian(0.2),
        settings=COST | {"increasing": False},
        contexts=lambda uniforms, t: np.where(t < 5000, 0.3, 1) * uniforms,
    ),
}
SHIFTED = {
    "latencies 2 apart": World(lambda x, _: [0 * x, 2 + 0 * x], gaussian(10), settings=COST),
    "crossing costs, Gaussian": World(costs, gaussian(1), settings=COST),
    "crossing costs, log-normal": World(costs, lognormal(0.5), settings=COST),
    "rare clicks": World(lambda x, t: np.divide(crossing(x, t), 10), clicks, settings=MEAN),
}


class BinnedThompson:
    """Student's t in each tenth of [0, 1], or a beta distribution for clicks."""

    def __init__(self, world: World, seed: int) -> None:
        self._better = 1 if world.maximize else -1
        self._is_clicks = world.noise is clicks
        self._rng = np.random.default_rng([seed, 2])
        self._moments = np.zeros((3, 10, world.arms))

    def choose_many(self, xs: Floats) -> Floats:
        rows, sums, squares = self._moments[:, (10 * xs).astype(int)]
        if self._is_clicks:
            return self._rng.beta(1 + sums, 1 + rows - sums).argmax(axis=1)
        counted = np.maximum(rows, 1)
        freedom = np.maximum(rows - 1, 1)
        errors = np.sqrt(np.maximum(squares - sums**2 / counted, 0) / freedom / counted)
        draws = self._better * sums / counted + errors * self._rng.standard_t(freedom)
        return np.where(rows < 3, 1e300 * self._rng.random(rows.shape), draws).argmax(axis=1)

    def update_many(self, xs: Floats, arms: Floats, rewards: Floats) -> None:
        for power, moment in enumerate(self._moments):
            np.add.at(moment, ((10 * xs).astype(int), arms), rewards**power)


def healing() -> Tables:
    """10 seeds. `bench/policies/healing.py` defines the cases."""
    rows = [
        [name, mean_regret(world), mean_regret(world, is_ours=False)]
        for name, world in FAULTS.items()
    ]
    yield Summary("Regret under faults", ["case", "IsotonicThompson", "binned Thompson"], rows)


def shifts() -> Tables:
    """A mean target over 10 seeds, by the constant that is added to every reward."""
    constants = [0, -3, 3, 200, 10**9]
    rows = [[name, *(mean_regret(w.shifted(c)) for c in constants)] for name, w in SHIFTED.items()]
    yield Table("Regret with a constant added", ["case", *(f"{c:,}" for c in constants)], rows)


def false_alarms() -> Tables:
    """Drawn problems that never change, each of 30,000 rounds."""
    worlds = {
        kind: [random_problems.world(kind, 10**6 + seed, 30_000) for seed in range(100)]
        for kind in ("quantile", "clicks", "costs")
    }
    rows = [
        [kind, str(sum(run.changes > 0 for run in _runs(dict(enumerate(drawn)))))]
        for kind, drawn in worlds.items()
    ]
    yield Table("Runs that warn of a change, or of a moving level", ["rewards", "of 100"], rows)


def run(world: World, seed: int, is_ours: bool = True) -> Outcome:
    ours = IsotonicThompson(range(world.arms), seed=seed, **world.settings)
    return play(world, ours if is_ours else BinnedThompson(world, seed), seed)


def _runs(worlds: Mapping[int, World], is_ours: bool = True) -> list[Outcome]:
    return joblib.Parallel(-1)(joblib.delayed(run)(w, seed, is_ours) for seed, w in worlds.items())


def mean_regret(world: World, is_ours: bool = True) -> str:
    runs = _runs(dict.fromkeys(range(SEEDS), world), is_ours)
    return mean_and_error([each.regret for each in runs])
