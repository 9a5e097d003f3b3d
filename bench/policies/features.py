"""`FeaturePolicy`, on real tables and drawn problems, beside their peers."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import joblib
import numpy as np

from isobandit import FeaturePolicy
from isobandit.experiments import replay
from policies import levels
from policies.feature_peers import Floats, KernelUCB, LinUCB, VowpalWabbit, ranked
from support.report import Summary, Table, Tables, mean_and_error
from support.timing import geometric_mean
from worlds import faults, feature_problems
from worlds.feature_problems import FIRST_REPORTED
from worlds.tables import FeatureTable, feature_tables_like

ROUNDS = 4000
TABLE_ROUNDS = 3000

# The files of each group, its seeds, and whether its rows are shuffled.
GROUPS = {
    "run times, shuffled": ("features/*", 3, True),
    "the same, in file order": ("features/*", 2, False),
    "classes": ("bakeoff/class-*", 2, True),
    "in time order": ("bakeoff/time-*", 2, False),
    "few jobs, many solvers": ("bakeoff/aslib-*", 3, True),
}
MOVING = (
    "nothing moves",
    "twelve incidents",
    "the best arm gets worse",
    "costs: nothing moves",
    "costs: incidents",
    "clicks: nothing moves",
    "clicks: none is logged in incidents",
)

Maker = Callable[[int, int], Any]  # From the number of arms and a seed to a policy.


def feature_tables() -> Tables:
    """
    Learning is included. A run has at most 3,000 rounds, and 2 or 3 seeds, so expect a figure to
    move by 2%. In file order, one try on a huge job can move it by more. `FeaturePolicy` has its
    defaults, with `target="mean"`. Each peer has one setting, and is given each feature's rank in
    the whole table, and a column for each value of text. Kernel UCB is exact, so its rounds grow
    ever slower. The tables of few jobs have 15 to 37 solvers, and at most 353 jobs.

    The run times are eight tables from ASlib, and one each from gunrock/loops and LMSYS RouteLLM.
    The classes are seven UCI and ELENA tables, and FrugalGPT's HEADLINES. Those in time order are
    nycflights13 and fpp2's elecdemand. The five of few jobs are ASlib's.
    """
    grids = {
        "FeaturePolicy": [partial(_ours, "mean")],
        "kernel UCB": _grid(KernelUCB, scale=["raw"], width=[1], noise=[0.1]),
        "LinUCB": _grid(LinUCB, scale=["raw"], width=[0.5], ridge=[0.3]),
        "Vowpal Wabbit": _grid(VowpalWabbit, scale=["log"], gamma=[100], rate=[0.1]),
    }
    rows = []
    for group, (pattern, seeds, is_shuffled) in GROUPS.items():
        tables = feature_tables_like(pattern)
        cases = [
            [partial(_score, table, seed, is_shuffled) for seed in range(seeds)]
            for table in tables.values()
        ]
        scores = np.array([_best(grid, cases) for grid in grids.values()])
        lost = np.count_nonzero(scores[0] > scores[1:].min(axis=0))
        means = [f"{mean:.3f}" for mean in geometric_mean(scores.T)]
        rows.append([group, *means, f"{lost} of {len(tables)}", f"{scores[0].max():.2f}"])
    header = ["tables", *grids, "lost to some peer", "our worst"]
    yield Summary("Wrong labels, or cost over the best fixed arm's", header, rows)


def feature_levels() -> Tables:
    """
    Cases of `shared_levels`, with two more features of noise, over 4 seeds. In the incidents of
    costs, a wrong choice itself costs up to 11 times as much.
    """
    rows = []
    for name in MOVING:
        jobs = (joblib.delayed(_moving_regret)(name, seed) for seed in range(4))
        rows.append([name, mean_and_error(joblib.Parallel(-1)(jobs))])
    yield Table("Regret under a shared level", ["case", "FeaturePolicy"], rows)


def feature_regret() -> Tables:
    """
    The geometric mean over drawn monotone problems of 2 to 8 features. LinUCB has the best of three
    widths. A row of few problems is rough: one run that settles on a worse arm can move it by a
    fifth.
    """
    rows = []
    for kind, (arms, rounds, count) in product(
        ["Cauchy", "clicks"], [(None, ROUNDS, 24), (16, ROUNDS, 8), (None, 100_000, 4)]
    ):
        seeds = range(FIRST_REPORTED, FIRST_REPORTED + count)
        cases = [[partial(_regret, kind, seed, rounds, arms)] for seed in seeds]
        scale, target = ("clipped", "quantile") if kind == "Cauchy" else ("raw", "mean")
        grids = [partial(_ours, target)], _grid(LinUCB, scale=[scale], width=[0.5, 1, 2], ridge=[1])
        ours, peer = (geometric_mean(_best(grid, cases)) for grid in grids)
        figures = [f"{ours:.1%}", f"{peer:.1%}", f"{ours / peer:.2f}"]
        rows.append([kind, str(arms or "2 to 4"), f"{rounds:,}", str(count), *figures])
    header = ["rewards", "arms", "rounds", "problems", "FeaturePolicy", "LinUCB", "ratio"]
    yield Table("Regret over even play's", header, rows)


def feature_speed() -> Tables:
    """The first rounds are the slowest, since refits are then frequent."""
    rows = [
        _speed("clicks", width=20, arms=4, rounds=10**6),
        _speed("clicks", width=2, arms=3, rounds=20_000),
        _speed("Cauchy", width=2, arms=3, rounds=20_000),
    ]
    header = ["rewards", "features", "arms", "rounds", "FeaturePolicy", "Vowpal Wabbit", "pause"]
    yield Table("A round with its refits, and the longest `update`", header, rows)


def _speed(kind: str, width: int, arms: int, rounds: int) -> list[str]:
    problem = feature_problems.monotone(kind, FIRST_REPORTED, rounds, arms, width)
    costs = problem.costs.tolist()
    policy = _ours("quantile" if kind == "Cauchy" else "mean", arms, 0)
    peer = VowpalWabbit(arms, 0, "raw", 100, 0.1)
    ours = []
    theirs = []
    longest = 0.0
    for block in np.arange(rounds).reshape(10, -1):  # They take turns.
        start = time.perf_counter()
        for row in block[:5000].tolist():
            arm = peer.choose(problem.features[row].tolist())
            peer.update(arm, costs[row][arm])
        theirs.append((time.perf_counter() - start) / block[:5000].size)
        start = last = time.perf_counter()
        for row in block.tolist():
            x = problem.features[row]
            arm = policy.choose(x).arm
            policy.update(x, arm, costs[row][arm])
            longest = max(longest, (now := time.perf_counter()) - last)
            last = now
        ours.append((last - start) / block.size)
    times = [f"{np.mean(each) * 1e6:.0f} µs" for each in (ours, theirs)]
    return [kind, str(width), str(arms), f"{rounds:,}", *times, f"{longest:.2f} s"]


def _ours(target: str, arms: int, seed: int) -> FeaturePolicy:
    return FeaturePolicy(range(arms), target=target, maximize=False, seed=seed)


def _grid(peer: Callable[..., Any], **values: list[Any]) -> list[Maker]:
    return [
        partial(peer, **dict(zip(values, each, strict=True))) for each in product(*values.values())
    ]


def _best(grid: list[Maker], cases: list[list[Callable[[Maker], float]]]) -> Floats:
    """The mean of each case's runs, under the one setting whose geometric mean is least."""
    jobs = (joblib.delayed(run)(make) for make in grid for runs in cases for run in runs)
    means = np.reshape(joblib.Parallel(-1)(jobs), (len(grid), len(cases), -1)).mean(axis=2)
    return means[np.log(means).mean(axis=1).argmin()]


