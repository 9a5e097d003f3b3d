import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import binom, chi2

import isobandit as ib
from isobandit import _core
from isobandit._comparing.split import is_split_uneven
from levels import assert_level

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def ramp(rng, size=600, whole_days=True):
    day = rng.integers(1, 15, size) if whole_days else rng.uniform(1, 15, size)
    arm = rng.random(size) < np.where(day <= 7, 0.1, 0.5)
    return day, arm, (30 + 3 * day) * rng.lognormal(0, 0.2, size)


def even(rng, noise, size=400):
    x = rng.random(size)
    arm = rng.random(size) < 0.5
    return x, arm, noise(x, arm)


MEAN = {"target": "mean", "reward_range": (0, 1)}
NULLS = {  # A draw, the true effect of arm 1, and the settings.
    "a ramp": (ramp, 0, {}),
    "a ramp over timestamps": (lambda r: ramp(r, whole_days=False), 0, {}),
    "ties": (
        lambda r: (r.integers(3, size=400), r.random(400) < 0.5, r.integers(150, size=400)),
        0,
        {},
    ),
    "unequal spread": (
        lambda r: even(r, lambda x, a: r.standard_cauchy(400) * (1 + 99 * a)),
        0,
        {},
    ),
    "a saving": (
        lambda r: even(r, lambda x, a: 9 * x + r.normal(size=400) - 2 * a),
        2,
        {"maximize": False},
    ),
    "rare events": (lambda r: even(r, lambda x, a: r.random(x.size) < 0.04, 4000), 0, MEAN),
    "a lift": (
        lambda r: even(r, lambda x, a: r.random(x.size) < 0.3 + 0.1 * x + 0.2 * a),
        0.2,
        MEAN,
    ),
}


@pytest.mark.parametrize("case", NULLS)
def test_the_level_of_the_effect(case):
    draw, truth, settings = NULLS[case]

    def errs(rng, alpha):
        effect = ib.compare_arms(*draw(rng), alpha=alpha, **settings).effect(1, 0)
        return not effect.lower <= truth <= effect.upper

    assert_level(errs, 200, 0.045)


@pytest.mark.parametrize("control", [None, 0])
def test_the_pairs_share_alpha(control):
    rng = np.random.default_rng(0)
    x = rng.random(900)
    arm = rng.integers(3, size=900)
    y = rng.normal(size=900)
    regions, two = ib.compare_arms(x, arm, y + arm, control=control), arm != 1
    alone = ib.compare_arms(
        x[two], arm[two], (y + arm)[two], alpha=0.05 / (3 if control is None else 2)
    )
    assert regions.effect(2, 0) == alone.effect(2, 0)
    assert regions.segments[0] == alone.segments[0]
    assert all(0 in claim[:2] for claim in regions.segments) == (control == 0)
    assert pickle.loads(pickle.dumps(regions)).effect(2, 0) == alone.effect(2, 0)


def test_the_interval_is_that_of_a_literal_reading():
    rng = np.random.default_rng(0)
    arm = np.tile([0, 1], 160)
    y = rng.normal(size=320) + arm
    gaps = y[1::2].reshape(40, 4, 1) - y[::2].reshape(40, 1, 4)
    best_for_coins = np.sqrt(2 * np.log(40) / 40)
    bets = [bet for bet in 0.95 / np.sqrt(2) ** np.arange(9) if bet * np.sqrt(2) > best_for_coins]

    def lower(gaps):
        scores = {d: np.where(gaps >= d, 1, -1).mean(axis=(1, 2)) for d in gaps.flat}
        return max(
            d for d, s in scores.items() if np.prod(1 + np.outer(bets, s), axis=1).mean() >= 40
        )

    effect = ib.compare_arms(np.arange(320), arm, y).effect(1, 0)
    assert effect == pytest.approx((np.median(gaps), lower(gaps), -lower(-gaps)))


def test_a_predictive_context_shows_a_lift_that_pooling_misses():
    rng = np.random.default_rng(1)
    x = rng.lognormal(3, 0.8, 4000)
    arm = rng.choice(["old", "new"], 4000)
    y = x * np.exp(0.1 * rng.standard_t(3, 4000)) * np.where(arm == "new", 1.03, 1)
    regions = ib.compare_arms(pd.Series(x, name="before"), arm, pd.Series(y, name="spend"))
    estimate, lower, upper = regions.effect("new", "old")
    assert 0 < lower < estimate < upper
    assert regions.effect("old", "new") == (-estimate, -upper, -lower)
    first, second, *_ = regions.summary().splitlines()
    assert (
        first
        == "Proved, like for like, with 95% confidence: new is higher than old in most like pairs."
    )
    assert second.startswith("- new raises spend over old by about")
    assert "'new' beats 'old'" in repr(regions)


