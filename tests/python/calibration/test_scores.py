import numpy as np
import pandas as pd
import pytest
from scipy.optimize import isotonic_regression

import isobandit as ib
from levels import assert_level


def test_the_parts_of_the_brier_score():
    rng = np.random.default_rng(0)
    forecast = np.sort(rng.random(500))
    outcome = 1.0 * (rng.random(500) < forecast**2)
    given, fitted, flat = (
        np.mean((outcome - each) ** 2)
        for each in (forecast, isotonic_regression(outcome).x, outcome.mean())
    )
    result = ib.check_calibration(forecast, outcome)
    found = result.score, result.miscalibration, result.discrimination, result.uncertainty
    assert found == pytest.approx((given, given - fitted, flat - fitted, flat))


def test_the_parts_of_the_pinball_loss():
    rng = np.random.default_rng(0)
    forecast = rng.choice([10, 20], 300)
    outcome = forecast + rng.exponential(4, 300)

    def loss(y, stated):
        return np.maximum(0.9 * (y - stated), 0.1 * (stated - y)).sum() / 300

    def least(y):
        return min(loss(y, each) for each in y)

    fitted = least(outcome[forecast == 10]) + least(outcome[forecast == 20])
    result = ib.check_calibration(pd.Series(forecast, name="p90"), outcome, tau=0.9)
    found = result.miscalibration, result.discrimination, result.uncertainty
    assert found == pytest.approx(
        (loss(outcome, forecast) - fitted, least(outcome) - fitted, least(outcome))
    )
    assert "The stated 0.9-quantile is too low for p90 equal to 10 and" in result.summary()


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_the_level_for_forecasts_of_a_quantile():
    def errs(rng, alpha):
        forecast = rng.choice([10, 20, 40], 600)
        outcome = forecast * (1 + np.tan(np.pi * (rng.random(600) - 0.5)) - np.tan(0.4 * np.pi))
        result = ib.check_calibration(forecast, outcome, tau=0.9, alpha=alpha)
        return (result.too_high | result.too_low).contains(forecast).any()

    assert_level(errs, 200)
