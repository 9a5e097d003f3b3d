"""What the bands and comparisons prove, and how long they take."""

from __future__ import annotations

import warnings
from functools import partial
from itertools import permutations

import joblib
import numpy as np
from scipy import stats

import isobandit as ib
from isobandit._comparing.compare import comparison_behind
from isobandit.experiments import named_problem
from support.report import Summary, Table, Tables
from support.timing import race
from worlds.tables import read

SEEDS = 100
SHUFFLES = 500
TRIALS = {
    "job_corps": ("age_years", "weekly_earnings_year4_usd", "quantile"),
    "actg175": ("cd4_baseline", "cd4_week20", "quantile"),
    "hillstrom": ("history", "visit", "mean"),
}


def comparisons() -> Tables:
    """Two arms are played evenly under Cauchy noise, over 100 seeds."""
    sizes = (2000, 10_000, 50_000)
    grid = np.linspace(0, 1, 2001)
    rows = []
    for name in ("cross", "gap", "stairs"):
        shares = [
            np.mean([~_trial(name, n, seed).uncertain.contains(grid) for seed in range(SEEDS)])
            for n in sizes
        ]
        rows.append([name, *(f"{share:.1%}" for share in shares)])
    yield Table(
        "The share of [0, 1] that `compare_arms` certifies, by rows",
        ["problem", *map("{:,}".format, sizes)],
        rows,
    )


def real_trials() -> Tables:
    """
    Claims at level 0.05 about median weekly earnings in the National Job Corps Study (Schochet
    et al. 2001), the median CD4 count in ACTG 175 (Hammer et al. 1996), and the chance of a visit
    in Kevin Hillstrom's MineThatData e-mail test (2008). Shuffling the arms makes every claim
    false, so of 500 shuffles the level allows 25 with an effect, and 25 with any other claim.
    """
    rows = []
    for name, (context, reward, target) in TRIALS.items():
        table = read(name)
        x = table[context].to_numpy()
        arm = table["arm"].to_numpy().astype(str)
        y = table[reward].to_numpy()
        regions = ib.compare_arms(x, arm, y, target=target)
        claim = regions.segments[0]
        codes = np.unique(arm, return_inverse=True)[1]
        false = joblib.Parallel(-1)(
            joblib.delayed(_shuffled_claims)(x, codes, y, target, seed) for seed in range(SHUFFLES)
        )
        effect = "{:.3g} ({:.3g} to {:.3g})".format(*regions.effect(claim.arm, claim.over))
        found = [f"{claim.arm} over {claim.over}", effect, f"{claim.at_least:.3g}"]
        rows.append([name, *found, *map(str, np.sum(false, axis=0))])
    header = ["trial", "pair", "effect", "pooled, at least", "shuffled: effects", "other claims"]
    yield Table("Claims, and false ones", header, rows)


def click_bands() -> Tables:
    """
    Evenly spaced rows at level 0.05, over 100 seeds. By its formulas, the best band of [Dimitriadis
    et al.](../docs/methods.md#rangeband) has 0.470, 0.237 and 0.121 in the first row, and 0.161,
    0.064 and 0.027 in the second.
    """
    sizes = (500, 5000, 50_000)
    rows = []
    for name, (start, slope) in {"x": (0, 1), "0.01 + 0.04x": (0.01, 0.04)}.items():
        widths = []
        for n in sizes:
            x = (np.arange(n) + 0.5) / n
            clicks = np.random.default_rng(0).random((SEEDS, n)) < start + slope * x
            bands = (ib.confidence_band(x, y, method=ib.RangeBand()) for y in clicks)
            widths.append(np.mean([np.mean(band.upper(x) - band.lower(x)) for band in bands]))
        rows.append([name, *(f"{width:.3f}" for width in widths)])
    yield Table(
        "Mean width of `RangeBand`, by rows",
        ["chance of a click", *map("{:,}".format, sizes)],
        rows,
    )


def proof_times() -> Tables:
    """Shuffled rows of two arms, whose curves cross."""
    times = []
    for n in (10**6, 10**7):
        rng = np.random.default_rng(0)
        x = rng.random(n)
        arm = rng.integers(2, size=n)
        y = np.where(arm, 0.1 + 0.8 * x, 0.3 + 0.4 * x) + 0.1 * rng.standard_cauchy(n)
        in_range = partial(ib.confidence_band, x, method=ib.RangeBand())
        calls = {
            "`fit_quantile`": partial(ib.fit_quantile, x, y),
            "`SignBand`": partial(ib.confidence_band, x, y),
            "`RangeBand`, 0/1": partial(in_range, (rng.random(n) < x).astype(float)),
            "`RangeBand`, shares": partial(
                in_range, stats.beta(1 + 3 * x, 2).rvs(random_state=rng)
            ),
            "`compare_arms` with its segments": partial(_segments, x, arm, y, threads=1),
            "the same on two threads": partial(_segments, x, arm, y, threads=2),
            "one `advantage`, on request": partial(
                _asked, compared := ib.compare_arms(x, arm, y), "advantage"
            ),
            "one `effect`, on request": partial(_asked, compared, "effect"),
        }
        times.append(race(*calls.values(), rounds=5 if n == 10**6 else 1))
    rows = [
        [name, f"{small * 1e3:.0f}", f"{small / times[0][0]:.2f}", f"{large / small:.1f}"]
        for name, small, large in zip(calls, *times, strict=True)
    ]
    yield Summary("Times", ["call", "ms at 10⁶", "over the fit's", "10⁷ over 10⁶"], rows)


def _segments(x: np.ndarray, arm: np.ndarray, y: np.ndarray, threads: int) -> object:
    return ib.compare_arms(x, arm, y, threads=threads).segments


def _asked(regions: ib.Regions, name: str) -> object:
    compared = comparison_behind(regions)
    compared._advantages.clear()
    compared._effects.clear()
    return getattr(regions, name)(0, 1)


def _trial(name: str, n: int, seed: int) -> ib.Regions:
    rng = np.random.default_rng(seed)
    x, rewards = named_problem(name)._draw(n, rng)
    arm = rng.integers(2, size=n)
    return ib.compare_arms(x, arm, rewards[arm, np.arange(n)])


def _shuffled_claims(
    x: np.ndarray, arm: np.ndarray, y: np.ndarray, target: str, seed: int
) -> tuple[bool, bool]:
    warnings.simplefilter("ignore", ib.DataWarning)
    regions = ib.compare_arms(x, np.random.default_rng(seed).permutation(arm), y, target=target)
    is_effect = any(regions.effect(a, b).lower > 0 for a, b in permutations(regions.arms, 2))
    return is_effect, bool(regions.segments) or any(
        ~where for where in regions._candidates.values()
    )
