"""Bands and effects when rows come in clusters, or in the runs of a load test."""

from __future__ import annotations

import warnings
from functools import partial

import numpy as np
from scipy.special import ndtr, stdtrit

import isobandit as ib
from support.memory import peak_extra_bytes
from support.report import Summary, Table, Tables
from support.timing import race

DRAWS = 400
USERS = 200
PLACES = np.linspace(0, 1, 201)
LOADS = np.arange(1, 9) / 10
RUNS = 10
REQUESTS = 5000


def clustered_bands() -> Tables:
    """
    400 draws of 200 users, with about nine rows each. Misses are of a flat median, and the width is
    on f = x. The load test has 100 draws of ten runs at each of eight loads.
    """
    warnings.simplefilter("ignore", ib.DataWarning)
    rng = np.random.default_rng(0)
    cases = {
        "users spread over x": partial(_users, rng, USERS, is_spread=True),
        "each user at one x": partial(_users, rng, USERS, is_spread=False),
        "spread, and busy users are slower": partial(_users, rng, USERS, is_spread=True, busy=0.8),
    }
    rows = []
    for name, draw in cases.items():
        plain, named = np.mean([_judged_both_ways(*draw()) for _ in range(DRAWS)], axis=0)
        cells = [f"{missed:.0%} / {width:.2f}" for missed, width, _ in (plain, named)]
        rows.append([name, *cells, f"{named[2]:.1%}"])
    header = ["rows", "as independent", "with `clusters` or `runs`", "warned, with those"]
    yield Summary("Misses / width of a 95% band", header, [*rows, _load_tests(rng)])


def clustered_effects() -> Tables:
    """400 draws of 400 users, with about eight rows each. A user's standard deviation is 1."""
    warnings.simplefilter("ignore", ib.DataWarning)
    rng = np.random.default_rng(0)

    def claims(lift: float) -> list[bool]:
        user = np.arange(400).repeat(1 + rng.poisson(7, 400))
        arm = rng.integers(2, size=400)[user]
        x = rng.random(user.size)
        y = rng.normal(size=400)[user] + lift * arm + rng.normal(size=user.size)
        results = [
            ib.compare_arms(x, arm, y),
            ib.compare_arms(x, arm, y, clusters=user),
            ib.compare_pooled(arm, y, clusters=user),
        ]
        return [not each.effect(1, 0).lower <= 0 <= each.effect(1, 0).upper for each in results]

    rows = [
        [str(lift), *(f"{share:.0%}" for share in np.mean([claims(lift) for _ in range(DRAWS)], 0))]
        for lift in (0, 0.6)
    ]
    header = ["lift", "as independent", "`clusters`", "pooled, with `clusters`"]
    yield Table("Runs that claim an effect", header, rows)


def clustered_times() -> Tables:
    """A cluster has ten rows on average. Memory is the growth of the peak resident size."""
    warnings.simplefilter("ignore", ib.DataWarning)
    rng = np.random.default_rng(0)
    points = rng.random((10**6, 2))
    surface = partial(ib.confidence_band, points, points.mean(axis=1) + _noise(rng, 10**6))

    def band(rows: int, is_spread: bool) -> partial[object]:
        user = rng.integers(rows // 10, size=rows)
        x = rng.random(rows) if is_spread else rng.random(rows // 10)[user]
        y = x + _noise(rng, rows // 10)[user] + _noise(rng, rows)
        return partial(ib.confidence_band, x, y, clusters=user)

    rows = []
    for name, is_spread in {"spread over x": True, "each at one x": False}.items():
        full_size = band(10**6, is_spread)
        small, large, rival = race(band(10**5, is_spread), full_size, surface, rounds=5)
        times = [f"{large * 1e3:.0f}", f"{large / rival:.2f}", f"{large / small:.1f}"]
        rows.append([name, *times, f"{peak_extra_bytes(full_size) / 10**6:.0f}"])
    columns = ["ms", "over a band in two covariates", "over a tenth of the rows", "bytes a row"]
    yield Table("A band on 10⁶ rows", ["clusters", *columns], rows)


def _noise(rng: np.random.Generator, size: int) -> np.ndarray:
    return 0.1 * rng.standard_cauchy(size)


def _users(
    rng: np.random.Generator, count: int, *, is_spread: bool, busy: float = 0
) -> tuple[np.ndarray, ...]:
    """Contexts, noise of median 0, and labels. `busy` ties a user's noise to their rows."""
    activity = rng.normal(size=count)
    user = np.arange(count).repeat(np.ceil(5 * np.exp(activity)).astype(int))
    level = busy * activity + np.sqrt(1 - busy**2) * rng.normal(size=count)
    gaussian = (level[user] + rng.normal(size=user.size)) / np.sqrt(2)
    x = rng.random(user.size) if is_spread else rng.random(count)[user]
    return x, 0.2 * stdtrit(2, ndtr(gaussian)), user


def _judged_both_ways(x: np.ndarray, noise: np.ndarray, user: np.ndarray) -> list[list[float]]:
    """Whether a band misses a flat curve, its width on f = x, and whether it is doubted."""
    found = []
    for clusters in (None, user):
        flat = ib.confidence_band(x, noise, clusters=clusters)
        rising = ib.confidence_band(x, x + noise, bounds=(0, 1), clusters=clusters)
        is_missed = (flat.lower(PLACES) > 0).any() or (flat.upper(PLACES) < 0).any()
        width = np.mean(rising.upper(PLACES) - rising.lower(PLACES))
        found.append([is_missed, width, not flat.guaranteed])
    return found


def _load_tests(rng: np.random.Generator) -> list[str]:
    """The truth is the median of all the draws' runs' own 0.99-quantiles."""
    x = LOADS.repeat(RUNS * REQUESTS)
    run = np.arange(LOADS.size * RUNS).repeat(REQUESTS)
    own = []
    ends = []
    doubted = []
    for _ in range(DRAWS // 4):
        times = _queues(rng, LOADS.repeat(RUNS)[:, None])
        own.append(np.quantile(times, 0.99, axis=1, method="inverted_cdf").reshape(-1, RUNS))
        bands = [ib.confidence_band(x, times.ravel(), tau=0.99, runs=r) for r in (None, run)]
        ends.append([(band.lower(LOADS), band.upper(LOADS)) for band in bands])
        doubted.append(not bands[1].guaranteed)
    lower, upper = np.moveaxis(np.array(ends) / np.median(own, axis=(0, 2)), 2, 0)
    missed = ((lower > 1) | (upper < 1)).any(axis=2).mean(axis=0)
    cells = [
        f"{missed[k]:.0%} / {lower[:, k].mean():.2f} to {upper[:, k].mean():.2f}" for k in (0, 1)
    ]
    return ["a load test's typical p99", *cells, f"{np.mean(doubted):.1%}"]


def _queues(rng: np.random.Generator, loads: np.ndarray) -> np.ndarray:
    """Times in a steady M/M/1 system at each load, on machines that differ by about 5%."""
    work = rng.exponential(1, (loads.size, REQUESTS))
    gaps = rng.exponential(1 / loads, (loads.size, REQUESTS - 1))
    first_wait = (rng.random(loads.shape) < loads) * rng.exponential(1 / (1 - loads))
    walk = np.hstack([first_wait, work[:, :-1] - gaps]).cumsum(axis=1)
    waits = walk - np.minimum.accumulate(walk, axis=1).clip(max=0)
    return (waits + work) * rng.lognormal(0, 0.05, loads.shape)
