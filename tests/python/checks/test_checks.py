"""Warnings that an assumption fails, each on clean input too."""

import warnings

import numpy as np
import pytest

import isobandit as ib
from isobandit.sklearn import IsotonicQuantileRegressor

LOADS = np.arange(1, 9) / 10


def codes(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments, **options)
    return [each.message.code for each in caught]


def queue(rng, load, size=2000):
    """Times in the system, by Lindley's recursion, after as many to warm up."""
    work = rng.exponential(1, 2 * size)
    walk = np.append(0, np.cumsum(work[:-1] - rng.exponential(1 / load, 2 * size - 1)))
    return (walk - np.minimum.accumulate(walk) + work)[size:]


@pytest.mark.parametrize("tau", [0.5, 0.99])
def test_a_queue_is_noticed(tau):
    rng = np.random.default_rng(0)
    x = LOADS.repeat(2000)
    runs = (np.concatenate([queue(rng, load) for load in LOADS]) for _ in range(40))
    assert sum(bool(codes(ib.confidence_band, x, y, tau=tau)) for y in runs) >= 38


def test_independent_rows_are_not_accused():
    rng, accused = np.random.default_rng(0), 0
    for size in rng.choice([100, 400, 4000], 150):
        x = np.sort(rng.random(size))
        for y, options in [
            (x + rng.standard_cauchy(size) * x, {"tau": rng.choice([0.5, 0.9, 0.99])}),
            (rng.poisson(4 * x), {}),
            (rng.random(size) < x**4 / 9, {"method": ib.RangeBand()}),
        ]:
            accused += "dependence" in codes(ib.confidence_band, x, y, **options)
    assert accused <= 2


def test_rows_sorted_by_the_outcome_are_not_accused():
    rng = np.random.default_rng(0)
    x = rng.integers(5, size=4000)
    y = rng.normal(size=4000)
    for order in y.argsort(), np.lexsort([-y, x]):
        assert codes(ib.confidence_band, x[order], y[order]) == []


def test_comparisons_and_calibration_notice_too():
    rng = np.random.default_rng(0)
    x = rng.random(100_000)
    arm = rng.integers(2, size=100_000)
    mood = rng.random(5000).repeat(20)
    assert codes(ib.check_calibration, x, mood < x) == ["dependence"]
    with pytest.warns(ib.DataWarning, match="err together"):
        regions = ib.compare_arms(x[:5000], arm[:5000], mood[:5000])
    assert regions.summary().startswith("Do not rely on any of this")


def test_swapped_forecasts_are_noticed():
    rng = np.random.default_rng(0)
    forecast = rng.random(500)
    outcome = rng.random(500) < forecast
    assert codes(ib.check_calibration, outcome, forecast) == ["swapped"]
    assert codes(ib.check_calibration, forecast > 0.5, outcome) == []


@pytest.mark.parametrize("fit", [ib.fit_quantile, ib.fit_mean, IsotonicQuantileRegressor().fit])
def test_the_wrong_direction_is_noticed(fit):
    rng = np.random.default_rng(0)
    x = rng.random((200, 1))
    noise = rng.normal(0, 0.2, 200)
    with pytest.warns(ib.DataWarning, match="increasing=False"):
        fit(x, noise - x[:, 0])
    assert codes(fit, x, noise) == codes(fit, x, noise + x[:, 0]) == []


def test_a_range_that_is_guessed_from_one_value_is_stated():
    arm = np.arange(40) % 2
    assert codes(ib.compare_arms, arm * 0, arm, arm * 0, target="mean") == ["guessed-range"]


def test_censoring_never_raises_the_lower_curve():
    rng = np.random.default_rng(0)
    x = np.zeros(400)
    y = np.where(rng.random(400) < 0.5, 1, 0.001)
    true = ib.confidence_band(x, y, method=ib.RangeBand())
    capped = ib.confidence_band(x, y.round(), censored=y < 1, method=ib.RangeBand())
    assert capped.lower(0) <= true.lower(0)


def test_changing_the_arms_never_overspends_the_bands_alpha():
    policy = ib.IsotonicThompson(seed=0)
    rng = np.random.default_rng(0)
    spent = {}
    for step in range(300):
        if step > 50 and step % 2 and len(policy.arms) < 30:
            policy.add_arm(step)
        policy.update_many(rng.random(40), rng.choice(policy.arms, 40), rng.random(40))
        proofs = policy._runtime.now.knowledge.proofs
        spent |= {(arm, band.alpha): band.alpha for arm, band in proofs.bands.items()}
    assert 0.01 < sum(spent.values()) <= 0.05
