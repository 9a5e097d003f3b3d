import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import isobandit as ib
from levels import assert_level
from warned import messages, share_warned

quietly = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
SHARES = {"target": "mean", "reward_range": (0, 1)}


def clicks(hits, trials, prize=1, **options):
    counts = [hits[0], trials[0] - hits[0], hits[1], trials[1] - hits[1]]
    return ib.compare_pooled([0, 0, 1, 1], [prize, 0, prize, 0], counts=counts, **SHARES | options)


NULLS = {
    "median": (lambda rng, n: rng.standard_cauchy(n), {}),
    "p99": (lambda rng, n: rng.pareto(1, n), {"tau": 0.99}),
    "ties": (lambda rng, n: rng.integers(0, 400, n), {}),
    "rare clicks": (lambda rng, n: rng.random(n) < 0.01, SHARES),
}


@quietly
@pytest.mark.parametrize("null", NULLS)
def test_level_with_equal_arms_of_unequal_size(null):
    draw, options = NULLS[null]
    arm = np.repeat([0, 1], [2500, 500])

    def errs(rng, alpha):
        result = ib.compare_pooled(arm, draw(rng, 3000), alpha=alpha, counts=1 + 0 * arm, **options)
        return not result.effect(0, 1).lower <= 0 <= result.effect(0, 1).upper

    assert_level(errs, 250)


@quietly
def test_level_of_many_arms_at_once():
    def errs(rng, alpha):
        result = ib.compare_pooled(np.arange(400) % 4, rng.normal(size=400), alpha=alpha)
        return any(result.effect(a, b).lower > 0 for a in range(4) for b in range(4) if a != b)

    assert_level(errs, 200)


def exact_chance(happens, sizes, rates, **options):
    """Of something about the effect, but for the outcomes that are too rare to count."""
    likely = [
        np.arange(*binom.ppf([1e-4, 1 - 1e-4], n, p)) for n, p in zip(sizes, rates, strict=True)
    ]
    return sum(
        binom.pmf(hits, sizes, rates).prod() * happens(clicks(hits, sizes, **options).effect(1, 0))
        for hits in product(*likely)
    )


@quietly
@pytest.mark.parametrize("prize", [1, 0.999], ids=["binomial tails", "bets"])
def test_the_exact_level_for_a_mean(prize):
    def level(alpha):
        return exact_chance(
            lambda e: not e.lower <= 0 <= e.upper, (20, 6), (0.3, 0.3), prize=prize, alpha=alpha
        )

    assert level(0.04) <= 0.04 < level(0.8)


@pytest.mark.slow
def test_the_exact_power_for_conversions():
    assert exact_chance(lambda effect: effect.lower > 0, (700, 700), (0.03, 0.065)) > 0.75


@pytest.mark.parametrize(
    "options", [{"tau": 0.07}, {"tau": 0.9}, {"target": "mean", "reward_range": (0, 99)}]
)
def test_counts_give_the_result_of_their_rows(options):
    rng = np.random.default_rng(0)
    arm = rng.integers(2, size=600)
    reward = rng.integers(90, size=600) + 5 * arm
    counts = rng.integers(0, 4, 600) * (1 + arm)
    rows = rng.permutation(np.arange(600).repeat(counts))
    plain = ib.compare_pooled(arm[rows], reward[rows], **options).effect(1, 0)
    counted = ib.compare_pooled(arm, reward, counts=counts, **options).effect(1, 0)
    assert counted == pytest.approx(plain, abs=1e-8)

    own = [reward[rows][arm[rows] == each] for each in (1, 0)]
    if tau := options.get("tau"):
        first, second = (np.quantile(mine, tau, method="inverted_cdf") for mine in own)
    else:
        first, second = map(np.mean, own)
    assert plain.lower < plain.estimate == pytest.approx(first - second)


@pytest.mark.parametrize("trials", [1e4, 1e9, 4e14])
def test_counts_are_never_expanded(trials):
    effect = clicks((0.1 * trials, 0.2 * trials), (trials, trials)).effect(1, 0)
    error = np.sqrt((0.09 + 0.16) / trials)
    assert effect.estimate == pytest.approx(0.1)
    assert 1.96 < (effect.estimate - effect.lower) / error < 2.4
    assert 1.96 < (effect.upper - effect.estimate) / error < 2.4


def test_a_quantile_has_the_bound_of_the_two_sample_test():
    rng = np.random.default_rng(1)
    arm = rng.integers(2, size=3000)
    reward = rng.exponential(size=3000) + arm
    whole_line = ib.compare_arms(0 * arm, arm, reward, tau=0.9, alpha=0.1).segments[0]
    assert ib.compare_pooled(arm, reward, tau=0.9).effect(1, 0).lower == whole_line.at_least


