"""Which forecasts are called too high or too low."""

import pickle

import numpy as np
import pytest

import isobandit as ib

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def test_forecasts_are_wrong_just_where_the_diagonal_leaves_the_band():
    rng = np.random.default_rng(0)
    forecast = rng.random(5000).round(2)
    grid = np.linspace(0, 1, 1001)
    result = ib.check_calibration(forecast, rng.random(5000) < 0.3 + 0.4 * forecast)
    np.testing.assert_array_equal(result.too_high.contains(grid), grid > result.band.upper(grid))
    np.testing.assert_array_equal(result.too_low.contains(grid), grid < result.band.lower(grid))
    assert (0.9 in result.too_high, 0.1 in result.too_low) == (True, True)
    assert pickle.loads(pickle.dumps(result)) == result


def test_calibrated_forecasts_are_seldom_accused_but_would_be_at_twenty_times_alpha():
    rng = np.random.default_rng(0)
    forecast = np.repeat([0.3, 0.6], 300)
    outcomes = rng.random((300, 600)) < forecast
    results = [[ib.check_calibration(forecast, y, alpha=a) for y in outcomes] for a in (0.04, 0.8)]
    right, too_loose = np.mean(
        [[bool(r.too_high | r.too_low) for r in row] for row in results], axis=1
    )
    assert right <= 0.04 < too_loose


def test_chances_that_crowd_near_1_are_shown_by_their_distance_from_it():
    rng = np.random.default_rng(1)
    forecast = 1 / (1 + np.exp(-rng.normal(19, 2, 20_000)))
    result = ib.check_calibration(forecast, rng.random(20_000) > 2e-4)
    assert 1 not in result.too_high
    assert ", 1]" not in repr(result)
    claim = result.summary().splitlines()[1]
    assert " and " not in claim
    distance = float(claim.partition("to 1 - ")[2].split()[0])
    assert result.too_high.contains(forecast[forecast <= 1 - distance].max())


def test_a_sentence_leaves_out_slivers_and_counts_only_what_it_names():
    rng = np.random.default_rng(0)
    forecast = rng.beta(0.9, 0.9, 20_000).round(2)
    result = ib.check_calibration(forecast, rng.random(20_000) < 0.15 + 0.7 * forecast)
    assert len(list(result.too_low)) == 2
    assert 0.24 in result.too_low
    share = np.mean(forecast <= 0.23)
    assert f"too low for forecast up to 0.23 ({share:.0%} of rows)." in result.summary()
