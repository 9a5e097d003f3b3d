"""Each check sees the fault that it is for, and at most 1% of clean draws."""

import pickle

import numpy as np
import pytest
from scipy import stats

import isobandit as ib
from isobandit import experiments
from warned import messages, share_warned

LOADS = np.repeat(np.arange(1.0, 21), 20)


def test_an_s_curve_is_seen_to_be_not_convex_before_its_band_crosses():
    def call(rng):
        y = (10 + 90 / (1 + np.exp(13 - LOADS))) * rng.lognormal(0, 0.25, LOADS.size)
        return ib.confidence_band(LOADS, y, curvature="convex")

    assert share_warned("shape", call, 60) > 0.75


@pytest.mark.slow
@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (lambda rng: (LOADS, LOADS + rng.standard_cauchy(400)), {}),
        (lambda rng: (rng.random(300), rng.normal(size=300)), {}),
        (lambda rng: (x := rng.random(300), x + rng.normal(size=300) / 9), {"tau": 0.9}),
        (lambda rng: (LOADS, rng.random(400) < LOADS / 25), {"method": ib.RangeBand()}),
    ],
    ids=["line", "flat", "tail", "clicks"],
)
def test_a_straight_line_seldom_seems_not_convex(draw, options):
    def call(rng):
        return ib.confidence_band(*draw(rng), curvature="convex", **options)

    assert share_warned("shape", call, 300) <= 0.01


