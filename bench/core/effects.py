"""Like-for-like effects beside CUPED, the warning of dependence, and counted rows."""

from __future__ import annotations

import warnings
from functools import partial

import numpy as np
from scipy.stats import ttest_ind

import isobandit as ib
from isobandit._checks.dependence import dependence
from isobandit._data.target import Target
from support.report import Summary, Table, Tables
from support.timing import race

RUNS = 200
LOADS = np.arange(1, 9) / 10


def effects() -> Tables:
    """
    Level 0.05. The first three cases have 4,000 rows, and a context that predicts the outcome. In
    the ramps, of 5,000 rows, the new arm's share goes from 10% to 50%.
    """
    warnings.simplefilter("ignore", ib.DataWarning)
    cases = {
        "no lift": partial(_trial, 0, is_heavy=False),
        "5% lift, log-normal noise": partial(_trial, 0.05, is_heavy=False),
        "5% lift, heavy tails": partial(_trial, 0.05, is_heavy=True),
        "no lift, ramped by day": partial(_ramp, by_day=True),
        "no lift, ramped by timestamp": partial(_ramp, by_day=False),
    }
    rows = [
        [
            name,
            *map(
                str, np.sum([_finds(*draw(np.random.default_rng(s))) for s in range(RUNS)], axis=0)
            ),
        ]
        for name, draw in cases.items()
    ]
    yield Summary(
        f"Runs of {RUNS} that claim a difference", ["case", "effect", "segments", "CUPED"], rows
    )


def dependent_rows() -> Tables:
    """The warning of correlated rows, on 2,000 rows at each of eight loads."""
    rng = np.random.default_rng(0)
    x = LOADS.repeat(2000)
    draws = {
        "a queue": partial(_queue, rng),
        "independent": lambda load: rng.exponential(1 / (1 - load), 2000),
    }
    rows = [
        [
            name,
            *(
                str(sum(_warns(x, np.concatenate([*map(draw, LOADS)]), tau) for _ in range(RUNS)))
                for tau in (0.5, 0.99)
            ),
        ]
        for name, draw in draws.items()
    ]
    yield Table(f"Runs of {RUNS} that warn", ["rows", "median", "0.99-quantile"], rows)
    rows = []
    for size in 10**4, 10**6:
        x = rng.random(size)
        band = partial(ib.confidence_band, x, y := x + 0.1 * rng.standard_cauchy(size))
        whole, check = race(band, partial(_check, x, y, band().fit), rounds=9)
        rows.append([f"{size:,}", f"{check / (whole - check):.1%}"])
    yield Table("What the check adds to a band's time", ["rows", "share"], rows)


def counted_rows() -> Tables:
    """`check_calibration` on rows with `counts`, and on plain rows."""
    rng = np.random.default_rng(0)
    few = rng.random(1000)
    many = rng.random(10**6)
    hits = rng.binomial(10**7, few)
    counted, plain = race(
        partial(
            ib.check_calibration,
            np.tile(few, 2),
            np.repeat([1, 0], 1000),
            counts=np.append(hits, 10**7 - hits),
        ),
        partial(ib.check_calibration, many, rng.random(10**6) < many),
        rounds=5,
    )
    header = ["1,000 rows of 10¹⁰ trials", "10⁶ plain rows"]
    yield Table(
        "`check_calibration`, in ms", header, [[f"{counted * 1e3:.0f}", f"{plain * 1e3:.0f}"]]
    )


def _trial(lift: float, rng: np.random.Generator, *, is_heavy: bool) -> tuple[np.ndarray, ...]:
    x = rng.lognormal(3, 0.8, 4000)
    arm = rng.random(4000) < 0.5
    noise = 0.15 * rng.standard_t(2, 4000).clip(-60, 60) if is_heavy else rng.normal(0, 0.3, 4000)
    return x, arm, x * np.exp(noise) * (1 + lift * arm)


def _ramp(rng: np.random.Generator, *, by_day: bool) -> tuple[np.ndarray, ...]:
    day = rng.integers(1, 15, 5000) if by_day else rng.uniform(1, 15, 5000)
    arm = rng.random(5000) < np.where(day <= 7, 0.1, 0.5)
    return day, arm, (30 + 3 * day) * rng.lognormal(0, 0.2, 5000)


def _finds(x: np.ndarray, arm: np.ndarray, y: np.ndarray) -> list[bool]:
    regions = ib.compare_arms(x, arm, y)
    effect = regions.effect(1, 0)
    adjusted = y - np.polyfit(x, y, 1)[0] * x
    cuped = ttest_ind(adjusted[arm], adjusted[~arm]).pvalue < 0.05
    return [not effect.lower <= 0 <= effect.upper, bool(regions.segments), cuped]


def _queue(rng: np.random.Generator, load: float) -> np.ndarray:
    """2,000 times in an M/M/1 system, after as many to warm up."""
    work = rng.exponential(1, 4000)
    walk = np.append(0, np.cumsum(work[:-1] - rng.exponential(1 / load, 3999)))
    return (walk - np.minimum.accumulate(walk) + work)[2000:]


def _check(x: np.ndarray, y: np.ndarray, fit: ib.StepFunction) -> bool:
    return any(dependence(x, y, fit, Target()))


def _warns(x: np.ndarray, y: np.ndarray, tau: float) -> bool:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ib.confidence_band(x, y, tau=tau)
    return bool(caught)