def test_neither_units_nor_order_change_a_claim():
    rng = np.random.default_rng(0)
    x = rng.integers(16, 25, 3000)
    arm = rng.integers(2, size=3000)
    y = rng.integers(400, size=3000) + 40 * arm
    order = rng.permutation(3000)
    dollars = ib.compare_arms(x, arm, y)
    cents = ib.compare_arms(x[order], arm[order], 100 * y[order])
    assert cents.effect(1, 0) == tuple(100 * np.array(dollars.effect(1, 0)))
    assert cents.segments == tuple(c._replace(at_least=100 * c.at_least) for c in dollars.segments)
    assert len(cents.segments) > 2


def test_what_has_no_effect_says_so():
    x = np.arange(90)
    arm = np.arange(90) % 3
    with pytest.raises(ValueError, match=r"no like-for-like effect for the 0\.9-quantile"):
        ib.compare_arms(x, arm, x, tau=0.9).effect(0, 1)
    with pytest.raises(ValueError, match="only pairs that hold the control"):
        ib.compare_arms(x, arm, x, control=0).effect(1, 2)
    with pytest.raises(ValueError, match="control"):
        ib.compare_arms(x, arm, x, control=7)
    apart = ib.compare_arms(arm, arm, x)
    assert apart.effect(0, 1) == pytest.approx((np.nan, -np.inf, np.inf), nan_ok=True)
    assert "too few rows of similar x" in apart.summary()


@pytest.mark.parametrize(("sizes", "chances"), [((60, 60), (0.5, 0.5)), ((25, 150), (0.3, 0.05))])
def test_the_exact_level_of_the_joint_bound_on_chances(sizes, chances):
    def error(alpha):
        masses = [binom.pmf(range(n + 1), n, p) for n, p in zip(sizes, chances, strict=True)]
        total = 0
        for k, j in itertools.product(*(np.flatnonzero(each > 1e-6) for each in masses)):
            a = np.arange(sizes[0]) < k
            b = np.arange(sizes[1]) < j
            bound = _core.sample_advantage(a, b, tau=0.5, alpha=alpha, mean_in=(0, 1))
            total += masses[0][k] * masses[1][j] * (bound > chances[0] - chances[1])
        return total

    assert error(0.01) <= 0.01 < error(0.2)


def test_the_joint_bound_on_shares_is_fishers_combination_of_two_bands():
    a, b = np.random.default_rng(0).beta(2, 5, (2, 300))
    product = brentq(lambda t: chi2.sf(-2 * np.log(t), 4) - 0.01, 1e-9, 1)

    def band(y, level):
        return ib.confidence_band(0 * y, y, alpha=2 * level, method=ib.RangeBand())

    splits = np.geomspace(product / 0.4, 0.4, 50)
    literal = min(band(a, p).lower(0) - band(b, product / p).upper(0) for p in splits)
    bound = _core.sample_advantage(a, b, tau=0.5, alpha=0.01, mean_in=(0, 1))
    assert literal - 0.001 < bound <= literal


def test_an_uneven_split_gives_a_warning_and_no_segments():
    for seed in range(20):
        rng = np.random.default_rng(seed)
        age = rng.integers(20, 60, 1500)
        by_age = age, rng.random(1500) < np.where(age < 40, 0.4, 0.6), age + rng.normal(size=1500)
        for rows in ramp(rng), ramp(rng, whole_days=False), by_age:
            with pytest.warns(ib.DataWarning, match="split between the arms depends"):
                regions = ib.compare_arms(*rows)
            assert regions.segments == ()


def test_a_random_split_is_seldom_doubted():
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(1000):
        size = rng.choice([30, 300, 3000])
        shares = rng.dirichlet(np.ones(rng.integers(2, 6)))
        x = np.sort(rng.geometric(rng.choice([0.001, 0.9]), size))
        arm = rng.choice(shares.size, size, p=shares)
        doubted += is_split_uneven([x[arm == each] for each in np.unique(arm)])
    assert doubted <= 6
