import numpy as np
import pytest
from scipy import stats

import isobandit as ib
from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit.experiments import Problem, Uniform, named_problem, replay, simulate
from isobandit.policies._thompson.certificates.bands import Windows


@pytest.mark.slow
@pytest.mark.parametrize(
    "problem",
    [
        named_problem("cross"),
        Problem([lambda x: 1 - x, lambda x: x, lambda x: 0.3], maximize=False),
        Problem([np.log, lambda x: 1], stats.cauchy(), contexts=stats.lognorm(3)),
        Problem([lambda x: x / 5, lambda x: 0.5], contexts=stats.poisson(2)),
        Problem([lambda x: x, lambda x: x], [stats.norm(0, 0.1), stats.norm(0, 0.4)], tau=0.9),
        Problem([lambda x: x, lambda x: x], [stats.norm(0, 0.1), stats.norm(0, 0.4)], tau=0.1),
    ],
)
def test_regret_is_a_small_share_of_a_coins(problem):
    options = {"tau": problem.tau, "increasing": problem.increasing, "maximize": problem.maximize}
    run = simulate(problem, ib.IsotonicThompson(problem.arms, seed=0, **options), 20_000, seed=0)
    coin = simulate(problem, Uniform(problem.arms, seed=0), 20_000, seed=0)
    assert run.total_regret < 0.1 * coin.total_regret


def test_units_do_not_matter():
    rng = np.random.default_rng(0)
    x = rng.random(3000)
    rewards = np.column_stack([np.full(3000, 0.5), x]) + 0.1 * rng.standard_cauchy((3000, 2))
    plain = replay(x, rewards, ib.IsotonicThompson(seed=0))
    scaled = replay(np.exp(40 * x), rewards * 2.0**80, ib.IsotonicThompson(seed=0))
    np.testing.assert_array_equal(plain.arm, scaled.arm)


def test_the_largest_floats_give_proper_probabilities():
    rng = np.random.default_rng(0)
    x, *rewards = rng.uniform(-1, 1, (3, 1000)) * np.finfo(float).max
    policy = ib.IsotonicThompson(seed=0)
    replay(x, dict(enumerate(rewards)), policy)
    assert sum(policy.probabilities(0).values()) == pytest.approx(1)


@pytest.mark.parametrize("step", [1, -1])
def test_sorted_contexts(step):
    problem = named_problem("cross")
    xs, rewards = problem._draw(10_000, np.random.default_rng(0))
    order = xs.argsort()[::step]
    arms = replay(xs[order], rewards.T[order], ib.IsotonicThompson(seed=0)).arm
    gaps = problem._gaps(xs[order])
    assert gaps[arms, np.arange(xs.size)].sum() < 0.25 * gaps.mean(axis=0).sum()


MEAN_REWARDS = {
    "clicks": lambda rng, m: rng.random(m.shape) < m / 3,
    "scores": lambda rng, m: 100 * rng.beta(4 * m, 4 * (1 - m)),
    "costs": lambda rng, m: np.exp(12 * m) * rng.lognormal(size=m.shape),
    "losses": lambda rng, m: -np.exp(-12 * m) * rng.lognormal(size=m.shape),
    "revenue": lambda rng, m: (rng.random(m.shape) < m / 5) * rng.lognormal(3, 0.5, m.shape),
    "either sign": lambda rng, m: 1e9 * (m - 0.5 + rng.laplace(0, 0.2, m.shape)),
}


@pytest.mark.slow
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("kind", MEAN_REWARDS)
def test_a_mean_target_serves_every_kind_of_reward(kind, maximize):
    rng = np.random.default_rng(0)
    x = rng.random(12_000)
    means = np.column_stack([0.45 + 0.1 * x, 0.05 + 0.9 * x])
    limits = (0, 100) if kind == "scores" else None
    policy = ib.IsotonicThompson(target="mean", reward_range=limits, maximize=maximize, seed=0)
    arms = replay(x, MEAN_REWARDS[kind](rng, means), policy).arm
    clear = np.abs(x - 0.5) > 0.2
    assert np.mean((arms == ((x > 0.5) == maximize))[clear][-3000:]) > 0.9
    assert (0.85 in policy.rule()[1]) == maximize
    assert ("reward_range" in repr(policy.regions())) == (limits is None)


def test_the_mean_and_the_median_can_prefer_different_arms():
    rng = np.random.default_rng(0)
    costs = np.column_stack([np.where(rng.random(3000) < 0.2, 100, 1), np.full(3000, 5)])
    costs = costs * rng.uniform(0.9, 1.1, costs.shape)
    for target, best in [("quantile", 0), ("mean", 1)]:
        policy = ib.IsotonicThompson(target=target, maximize=False, seed=0)
        assert np.mean(replay(rng.random(3000), costs, policy).arm == best) > 0.85


def test_clicks_can_be_simulated():
    problem = Problem([lambda x: 0.2, lambda x: 0.5 * x], "bernoulli", target="mean")
    run = simulate(problem, ib.IsotonicThompson(target="mean", seed=0), 20_000, seed=0)
    assert run.total_regret < 0.15 * simulate(problem, Uniform(seed=0), 20_000, seed=0).total_regret
    with pytest.raises(ValueError, match="finite mean"):
        Problem([np.sqrt, np.sqrt], stats.cauchy(), target="mean")
    with pytest.raises(ValueError, match=r"leaves \[0, 1\]"):
        Problem([np.sqrt, np.exp], "bernoulli", target="mean")


