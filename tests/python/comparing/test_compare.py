import pickle

import numpy as np
import pytest

import isobandit as ib


def test_regions_follow_the_advantages_which_are_true_and_no_weaker_than_the_bands():
    rng = np.random.default_rng(0)
    x = rng.random(30_000)
    arm = rng.integers(3, size=30_000)
    cost = np.choose(arm, [x, 1 - x, 0.3]) + 0.05 * rng.standard_cauchy(30_000)
    rising = [True, False, True]
    regions = ib.compare_arms(x, arm, cost, alpha=0.3, increasing=rising, maximize=False)

    grid = np.linspace(-0.1, 1.1, 1000)
    for a in range(3):
        band = ib.confidence_band(x[arm == a], cost[arm == a], alpha=0.3 / 12, increasing=rising[a])
        assert regions.bands[a] == band
        rivals = [b for b in range(3) if b != a]
        leads = np.min([regions.advantage(a, b)(grid) for b in rivals], axis=0)
        assert (regions.certain[a].contains(grid) >= (leads > 0)).all()
        for b in rivals:
            bound = regions.advantage(a, b)(grid)
            assert (bound >= regions.bands[b].lower(grid) - band.upper(grid)).all()
            truth = np.subtract(*np.array([grid, 1 - grid, 0.3 + 0 * grid])[[b, a]])
            assert (bound <= truth)[(grid > 0) & (grid < 1)].all()
    assert [regions.candidates(at) for at in (0.1, 0.5, 0.9)] == [(0,), (2,), (1,)]
    assert pickle.loads(pickle.dumps(regions)) == regions


def trial(size=3000):
    rng = np.random.default_rng(0)
    x = rng.integers(16, 25, size)
    arm = rng.integers(2, size=size)
    return x, arm, np.round(x / 4 + 2 * arm * (x > 20) + rng.standard_t(2, size), 1)


@pytest.mark.parametrize("target", ["quantile", "mean"])
def test_the_order_of_rows_does_not_matter(target):
    x, arm, y = trial()
    y = y if target == "quantile" else y > 6
    order = np.random.default_rng(1).permutation(x.size)
    first, second = (
        ib.compare_arms(x[rows], arm[rows], y[rows], target=target) for rows in (slice(None), order)
    )
    assert first == second
    assert first.segments == second.segments == pickle.loads(pickle.dumps(first)).segments
    assert first.advantage(1, 0) == second.advantage(1, 0)
    assert {(claim.arm, claim.over) for claim in first.segments} == {(1, 0)}
    assert first.certain[1].contains([20, 21, 24]).tolist() == [False, True, True]


def test_costs_are_rewards_turned_over():
    x, arm, y = trial()
    rewards = ib.compare_arms(x, arm, y)
    costs = ib.compare_arms(x, arm, -y, increasing=False, maximize=False)
    assert costs.segments[0] == rewards.segments[0]
    assert costs.advantage(1, 0)(23) == pytest.approx(rewards.advantage(1, 0)(23), abs=0.2)


def test_a_mean_needs_a_range_and_a_pair_needs_two_arms():
    x, arm, y = trial(100)
    with pytest.raises(ValueError, match="without reward_range"):
        ib.compare_arms(x, arm, y, target="mean")
    with pytest.raises(ValueError, match="outside the reward_range"):
        ib.compare_arms(x, arm, y, target="mean", reward_range=(0, 1))
    for pair, message in [((0, 0), "two different arms"), ((0, 2), "b is 2")]:
        with pytest.raises(ValueError, match=message):
            ib.compare_arms(x, arm, y).advantage(*pair)


def test_many_arms():
    rng = np.random.default_rng(0)
    x = rng.random(20_000)
    arm = rng.integers(40, size=20_000)
    regions = ib.compare_arms(x, arm, (arm == 7) + 0.1 * rng.standard_cauchy(x.size))
    assert regions.candidates(0.5) == (7,)


def test_indicators_count_as_arms():
    for arm in ([True, False], [1.0, 0.0]):
        regions = ib.compare_arms([1, 2], arm, [1, 2])
        assert repr(regions.arms) == "(0, 1)"
        assert "no difference is proved" in repr(regions)


@pytest.mark.parametrize(
    ("arm", "message"),
    [
        (["a", "a", "a"], "at least 2 arms"),
        (["a", None, "b"], r"arm\[1\] must be an int or a string"),
        ([0, 1, np.nan], r"arm\[2\]"),
        ([0, 1], "same length"),
    ],
)
def test_bad_arms_are_refused(arm, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ib.compare_arms([1, 2, 3], arm, [1, 2, 3])


@pytest.mark.parametrize("increasing", [True, False])
def test_the_certain_regions_are_where_the_advantage_is_positive_on_any_threads(increasing):
    rng = np.random.default_rng(0)
    x = rng.integers(900, size=9000) / 900
    arm = rng.integers(2, size=9000)
    y = np.where(arm, x, 0.25 + x / 2) + 0.05 * rng.standard_cauchy(9000)
    x = x if increasing else -x
    one, two = (ib.compare_arms(x, arm, y, increasing=increasing, threads=t) for t in (1, 2))
    assert (one, one.segments) == (two, two.segments)
    for a in (0, 1):
        assert np.array_equal(one.certain[a].contains(x), one.advantage(a, 1 - a)(x) > 0)
        assert one.certain[a]
