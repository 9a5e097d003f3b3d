import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import isobandit as ib
from isobandit import experiments as ex


class Recorder:
    """Always plays one arm, and keeps what it is shown."""

    def __init__(self, arm):
        self.arm, self.xs, self.rewards = arm, [], []

    def choose_many(self, xs):
        return [self.arm] * len(xs)

    def update_many(self, xs, arms, rewards):
        self.xs += list(xs)
        self.rewards += list(rewards)


def test_regret_sums_the_gaps_between_true_quantiles():
    noises = [stats.norm(), stats.expon()]
    problem = ex.Problem(
        [lambda x: -x, math.sqrt], noises, contexts=stats.beta(2, 5), tau=0.9, maximize=False
    )
    run = ex.simulate(problem, (policy := Recorder(1)), 70_000, seed=0)
    xs = np.array(policy.xs)
    mine = np.sqrt(xs) + noises[1].ppf(0.9)
    gaps = np.maximum(mine - (noises[0].ppf(0.9) - xs), 0)
    np.testing.assert_allclose(run.regret, gaps.cumsum()[run.rounds - 1])
    assert (run.rounds[-1], run.regions, problem.increasing) == (70_000, None, (False, True))
    assert np.mean(policy.rewards <= mine) == pytest.approx(0.9, abs=0.01)
    assert xs.mean() == pytest.approx(2 / 7, abs=0.01)


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "cross": 0.05,
        "stairs": 0.05,
        "wave": 0.04 / math.pi,
        "sigmoid": 0.106,
        "gap": 0.025,
        "lower": 1 / 92,
    }.items(),
)
def test_a_coin_loses_half_the_mean_gap_and_the_oracle_nothing(name, expected):
    problem = ex.named_problem(name)
    coin = ex.simulate(problem, ex.Uniform(seed=0), 100_000, seed=0, batch=10_000)
    assert coin.total_regret / 100_000 == pytest.approx(expected, rel=0.02)
    assert ex.simulate(problem, ex.Oracle(problem), 300, seed=0).total_regret == 0


def test_binned_ucb_learns():
    problem = ex.Problem([lambda x: x, lambda x: 0.5], ex.gaussian(), maximize=False)
    run = ex.simulate(problem, ex.BinnedUCB(bins=4, maximize=False, seed=0), 20_000, seed=0)
    assert run.total_regret < 0.25 * 20_000 / 8


def test_lower_bound_families_have_their_gaps():
    x = np.arange(0.5, 1000) / 1000
    for problem, pieces, gap in [
        (ex.lower_bound_steps(20), 20, 1 / 20),
        (ex.lower_bound_pieces(10, 100_000), 10, 0.01),
    ]:
        values = problem.quantiles(x)
        np.testing.assert_allclose(values.min(axis=0), np.floor(pieces * x) / pieces, atol=1e-12)
        np.testing.assert_allclose(np.ptp(values, axis=0), gap)
        assert set(values.argmax(axis=0)) == {0, 1}


def test_the_growth_constant_has_its_closed_forms():
    assert ex.growth_constant(ex.cauchy(0.1), 0.4) == pytest.approx(math.atan(4) / math.pi / 0.4)
    assert ex.growth_constant(stats.expon(), 0.1, tau=0.7) == pytest.approx(-3 * math.expm1(-0.1))
    with pytest.raises(ValueError, match="Assumption A fails"):
        ex.growth_constant(stats.poisson(3), 0.1)


def test_replay_shows_only_the_chosen_column():
    frame = pd.DataFrame({"b": np.arange(500.0), "a": -np.arange(500.0)})
    policy = Recorder("a")
    policy.arms = ("a", "b")
    result = ex.replay(range(500), frame, policy)
    assert policy.rewards == result.reward.tolist() == frame["a"].tolist()


CROSS = ex.named_problem("cross")


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: ex.Problem([abs, lambda x: np.sin(3 * x)]), "arm 1 is not monotone"),
        (lambda: ex.Problem([abs, lambda x: x * np.nan]), "arm 1 is not finite"),
        (lambda: ex.Problem([abs, 0.5]), "arm 1 must be callable"),
        (lambda: ex.Problem([abs, abs], "cauchy"), "noise must be a SciPy-style"),
        (lambda: ex.Problem([abs, abs], stats.norm(0, -1)), "no finite median"),
        (lambda: ex.named_problem("nonesuch"), "choose from cross"),
        (lambda: ex.simulate(CROSS, Recorder(0), 0), "horizon"),
        (lambda: ex.simulate(CROSS, ib.IsotonicThompson, 9), "policy must be an object"),
        (lambda: ex.simulate(CROSS, ib.IsotonicThompson(["a", "b"]), 9), "policy's arms are"),
        (lambda: ex.simulate(CROSS, Recorder(5), 9), "choices.* is 5"),
        (lambda: ex.replay([1], {0: [1], 1: [1, 2]}, Recorder(0)), r"rewards\[1\] has 2 rows"),
        (lambda: ex.replay([1], [[1, np.nan]], Recorder(0)), "is nan"),
    ],
)
def test_a_bad_experiment_is_refused(action, message):
    with pytest.raises((ValueError, TypeError), match=message):
        action()
