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


def spreading(x):
    return stats.norm(scale=0.1 + x)


def test_noise_may_depend_on_the_context_and_then_moves_the_quantile():
    problem = ex.Problem([lambda x: -x / 2, lambda x: 0.3], [spreading, stats.norm()], tau=0.9)
    x, z = np.linspace(0, 1, 5), stats.norm.ppf(0.9)
    np.testing.assert_allclose(problem.quantiles(x), [(0.1 + x) * z - x / 2, 0.3 + z + 0 * x])
    assert problem.increasing == (True, True)  # Though the first curve falls.
    assert ex.simulate(problem, ex.Oracle(problem), 500, seed=0).total_regret == 0


@pytest.mark.parametrize("noise", [spreading, lambda x: stats.Normal(mu=0, sigma=0.1 + x)])
def test_each_reward_has_the_noise_of_its_own_context(noise):
    if noise is not spreading and not hasattr(stats, "Normal"):
        pytest.skip("needs SciPy's newer distributions")
    xs, rewards = ex.Problem([np.sqrt, np.square], noise)._draw(20_000, np.random.default_rng(0))
    scores = (rewards - [np.sqrt(xs), np.square(xs)]) / (0.1 + xs)
    assert stats.kstest(scores.ravel(), "norm").pvalue > 0.01
    assert abs(np.corrcoef(scores)[0, 1]) < 0.03


def test_a_mean_follows_noise_that_depends_on_the_context():
    noises = [lambda x: stats.expon(scale=x), lambda x: stats.norm()]
    problem = ex.Problem([lambda x: 0, lambda x: 0.5], noises, target="mean")
    assert ex.Oracle(problem).choose_many([0.4, 0.6]).tolist() == [1, 0]


@pytest.mark.parametrize(
    ("noise", "message"),
    [
        (lambda x: 0.1 * x, "what the function for noise returns must be a SciPy-style"),
        (lambda x: stats.norm(scale=1 if x < 0.5 else 2), "must take an array of contexts"),
        (lambda x: stats.norm(scale=x - 0.5), "no finite median"),
        (lambda x: stats.norm(scale=[1, 2]), r"parameters of shape \(2,\)"),
        (lambda x: stats.norm(scale=2 + np.sin(9 * x)), "0.9-quantile of arm 0 is not monotone"),
    ],
)
def test_a_bad_function_for_noise_is_refused(noise, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ex.Problem([np.sqrt, np.sqrt], noise, tau=0.9)


class NoCdf:
    rvs, ppf = stats.beta(2, 5).rvs, stats.beta(2, 5).ppf


@pytest.mark.parametrize("contexts", [stats.uniform(), stats.beta(2, 5), stats.poisson(1), NoCdf()])
def test_unc_is_measured_by_the_law_of_the_contexts_after_each_round(contexts):
    problem = ex.Problem([lambda x: x, lambda x: 0.3], ex.gaussian(0.01), contexts=contexts)
    policy, after = ib.EpochElimination(1000, alpha=0.1, seed=0), [None]
    update = policy.update_many
    policy.update_many = lambda *rows: update(*rows) or after.append(policy.regions().uncertain)
    run = ex.simulate(problem, policy, 992, seed=0, batch=1)  # The last round ends an epoch.
    atoms = contexts.ppf((np.arange(20_000) + 0.5) / 20_000)
    chances = {unc: unc.contains(atoms).mean() for unc in set(after[1:])}
    np.testing.assert_allclose(run.uncertain, [chances[after[t]] for t in run.rounds], atol=1e-3)
    assert run.uncertain[0] == 1 > 0.5 > run.uncertain[-1]


def test_a_policy_without_regions_has_no_unc():
    assert ex.simulate(ex.named_problem("cross"), ex.Uniform(seed=0), 100, seed=0).uncertain is None
