import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.optimize import minimize_scalar

import isobandit as ib
from levels import assert_level
from related import unequal_labels, users
from warned import messages, share_warned

quietly = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
AT = np.linspace(0, 1, 101)


def misses(band, truth):
    return band.lower(np.inf) > truth or band.upper(-np.inf) < truth


NULLS = {  # How to draw a cluster's one value, and the band that must hold 0, or the mean.
    "median": (lambda rng, n: rng.standard_cauchy(n), {}, 0),
    "tail": (lambda rng, n: rng.random(n) - 0.9, {"tau": 0.9}, 0),
    "ties": (lambda rng, n: np.floor(rng.random(n) * 4 - 1.999), {}, 0),
    "rare clicks": (lambda rng, n: rng.random(n) < 0.03, {"method": ib.RangeBand()}, 0.03),
    "shares": (lambda rng, n: rng.beta(0.2, 0.6, n), {"method": ib.RangeBand()}, 0.25),
}


@quietly
@pytest.mark.parametrize("null", NULLS)
def test_level_when_rows_are_copies_and_sizes_are_very_unequal(null):
    draw, options, truth = NULLS[null]

    def errs(rng, alpha):
        user = unequal_labels(rng, 150)
        y = draw(rng, 150)[user]
        return misses(ib.confidence_band(0 * y, y, alpha=alpha, clusters=user, **options), truth)

    assert_level(errs, 1000 if null == "ties" else 400)


@quietly
def test_level_when_clusters_spread_over_x_and_the_busier_visits_are_slower():
    def errs(rng, alpha):
        own = rng.normal(size=(60, 1)).repeat(2, axis=1).ravel()  # The same at both x.
        visit = np.arange(120).repeat(np.where(own > 0, rng.integers(1, 30, 120), 1))
        return misses(
            ib.confidence_band(visit % 2, own[visit], alpha=alpha, clusters=visit // 2), 0
        )

    assert_level(errs, 1000)


@quietly
@pytest.mark.parametrize("is_spread", [True, False])
def test_a_flat_curve_that_rows_alone_miss_is_held(is_spread):
    draws = [users(np.random.default_rng(seed), is_spread=is_spread) for seed in range(40)]
    assert sum(misses(ib.confidence_band(x, y), 0) for x, y, _ in draws) >= 10
    assert sum(misses(ib.confidence_band(x, y, clusters=user), 0) for x, y, user in draws) <= 2


@pytest.mark.parametrize("tau", [0.5, 0.8, None])
def test_the_bound_is_near_to_that_of_the_best_bet_and_never_past_it(tau):
    _, y, user = users(np.random.default_rng(1))
    y = (y + 0.5).clip(0, 1)
    options = {"tau": tau} if tau else {"method": ib.RangeBand()}
    lower = ib.confidence_band(0 * y, y, clusters=user, **options).lower(0)

    def log_wealth(bound):
        scores = np.bincount(user, y >= bound if tau else y) / np.bincount(user)
        evalues = scores / (1 - tau if tau else bound)
        loss = minimize_scalar(lambda bet: -np.log1p(bet * (evalues - 1)).sum(), bounds=(0, 1))
        return -loss.fun

    assert log_wealth(lower) >= np.log(40) > log_wealth(lower + 0.005)


@pytest.mark.parametrize("method", [ib.SignBand(), ib.RangeBand(-9, 9)])
def test_copies_labels_order_threads_and_mirrors_change_nothing(method):
    rng = np.random.default_rng(2)
    x, noise, user = users(rng)
    y = x + noise
    band = ib.confidence_band(x, y, method=method, clusters=user)
    assert band.guaranteed
    assert band.mean_width(0.2, 0.8) < 2.5

    rows = rng.permutation(np.arange(x.size).repeat(rng.integers(1, 90, x.size)))
    names = pl.Series("user", [f"u{label}" for label in user[rows]])
    copied = ib.confidence_band(x[rows], y[rows], method=method, clusters=names, threads=2)
    mirrored = ib.confidence_band(-x, y, method=method, clusters=user, increasing=False)
    negated = ib.confidence_band(x, -y, method=method, clusters=user, increasing=False)
    for side, other in [("lower", "upper"), ("upper", "lower")]:
        expected = pytest.approx(getattr(band, side)(AT), abs=1e-8)
        assert getattr(copied, side)(AT) == expected
        assert getattr(mirrored, side)(-AT) == expected
        assert -getattr(negated, other)(AT) == expected


def test_each_cluster_weighs_the_same_in_the_fit_and_the_band_says_so():
    x, y, user = users(np.random.default_rng(3), is_spread=False)
    band = ib.confidence_band(
        x, y, method=ib.RangeBand(-9, 9), clusters=pd.Series(user, name="user")
    )
    expected = ib.fit_mean(x, y, weights=1 / np.bincount(user)[user])
    assert band.fit(AT) == pytest.approx(expected(AT))
    assert repr(pickle.loads(pickle.dumps(band))).startswith("<Band for a random user on [")
    assert band.plot().get_ylabel().startswith("y for a random user")


def test_timeouts_only_widen_the_band():
    x, noise, user = users(np.random.default_rng(4))
    y = x + noise
    whole = ib.confidence_band(x, y, clusters=user)
    cut = ib.confidence_band(x, np.minimum(y, 0.7), censored=y >= 0.7, clusters=user)
    assert (cut.lower(AT) <= whole.lower(AT)).all()
    assert cut.upper(0.1) == whole.upper(0.1) < whole.upper(0.7) < cut.upper(0.7) == np.inf


def warned_of_sizes(runs, outcome=lambda y: y, options=None, **case):
    def call(rng):
        x, y, user = users(rng, **case)
        ib.confidence_band(x, outcome(y), clusters=user, **(options or {}))

    return share_warned("cluster-size", call, runs)


def test_busy_users_who_are_slower_bring_a_warning_that_voids_the_guarantee():
    assert warned_of_sizes(30, busy=0.8) >= 0.9
    x, y, user = users(np.random.default_rng(5), busy=0.8)
    with pytest.warns(ib.DataWarning, match="greater size have higher outcomes"):
        assert not ib.confidence_band(x, x + y, clusters=user).guaranteed


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"busy": 0.8, "is_spread": False},
        {"options": {"tau": 0.99}},
        {"outcome": lambda y: y > 0.6, "options": {"method": ib.RangeBand()}},
        {"outcome": np.round},
    ],
)
def test_sizes_that_do_no_harm_seldom_bring_it(case):
    assert warned_of_sizes(100, **case) <= 0.02