def _score(table: FeatureTable, seed: int, is_shuffled: bool, make: Maker) -> float:
    size = len(table.costs)
    order = np.random.default_rng(seed).permutation(size) if is_shuffled else np.arange(size)
    rows = order[:TABLE_ROUNDS]
    costs = table.costs[rows]
    policy = make(costs.shape[1], seed)
    is_ours = isinstance(policy, FeaturePolicy)
    features = table.features[rows] if is_ours else ranked(table.with_dummies()[rows])
    paid = replay(features, costs, policy).reward.mean()
    return paid if table.is_classes else paid / costs.mean(axis=0).min()


class _WithNoise:
    """A policy that gets two features of noise beside the context."""

    def __init__(self, policy: FeaturePolicy, seed: int) -> None:
        self._policy = policy
        self._rng = np.random.default_rng([seed, 7])

    def choose_many(self, xs: Floats) -> Any:
        self._rows = np.column_stack([xs, self._rng.random((len(xs), 2))])
        return self._policy.choose_many(self._rows)

    def update_many(self, _: Floats, arms: Any, rewards: Floats) -> None:
        self._policy.update_many(self._rows, arms, rewards)


def _moving_regret(name: str, seed: int) -> float:
    world = levels.CASES[name]
    target = world.settings.get("target", "quantile")
    policy = FeaturePolicy(range(world.arms), target=target, maximize=world.maximize, seed=seed)
    return faults.play(world, _WithNoise(policy, seed), seed).regret


def _regret(kind: str, seed: int, rounds: int, arms: int | None, make: Maker) -> float:
    problem = feature_problems.monotone(kind, seed, rounds, arms)
    policy = make(problem.costs.shape[1], seed)
    features = problem.features if isinstance(policy, FeaturePolicy) else ranked(problem.features)
    return problem.regret(replay(features, problem.costs, policy).arm)