@pytest.mark.parametrize("reward", [0.0, 5e-324, -1.7e308, 1.7e308])
@pytest.mark.parametrize("target", ["mean", "quantile"])
@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_extreme_rewards_give_proper_probabilities(target, reward):
    rng = np.random.default_rng(0)
    rewards = reward * rng.choice([0, 0.5, 1, 1], (400, 2))
    policy = ib.IsotonicThompson(target=target, seed=0)
    replay(rng.choice([0, 5e-324, 1, 1.7e308], 400), rewards, policy)
    assert sum(policy.probabilities(1).values()) == pytest.approx(1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"target": "median"}, "target must be"),
        ({"target": "mean", "tau": 0.9}, "takes none"),
        ({"reward_range": (1, 1)}, "low < high"),
        ({"half_life": 0}, "half_life must be a positive"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        ib.IsotonicThompson(**options)


def test_a_reward_outside_the_range_is_refused():
    policy = ib.IsotonicThompson(target="mean", reward_range=(0, 1))
    with pytest.raises(ValueError, match=r"reward is 1\.5, outside"):
        policy.update(0, 0, 1.5)
    with pytest.raises(ValueError, match=r"rewards\[1\] is -1"):
        policy.update_many([0, 0], [0, 1], [1, -1])
    assert policy.observations == 0


def test_tied_arms_share_the_play():
    policy = ib.IsotonicThompson(seed=0)
    with pytest.warns(ib.DataWarning, match="only 1 distinct value,"):
        result = replay(np.zeros(2000), np.zeros((2000, 2)), policy)
    assert 0.3 < result.arm.mean() < 0.7


def test_an_arm_missing_from_the_log_gets_its_share_forces_no_refit_and_is_soon_judged():
    policy = ib.IsotonicThompson(["logged", "new"], seed=0)
    x = np.random.default_rng(0).random(20_000)
    policy.update_many(x, ["logged"] * x.size, x)
    table = policy._runtime.now.knowledge.table
    for context in x[:500]:
        policy.update(context, "logged", context)
    assert policy._runtime.now.knowledge.table is table
    assert policy.probabilities(0.5) == {"logged": 0.5, "new": 0.5}
    result = replay(x[:1000], {"logged": x[:1000], "new": x[:1000] - 5}, policy)
    assert np.mean(result.arm == "new") < 0.1


@pytest.mark.parametrize("explore", [0.05, 1 / 3])
def test_every_candidate_keeps_the_floor(explore):
    policy = ib.IsotonicThompson(range(3), explore=explore, seed=0)
    simulate(Problem([lambda x: x, lambda x: 0.5, lambda x: -1]), policy, 5000, seed=0)
    assert 2 not in policy.regions().candidates(0.5)
    for x in np.linspace(-0.1, 1.1, 200):
        candidates = policy.regions().candidates(x)
        for arm, chance in policy.probabilities(x).items():
            assert chance >= explore - 1e-15 if arm in candidates else chance == 0


@pytest.mark.parametrize("explore", [-0.1, 0.51, np.nan])
def test_a_bad_floor_is_refused(explore):
    with pytest.raises(ValueError, match="explore"):
        ib.IsotonicThompson(explore=explore)


def test_bands_hold_at_all_times_when_sampling_stops_on_a_lucky_streak():
    """The rule that breaks a fixed-sample band: stop playing an arm once it looks too good."""
    rng = np.random.default_rng(0)
    objective, runs, size = Objective([0, 1]), 300, 4000
    anytime = fixed = 0
    for rewards in rng.standard_cauchy((runs, size)):
        lead = np.sign(rewards).cumsum() / np.sqrt(np.arange(1, size + 1))
        stop = 1 + (np.argmax(lead > 2.2) if lead.max() > 2.2 else size - 1)
        rows = [(np.zeros(stop), rewards[:stop]), (np.zeros(size - stop), rewards[stop:])]
        # With its share of alpha for the first drawing and one arm, each band has level 0.04.
        logs = [Rows(np.array(each)) for each in rows]
        anytime += Windows((0.0,), 64, 1).bands(objective, logs, 0.88)[0].lower(0) > 0
        fixed += stop > 5 and ib.confidence_band(*rows[0], alpha=0.04).lower(0) > 0
    assert anytime / runs <= 0.04 < fixed / runs


def test_exploring_certifies_most_of_cross_and_none_of_it_wrongly():
    policy = ib.IsotonicThompson(explore=0.5, seed=0)
    regions = simulate(named_problem("cross"), policy, 100_000, seed=0).regions
    assert (ib.IntervalSet([(0, 1)]) - regions.uncertain).length >= 0.55
    assert not regions.certain[0] & ib.IntervalSet([(0.5, 1)])
    assert not regions.certain[1] & ib.IntervalSet([(0, 0.5)])


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("mirrored", [True, False])
def test_a_few_unlucky_rows_do_not_fence_an_arm_out(maximize, mirrored):
    """Arm 1 leads from 0.5 on. Its log is clear from 0.7, and has only bad luck just below."""
    rng = np.random.default_rng(0)
    xs = np.r_[rng.random(10_000), rng.uniform(0, 0.4, 500), rng.uniform(0.7, 1, 3000)]
    arms = np.repeat([0, 1], [10_000, 3500])
    rewards = np.where(arms, np.where(xs > 0.5, 0.6, 0), 0.5) + rng.normal(0, 0.5, xs.size)
    turn, sign = -1 if mirrored else 1, 1 if maximize else -1
    policy = ib.IsotonicThompson(increasing=turn == sign, maximize=maximize, seed=0)
    policy.update_many(
        turn * np.r_[xs, np.linspace(0.68, 0.699, 6)],
        np.r_[arms, [1] * 6],
        sign * np.r_[rewards, [0.2] * 6],
    )
    assert policy.probabilities(turn * 0.65)[1] > 0.002
    assert policy.probabilities(turn * 0.2)[1] < 0.001