def test_too_few_clusters_for_a_tail_are_counted():
    def band(clusters):
        user = np.arange(clusters).repeat(5)
        return ib.confidence_band(0 * user, user, tau=0.99, clusters=user)

    with pytest.warns(ib.DataWarning, match="needs at least 368, and there are 367"):
        assert band(367).upper(0) == np.inf
    assert band(368).upper(0) == 367


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curvature": "convex"}, "clusters cannot go with curvature.* give runs"),
        ({"x": np.eye(4)[:, :2]}, "clusters cannot go with several covariates"),
        ({"method": ib.BlockBand(1, 1)}, "clusters needs SignBand or RangeBand"),
        ({"method": ib.MeanBand(1)}, "clusters needs SignBand or RangeBand"),
        ({"counts": [1, 2, 1, 1]}, "counts or clusters"),
        ({"runs": [1, 2, 3, 4]}, "clusters or runs"),
        ({"clusters": [1, 2]}, "clusters has 2 rows, but x has 4"),
        ({"clusters": np.array([1, 2, np.nan, 2])}, r"clusters\[2\] is blank"),
        ({"clusters": pd.Series([1, None, 2, 2], dtype="Int64")}, r"clusters\[1\] is blank"),
        ({"clusters": pl.Series([1, 2, 2, None])}, r"clusters\[3\] is blank"),
        ({"clusters": np.ma.masked_equal([1, 2, 3, 4], 2)}, r"clusters\[1\] is blank"),
    ],
)
def test_what_has_no_guarantee_is_refused_by_name(options, message):
    given = {"x": [1, 2, 3, 4], "y": [1, 2, 3, 4], "clusters": [1, 1, 2, 2]} | options
    with pytest.raises(ValueError, match=message):
        ib.confidence_band(**given)


def test_the_warning_of_correlated_rows_names_the_remedies_of_each_call():
    rng = np.random.default_rng(6)
    user = np.arange(300).repeat(10)
    x = rng.random(300)[user]
    y = (rng.random(300) < 0.5)[user]
    arm = rng.integers(2, size=300)[user]
    calls = {
        "band": messages(ib.confidence_band, 0 * x, y, method=ib.RangeBand()),
        "calibration": messages(ib.check_calibration, 0 * x + 0.5, y),
        "arms": messages(ib.compare_arms, 0 * x, arm, y, target="mean"),
        "pooled": messages(ib.compare_pooled, arm, y, target="mean"),
    }
    for name, found in calls.items():
        assert "with clusters" in found["dependence"]
        assert ("with runs" in found["dependence"]) is (name == "band")


@quietly
def test_level_of_calibration_with_copies():
    def errs(rng, alpha):
        game = unequal_labels(rng, 200)
        won = (rng.random(200) < 0.1)[game]
        result = ib.check_calibration(0 * game + 0.1, won, alpha=alpha, clusters=game)
        return 0.1 in result.too_high | result.too_low

    assert_level(errs, 400)


@pytest.mark.parametrize("tau", [None, 0.8])
def test_calibration_weighs_each_cluster_the_same_and_says_so(tau):
    rng = np.random.default_rng(7)
    forecast = rng.random(3000)
    outcome = rng.random(3000) < forecast / 2 if tau is None else forecast - rng.random(3000)
    game = unequal_labels(rng, 3000)
    result = ib.check_calibration(forecast[game], outcome[game], tau=tau, clusters=game)
    alone = ib.check_calibration(forecast, outcome, tau=tau)
    assert 0.8 in result.too_high
    for part in ("score", "miscalibration", "discrimination", "uncertainty"):
        assert getattr(result, part) == pytest.approx(getattr(alone, part))
    assert all("for a random cluster" in line for line in result.summary().splitlines())
    assert result.plot().get_ylabel().endswith("for a random cluster")
