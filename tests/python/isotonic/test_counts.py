import numpy as np
import pytest
from scipy.stats import beta, binom

import isobandit as ib

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "method", [ib.SignBand(), ib.RangeBand(), ib.BlockBand(0.3, 0.5), ib.MeanBand(0.2)], ids=repr
)
def test_a_band_is_that_of_the_expanded_rows(method, seed):
    rng = np.random.default_rng(seed)
    x = rng.integers(40 * seed + 5, size=80)
    counts = rng.integers(rng.choice([3, 60]), size=80)
    y = (x / x.max() / 2 + rng.random(80) / 2).round(9 if method == ib.MeanBand(0.2) else seed % 3)
    options = {
        "method": method,
        "increasing": seed < 4,
        "tau": 0.3 if method == ib.SignBand() else 0.5,
    }
    flags = y > 0.9 if seed % 2 and method in (ib.SignBand(), ib.RangeBand()) else None
    counted = ib.confidence_band(x, y, counts=counts, censored=flags, **options)
    flags = None if flags is None else flags.repeat(counts)
    expanded = ib.confidence_band(x.repeat(counts), y.repeat(counts), censored=flags, **options)
    for name, column in expanded.table(np.arange(-1, 300, 0.5)).items():
        assert counted.table(np.arange(-1, 300, 0.5))[name] == pytest.approx(column, abs=1e-8)


@pytest.mark.parametrize("tau", [None, 0.8])
def test_calibration_is_that_of_the_expanded_rows(tau):
    rng = np.random.default_rng(0)
    forecast = rng.integers(11, size=60) / 10
    counts = rng.integers(90, size=60)
    outcome = rng.random(60) < forecast**2
    counted = ib.check_calibration(forecast, outcome, tau=tau, counts=counts)
    rows = rng.permutation(np.arange(60).repeat(counts))
    assert (
        counted.summary() == ib.check_calibration(forecast[rows], outcome[rows], tau=tau).summary()
    )


def test_a_comparison_is_that_of_the_expanded_rows():
    rows = np.array([[1, 1, 2, 2] * 2, [0] * 4 + [1] * 4, [0, 1] * 4])
    counts = [900, 100, 800, 200, 850, 150, 700, 300]
    counted = ib.compare_arms(*rows, target="mean", counts=counts)
    order = np.random.default_rng(0).permutation(4000)
    expanded = ib.compare_arms(*rows.repeat(counts, axis=1)[:, order], target="mean")
    assert (counted, counted.summary()) == (expanded, expanded.summary())
    with pytest.raises(ValueError, match="expands at most 20,000,000"):
        ib.compare_arms(*rows, counts=np.full(8, 1e7))


@pytest.mark.parametrize("method", [ib.SignBand(), ib.RangeBand()], ids=repr)
def test_huge_counts_give_the_binomial_limits(method):
    total, ones = 10**10, 5 * 10**9
    if method == ib.RangeBand():
        band = ib.confidence_band([0, 0], [0, 1], counts=[total - ones, ones], method=method)
        assert band.lower(0) == pytest.approx(beta.ppf(0.025, ones, total - ones + 1), abs=1e-10)
    else:
        rank = binom.ppf(0.025, total, 0.5)
        lows = [
            ib.confidence_band([0, 0], [0, 1], counts=[k, total - k]).lower(0)
            for k in (rank - 1, rank)
        ]
        assert lows == [1, 0]


@pytest.mark.parametrize(
    ("counts", "cause"),
    [
        ([1, 0.5], r"counts\[1\] is 0.5"),
        ([-1, 2], "negative"),
        ([1], "each of 2"),
        ([0, 0], "zero"),
        ([1e16, 1], "sum to"),
    ],
)
def test_bad_counts_are_refused(counts, cause):
    with pytest.raises(ValueError, match=cause):
        ib.confidence_band([1, 2], [1, 2], counts=counts)
