"""`compare_pooled` beside Fisher's exact test and the bootstrap."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.stats import bootstrap, fisher_exact

import isobandit as ib
from support.report import Table, Tables

DRAWS = 2000
RESAMPLES = 999


def pooled() -> Tables:
    """
    Level 0.05. The conversions have 2,000 runs. The 0.99-quantiles are of log-normal times, in 500
    runs, beside SciPy's percentile bootstrap, which has no guarantee.
    """
    warnings.simplefilter("ignore", ib.DataWarning)
    rng = np.random.default_rng(0)
    rows = []
    for rate in (0.03, 0.065):
        shares = np.mean([_claims_of_conversions(rng, rate) for _ in range(DRAWS)], axis=0)
        rows.append([f"3% against {rate:.1%}", *(f"{share:.1%}" for share in shares)])
    header = ["conversions", "`compare_pooled`", "Fisher's exact test"]
    yield Table("Runs of 1,400 rows that claim a difference", header, rows)

    rows = []
    for size in (200, 1000, 10_000):
        lower, upper = np.transpose([_intervals_of_a_p99(rng, size) for _ in range(DRAWS // 4)])
        missed = ((lower > 0) | (upper < 0)).mean(axis=1)
        widths = np.median(upper - lower, axis=1)
        cells = [f"{share:.1%} / {width:.3g}" for share, width in zip(missed, widths, strict=True)]
        rows.append([f"{size:,}", *cells])
    header = ["rows in each arm", "`compare_pooled`", "bootstrap"]
    yield Table("Misses / median width for the difference of equal p99s", header, rows)


def _claims_of_conversions(rng: np.random.Generator, rate: float) -> list[bool]:
    is_new = rng.random(1400) < 0.5
    bought = rng.random(1400) < np.where(is_new, rate, 0.03)
    effect = ib.compare_pooled(is_new, bought, target="mean").effect(1, 0)
    table = np.bincount(2 * is_new + bought, minlength=4).reshape(2, 2)
    return [not effect.lower <= 0 <= effect.upper, fisher_exact(table).pvalue < 0.05]


def _intervals_of_a_p99(rng: np.random.Generator, size: int) -> list[tuple[float, float]]:
    """Ours, and SciPy's percentile bootstrap, for two arms of log-normal times."""
    times = rng.lognormal(size=(2, size))
    _, *ours = ib.compare_pooled(np.repeat([0, 1], size), times.ravel(), tau=0.99).effect(0, 1)

    def difference(a: np.ndarray, b: np.ndarray, axis: int) -> np.ndarray:
        return np.quantile(a, 0.99, axis=axis) - np.quantile(b, 0.99, axis=axis)

    theirs = bootstrap(
        times, difference, n_resamples=RESAMPLES, method="percentile", random_state=rng
    )
    return [tuple(ours), tuple(theirs.confidence_interval)]
