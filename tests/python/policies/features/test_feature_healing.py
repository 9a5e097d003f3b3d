"""`FeaturePolicy` when rewards move in time."""

import numpy as np
import pytest

import isobandit as ib
from isobandit.experiments import replay

ROUNDS = 8000
TIMES = np.arange(ROUNDS)


def run(level=0, gain=0, target="quantile"):
    """The policy, and its regret in each round. Two arms cross, and `gain` is the first one's."""
    rng = np.random.default_rng(0)
    x = rng.random((ROUNDS, 3))
    means = np.column_stack([0.2 + 0.6 * x[:, 0] + gain, 0.4 + 0.2 * x[:, 0]])
    rewards = (means.T + level).T + rng.normal(0, 0.1, means.shape)
    policy = ib.FeaturePolicy([0, 1], target=target, seed=0)
    arms = replay(x, rewards, policy).arm
    return policy, means.max(axis=1) - means[TIMES, arms]


@pytest.mark.parametrize("target", ["mean", "quantile"])
def test_incidents_that_all_arms_share_cost_little(target):
    _, regret = run(level=-0.6 * (TIMES % 2000 > 1500), target=target)
    assert regret[2000:].mean() < 0.004  # A coin has 0.05.


def test_estimates_follow_the_shared_level():
    policy, _ = run(level=2.0 * (TIMES > 5000))
    assert list(policy.estimates([0.5] * 3).values()) == pytest.approx([2.5, 2.5], abs=0.06)


@pytest.mark.parametrize("gain", [-0.4, 0.4])
def test_a_change_in_one_arm_is_followed(gain):
    _, regret = run(gain=gain * (TIMES > 4000))
    assert regret[-2000:].mean() < 0.02  # Not following costs 0.15.


def test_bad_luck_on_jobs_just_over_the_mean_does_not_hide_an_arm():
    rng = np.random.default_rng(0)
    x = rng.random((4000, 2))
    costs = np.column_stack([1 + 4 * x[:, 0], 2 + 2 * x[:, 0]]) * rng.lognormal(0, 0.5, (4000, 2))
    policy = ib.FeaturePolicy([0, 1], target="mean", maximize=False, seed=0)
    policy.update_many([[0.7, 0.2], [0.8, 0.8], [0.9, 0.5]], [1, 1, 1], [7, 7, 7])
    arms = replay(x, costs, policy).arm
    assert arms[3000:][x[3000:, 0] > 0.7].mean() > 0.8
