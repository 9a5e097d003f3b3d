import math

import numpy as np
import pytest
from scipy import stats

import isobandit as ib
from isobandit.experiments import replay

CONTEXTS = [0.05, 0.3, 0.5, 0.95]


def logged(draw, arms=2, rows=8000, **options):
    rng = np.random.default_rng(0)
    x = rng.random(rows)
    played = rng.integers(arms, size=rows)
    policy = ib.IsotonicThompson(range(arms), **options)
    policy.update_many(x, played, draw(rng, x, played))
    return policy


def lognormal(rng, x, arms):
    return np.exp(6 * x + arms) * rng.lognormal(0, 0.5, x.size)


CASES = {
    "a median": (
        {},
        lambda rng, x, a: 50 + 9 * x + a + rng.standard_cauchy(x.size) / 3,
        lambda x, a: pytest.approx(50 + 9 * x + a, abs=0.2),
    ),
    "a quantile over many magnitudes": (
        {"tau": 0.9, "maximize": False},
        lognormal,
        lambda x, a: pytest.approx(np.exp(6 * x + a + 0.5 * stats.norm.ppf(0.9)), rel=0.15),
    ),
    "a cost": (
        {"target": "mean", "maximize": False},
        lognormal,
        lambda x, a: pytest.approx(np.exp(6 * x + a + 0.125), rel=0.15),
    ),
    "a loss": (
        {"target": "mean", "increasing": False},
        lambda rng, x, a: -lognormal(rng, x, a),
        lambda x, a: pytest.approx(-np.exp(6 * x + a + 0.125), rel=0.15),
    ),
    "a shifted mean": (
        {"target": "mean"},
        lambda rng, x, a: rng.normal(x + a - 1000, 0.2),
        lambda x, a: pytest.approx(x + a - 1000, abs=0.04),
    ),
    "a range": (
        {"target": "mean", "reward_range": (10, 30)},
        lambda rng, x, a: 10 + 20 * (rng.random(x.size) < 0.1 + 0.5 * x + 0.2 * a),
        lambda x, a: pytest.approx(12 + 10 * x + 4 * a, abs=1),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_estimates_are_in_the_rewards_units(name):
    options, draw, truth = CASES[name]
    policy = logged(draw, **options)
    for x in CONTEXTS:
        assert policy.estimates(x) == {arm: truth(x, arm) for arm in (0, 1)}


@pytest.mark.parametrize("target", ["quantile", "mean"])
def test_an_arm_that_is_far_worse_and_seldom_played_is_reported_as_it_is(target):
    rng = np.random.default_rng(0)
    x = rng.random(6000)
    truth = np.array([10, 50, 4000])
    policy = ib.IsotonicThompson(range(3), target=target, maximize=False, seed=0)
    replay(x, truth * rng.lognormal(0, 0.05, (x.size, 3)), policy)
    assert [*policy.estimates(0.5).values()] == pytest.approx(truth, rel=0.05)


def test_estimates_explain_the_choices():
    rng = np.random.default_rng(0)
    x = rng.random(5000)
    policy = ib.IsotonicThompson(["flat", "steep"], seed=0)
    replay(x, rng.normal(np.column_stack([0.4 + 0.2 * x, 0.2 + 0.6 * x]), 0.1), policy)
    for context in (0.1, 0.3, 0.7, 0.9):
        estimates = policy.estimates(context)
        assert context in policy.rule()[max(estimates, key=estimates.get)]


@pytest.mark.filterwarnings("ignore:rewards changed")
@pytest.mark.parametrize("kind", ["shift", "factor", "odds"])
def test_estimates_are_at_the_present_level(kind):
    def mean(x, arms, is_late):
        usual = 0.2 + 0.4 * x + 0.1 * arms
        odds = usual / (1 - usual) / 4**is_late
        return {"shift": usual - is_late, "factor": usual * 5**is_late, "odds": odds / (1 + odds)}[
            kind
        ]

    def draw(rng, x, arms):
        means = mean(x, arms, np.arange(x.size) > 6000)
        return rng.random(x.size) < means if kind == "odds" else means * rng.normal(1, 0.05, x.size)

    policy = logged(lambda *given: 1.0 * draw(*given), target="mean")
    assert policy._runtime.now.knowledge.level.link.name == kind
    assert policy.estimates(0.5) == pytest.approx({a: mean(0.5, a, 1) for a in (0, 1)}, abs=0.04)


def test_an_untried_arm_has_no_estimate_and_a_bad_context_is_refused():
    policy = ib.IsotonicThompson(["a", "b"])
    assert all(map(math.isnan, policy.estimates(0).values()))
    policy.update(1, "b", 7)
    policy.add_arm("c")
    assert str(policy.estimates(-1e300)) == "{'a': nan, 'b': 7.0, 'c': nan}"
    with pytest.raises(ValueError, match="x"):
        policy.estimates(math.nan)
