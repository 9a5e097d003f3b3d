"""Forgetting, and saving while decisions go on."""

from __future__ import annotations

import pickle
import tempfile
import threading
import time
from functools import partial
from pathlib import Path
from typing import Any

import bayesianbandits as bb
import joblib
import numpy as np

from isobandit import IsotonicThompson
from isobandit.experiments import named_problem, replay
from policies.peers import BayesianBandits, hat_features
from support.report import Table, Tables, mean_and_error
from support.timing import seconds

SEEDS = 10
HALF_LIFE = 2000
ROUNDS = 60_000
SWAP = 50_000


def _discounting(seed: int) -> BayesianBandits:
    """Each arm's model fades with its own rows. An arm has half of them, so its rate is doubled."""
    forgetting = bb.ExponentialForgetting(0.5 ** (2 / HALF_LIFE))
    model = partial(bb.NormalRegressor, alpha=0.1, beta=1 / 0.25**2, forgetting=forgetting)
    clipped = partial(np.clip, a_min=0, a_max=1)
    return BayesianBandits([0, 1], model, partial(hat_features, hats=8), seed, clipped)


POLICIES = {
    "no half-life": lambda seed: IsotonicThompson(seed=seed),
    f"`half_life={HALF_LIFE}`": lambda seed: IsotonicThompson(half_life=HALF_LIFE, seed=seed),
    "bayesianbandits, discounting": _discounting,
}


def drift() -> Tables:
    """
    10 seeds. Regret before the swap is the price of forgetting. The share of plays that go to the
    best arm is for rounds 55,000 to 60,000. The peer discounts at the same rate.
    """
    rows = []
    for name in POLICIES:
        runs = np.array(joblib.Parallel(-1)(joblib.delayed(_swap)(name, s) for s in range(SEEDS)))
        regret, right = runs.T
        rows.append([name, mean_and_error(regret), f"{right.mean():.1%}", f"{right.min():.1%}"])
    header = ["policy", "regret before the swap", "best arm after it", "worst seed"]
    yield Table("The arms of `cross` swap at round 50,000", header, rows)

    policy = IsotonicThompson(half_life=HALF_LIFE, seed=0)
    rng = np.random.default_rng(0)
    sizes = {}
    for step in range(1, 2001):
        _play(policy, 5000, rng)
        sizes[step * 5000] = len(pickle.dumps(policy))
    rows = [[f"{rounds:,}", f"{sizes[rounds]:,}"] for rounds in (10**6, 10**7)]
    yield Table(f"The pickled state with `half_life={HALF_LIFE}`", ["rounds", "bytes"], rows)


def saving() -> Tables:
    """
    Another thread calls `choose` without pause. That thread slows the `save`, by competing for
    Python's lock.
    """
    policy = IsotonicThompson(seed=0)
    rng = np.random.default_rng(0)
    for _ in range(20):
        _play(policy, 50_000, rng)
    with tempfile.TemporaryDirectory() as folder:
        policy.save(Path(folder, "warm"))
        alone = np.median([seconds(partial(policy.save, Path(folder, "policy"))) for _ in range(5)])
        took, longest = np.median(
            [_save_while_choosing(policy, Path(folder, "policy")) for _ in range(9)], axis=0
        )
    row = [
        f"{alone * 1e3:.0f} ms",
        f"{took * 1e3:.0f} ms",
        f"{longest * 1e3:.2f} ms",
        f"1/{took / longest:.0f}",
    ]
    header = ["`save` alone", "`save` beside a busy thread", "its longest `choose`", "share"]
    yield Table("Saving 10⁶ observations", header, [row])


def _swap(name: str, seed: int) -> tuple[float, float]:
    problem = named_problem("cross")
    xs, rewards = problem._draw(ROUNDS, np.random.default_rng(seed))
    rewards[:, SWAP:] = rewards[::-1, SWAP:]
    arms = replay(xs, rewards.T, POLICIES[name](seed)).arm
    regret = problem._gaps(xs[:SWAP])[arms[:SWAP], np.arange(SWAP)].sum()
    return regret, np.mean((arms == (xs < 0.5))[55_000:])


def _play(policy: IsotonicThompson, rounds: int, rng: np.random.Generator) -> None:
    xs = rng.random(rounds)
    arms = policy.choose_many(xs).arm
    medians = np.where(arms, 0.1 + 0.8 * xs, 0.3 + 0.4 * xs)
    policy.update_many(xs, arms, medians + 0.1 * rng.standard_cauchy(rounds))


def _save_while_choosing(policy: IsotonicThompson, path: Path) -> tuple[float, float]:
    took: list[Any] = []
    saver = threading.Thread(target=lambda: took.append(seconds(partial(policy.save, path))))
    longest = 0.0
    saver.start()
    while not took:
        start = time.perf_counter()
        policy.choose(0.5)
        longest = max(longest, time.perf_counter() - start)
    saver.join()
    return took[0], longest
