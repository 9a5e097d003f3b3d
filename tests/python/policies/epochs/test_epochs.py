import math

import numpy as np
import pytest

import isobandit as ib
from oracles import papers_band


@pytest.mark.parametrize("discrete", [False, True])
def test_the_policy_is_the_papers(discrete):
    """Section 2.1, read literally, follows the same rounds."""
    rng = np.random.default_rng(0)
    horizon = 1500
    policy = ib.EpochElimination(horizon, method=ib.BlockBand(0.15, 0.3), bounds=(0, 1), seed=0)
    finished = []  # The bands of each epoch.

    def certain_arm(x):
        for (lower0, upper0), (lower1, upper1) in finished:
            if lower0(x) > upper1(x):
                return 0
            if lower1(x) > upper0(x):
                return 1
        return None

    length, rounds, samples = math.ceil(math.sqrt(horizon)), 0, ([], [])
    for _ in range(horizon):
        x = rng.integers(12) / 11 if discrete else rng.random()
        decision = policy.choose(x)
        arm = certain_arm(x)
        assert decision == ((decision.arm, 0.5, False) if arm is None else (arm, 1, True))
        reward = [0.45 + 0.1 * x, x][decision.arm] + 0.03 * rng.standard_cauchy()
        policy.update(x, decision.arm, reward)
        if arm is None:
            samples[decision.arm].append((x, reward))
        rounds += 1
        if rounds == length:
            finished.append([papers_band(*np.array(sorted(s)).T, 0.5, 0.15, 0.3) for s in samples])
            length, rounds, samples = 2 * length, 0, ([], [])

    grid = np.linspace(-0.1, 1.1, 500)
    regions = policy.regions()
    for arm in (0, 1):
        assert regions.certain[arm]
        assert regions.certain[arm].contains(grid).tolist() == [certain_arm(x) == arm for x in grid]


def test_epochs_double_past_the_horizon_at_the_default_level():
    policy, ends = ib.EpochElimination(90, seed=0), []
    for t in range(1, 311):
        before = policy.regions()
        policy.update(t, t % 2, t)
        if policy.regions() is not before:
            ends.append(t)
    assert ends == [10, 30, 70, 150, 310]
    last = np.arange(152, 311, 2)
    assert policy.regions().bands[0] == ib.confidence_band(last, last, alpha=90**-2)


def test_a_batch_that_spans_epochs_is_like_its_rows_in_turn():
    rng = np.random.default_rng(1)
    xs = rng.random(5000)
    arms = rng.integers(3, size=5000)
    rewards = xs * arms - arms**2 / 5 + 0.02 * rng.standard_cauchy(5000)
    single, batched = (ib.EpochElimination(5000, arms=range(3), alpha=0.01) for _ in range(2))
    for row in zip(xs, arms, rewards, strict=True):
        single.update(*row)
    batched.update_many(xs, arms, rewards)
    assert single.regions() == batched.regions()
    assert batched.probabilities(0.6) == {0: 0, 1: 0.5, 2: 0.5}


def test_one_context_can_be_certain_alone():
    policy = ib.EpochElimination(40_000, alpha=0.05)
    policy.update_many([3] * 200, [0, 1] * 100, np.tile([0, 1000], 100) + np.arange(200))
    assert policy.regions().certain[1] == ib.IntervalSet([(3, 3)])
    places = [math.nextafter(3, 0), 3, math.nextafter(3, 4)]
    assert policy.choose_many(places).certified.tolist() == [False, True, False]


@pytest.mark.parametrize("horizon", [0, -5, 2.5, math.nan, math.inf, "9", True])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises((ValueError, TypeError), match="horizon must be a whole number"):
        ib.EpochElimination(horizon)