def test_costs_controls_names_and_pickles():
    rng = np.random.default_rng(2)
    arm = rng.choice(["old", "new", "odd"], 9000)
    ms = pd.Series(rng.exponential(np.where(arm == "new", 50, 100)), name="ms")
    result = ib.compare_pooled(arm, ms, tau=0.99, maximize=False, control="old")
    effect = result.effect("new", "old")
    assert 0 < effect.lower < 50 * np.log(100) < effect.upper
    assert result.effect("old", "new") == (-effect.estimate, -effect.upper, -effect.lower)
    with pytest.raises(ValueError, match="only pairs that hold the control"):
        result.effect("new", "odd")

    headline, claim, *_ = result.summary().splitlines()
    assert headline == "Proved, for all rows pooled, with 95% confidence: new is better than old."
    assert claim.startswith("- new lowers the 0.99-quantile of ms over old by about ")
    assert repr(result) == "<Comparison for all rows pooled: 'new' beats 'old'>"
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()


def test_small_and_tied_samples_are_explained():
    assert "too few rows to compare the median" in ib.compare_pooled([0, 1], [1, 2]).summary()
    with pytest.warns(ib.DataWarning, match="compare means"):
        tied = clicks((30, 90), (1000, 1000), target="quantile", reward_range=None)
    assert "tie in the median" in tied.summary()


def ramp(rng):
    time = np.arange(4000) / 4000
    return rng.random(4000) < np.where(time < 0.5, 0.1, 0.5), time + rng.normal(0, 0.3, 4000)


def test_a_ramp_is_seen_and_leads_the_summary():
    with pytest.warns(ib.DataWarning, match="make time the context, with compare_arms"):
        result = ib.compare_pooled(*ramp(np.random.default_rng(3)))
    assert result.summary().startswith("Do not rely on any of this: the split between the arms")


@pytest.mark.parametrize("order", ["time", "arm", "reward", "arm, then reward", "turns"])
@pytest.mark.parametrize("options", [{}, {"tau": 0.99}, SHARES])
def test_a_constant_split_is_seldom_doubted_in_any_order_or_under_a_shared_cycle(order, options):
    def call(rng):
        arm = np.arange(3000) % 3 if order == "turns" else rng.choice(3, 3000, p=[0.2, 0.3, 0.5])
        cycle = np.sin(np.arange(3000) / 100) * (order in ("time", "turns"))
        reward = 0.2 * arm + cycle + rng.normal(size=3000)
        keys = {"arm": [arm], "reward": [reward], "arm, then reward": [reward, arm]}
        rows = np.lexsort(keys[order]) if order in keys else slice(None)
        ib.compare_pooled(arm[rows], (reward > 2 if options is SHARES else reward)[rows], **options)

    assert sum(bool(messages(call, np.random.default_rng(seed))) for seed in range(25)) <= 1


def test_a_queue_in_each_arm_is_seen():
    def call(rng):
        ib.compare_pooled(np.repeat([0, 1], 1000), rng.normal(size=2000).cumsum() % 7)

    assert share_warned("dependence", call, 10) == 1


def test_lost_rows_rates_and_averages_are_seen_in_counts():
    with pytest.warns(ib.DataWarning) as caught:
        result = ib.compare_pooled([0, 1], [12.5, 12.7], counts=[50, 50])
    assert [each.message.code for each in caught] == ["averages"]
    assert result.summary().startswith("Do not rely on any of this: each arm's one outcome")
    assert "sample-ratio" in messages(clicks, (2000, 2000), (20_207, 18_169))
    assert "rates" in messages(ib.compare_pooled, [0, 1], [0.1, 0.12], counts=[500, 500], **SHARES)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reward": [1, 2, 3]}, "arm and reward must have the same length"),
        ({"reward": [1, 2, 3, np.nan]}, r"reward\[3\] is nan"),
        ({"arm": [0, 0, 0, 0]}, "at least 2 arms"),
        ({"arm": [], "reward": []}, "at least 2 arms"),
        ({"counts": [1, 1, 0, 0]}, "at least 2 arms"),
        ({"counts": [1e12, 1, 1, 1]}, "the limit for a quantile"),
        ({"target": "mean"}, "needs reward_range"),
        (SHARES, r"reward\[1\] is 2, outside the reward_range"),
        (SHARES | {"counts": [0, 1, 1, 1]}, r"reward\[1\] is 2, outside the reward_range"),
        ({"control": 5}, "control is 5"),
        ({"alpha": 1}, "alpha must be"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ib.compare_pooled(**{"arm": [0, 0, 1, 1], "reward": [1, 2, 3, 4]} | options)


def test_a_quantile_with_no_effect_points_here():
    rng = np.random.default_rng(4)
    regions = ib.compare_arms(rng.random(200), np.arange(200) % 2, rng.random(200), tau=0.6)
    assert "compare_pooled" in regions.summary()
    with pytest.raises(ValueError, match="compare_pooled"):
        regions.effect(0, 1)