@pytest.mark.slow
@pytest.mark.parametrize("users", [np.ones(60), np.arange(60.0), np.arange(60.0) // 10])
def test_percentiles_of_overlapping_windows_are_seen(users):
    def call(rng):
        times = rng.lognormal(0, 0.5, (69, 20))
        y = np.array([np.quantile(times[start : start + 10], 0.95) for start in range(60)])
        return ib.confidence_band(users, y * (1 + users / 300))

    # Some of these bands cross, and give that warning instead.
    assert share_warned("dependence", call, 100) + share_warned("falls", call, 100) > 0.6


@pytest.mark.parametrize(
    ("draw", "options"),
    [
        (lambda rng, x: rng.standard_cauchy(x.size), {}),
        (lambda rng, x: np.exp(5 * x) * rng.lognormal(0, 0.5, x.size), {"tau": 0.9}),
        (lambda rng, x: rng.poisson(3 * x), {}),
        (lambda rng, x: rng.random(x.size) < x, {"method": ib.RangeBand()}),
        (lambda rng, x: -x + rng.normal(size=x.size) / 5, {"increasing": False, "tau": 0.1}),
    ],
    ids=["flat", "growing spread", "counts", "clicks", "falling"],
)
@pytest.mark.parametrize("rows", [60, 300])
def test_short_independent_series_seldom_seem_correlated(rows, draw, options):
    x = np.linspace(0, 1, rows)

    def call(rng):
        return ib.confidence_band(x, draw(rng, x), **options)

    assert share_warned("dependence", call, 500) <= 0.01


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_a_doubt_voids_the_guarantee_and_survives_a_pickle():
    rng = np.random.default_rng(0)
    x = rng.random((3000, 2))
    spells = rng.normal(size=100).repeat(30) + rng.normal(size=3000) / 9
    for places in x[:, 0], x:
        doubted = ib.confidence_band(places, spells)
        for band in doubted, pickle.loads(pickle.dumps(doubted)):
            assert (band.guaranteed, band.crosses) == (False, False)
            assert "err together, so do not rely on it" in repr(band)
        crossed = ib.confidence_band(places, -x.sum(axis=1))
        assert (crossed.guaranteed, crossed.crosses) == (False, True)
        clean = ib.confidence_band(places, rng.permutation(spells))
        assert (clean.guaranteed, clean.crosses) == (True, False)


COUNTED = {
    "band": lambda x, y, n: ib.confidence_band(x, y, counts=n, method=ib.RangeBand()),
    "calibration": lambda x, y, n: ib.check_calibration(x, y, counts=n),
    "compare": lambda x, y, n: ib.compare_arms(
        x, np.arange(x.size) % 2, y, counts=n, target="mean", reward_range=(0, 1)
    ),
}


@pytest.mark.parametrize("call", COUNTED.values(), ids=COUNTED)
def test_rates_with_counts_warn_and_scores_do_not(call):
    rng = np.random.default_rng(0)
    x = np.linspace(0.1, 0.9, 12)
    n = rng.integers(20, 300, 12)
    rates = rng.binomial(n, x) / n
    for y in rates, rates.round(3), rates.astype(np.float32):
        assert "rates" in messages(call, x, y, n)
    assert "rates" not in messages(call, x, np.sort(rng.integers(3, size=12)) / 2, 2 * n)
    assert "rates" not in messages(
        call, x.repeat(4), np.tile([0, 0.25, 0.75, 1], 12), n.repeat(4) * 4
    )

    def equal_outcomes(rng):
        return call(x, np.sort(rng.random(12)), rng.integers(1, 50, 12))

    assert share_warned("rates", equal_outcomes, 100) <= 0.01


def test_sampling_weights_are_named_where_the_rows_run_the_right_way():
    rng = np.random.default_rng(0)
    p = rng.beta(1, 12, 200_000)
    y = rng.random(p.size) < p
    kept = y | (rng.random(p.size) < 1 / 50)
    weights = np.where(y, 1, 50)[kept]
    for call in COUNTED["band"], COUNTED["calibration"]:
        (message,) = messages(call, p[kept], y[kept], weights).values()
        assert "sampling weights" in message
        (message,) = messages(call, p[kept], ~y[kept], weights).values()
        assert "sampling weights" not in message


def test_a_feature_policy_warns_once_of_a_median_of_clicks():
    rng = np.random.default_rng(0)
    x = rng.random((1500, 2))
    clicks = {"a": rng.random(1500) < 0.04, "b": rng.random(1500) < 0.2}
    with pytest.warns(ib.DataWarning, match='target="mean"') as caught:
        experiments.replay(x, clicks, ib.FeaturePolicy(["a", "b"], seed=0))
    assert [each.message.code for each in caught] == ["ties"]
    by_mean = ib.FeaturePolicy(["a", "b"], target="mean", seed=0)
    assert messages(experiments.replay, x, clicks, by_mean) == {}

    def smooth_rewards(rng):
        policy = ib.FeaturePolicy(["a", "b"], seed=0)
        policy.update_many(x[:250], rng.choice(["a", "b"], 250), rng.standard_cauchy(250))

    assert share_warned("ties", smooth_rewards, 40) == 0


def test_a_policy_with_another_aim_than_its_problem_warns():
    curves = [lambda x: x, lambda x: 0.5]
    costs = experiments.Problem(curves, maximize=False)
    spreads = experiments.Problem(curves, [stats.norm(scale=0.1), stats.norm()], tau=0.9)

    def codes(problem, policy):
        return list(messages(experiments.simulate, problem, policy, 50, seed=0))

    for make in ib.IsotonicThompson, experiments.BinnedUCB:
        assert codes(costs, make()) == ["objective"]
        assert codes(costs, make(maximize=False)) == []
    assert codes(costs, experiments.Uniform()) == []
    assert codes(spreads, ib.IsotonicThompson()) == ["objective"]
    assert codes(spreads, ib.IsotonicThompson(tau=0.9)) == []
    assert codes(costs, ib.IsotonicThompson(tau=0.9, maximize=False)) == []  # One noise for all.


def test_ends_that_differ_print_differently():
    assert str(ib.Interval(1682985000000, 1682985000250)) == "[1.682985e+12, 1.6829850002e+12]"
    assert str(ib.Interval(0.1234567891, 2, upper_closed=False)) == "[0.1234568, 2)"
