"""`FeaturePolicy`. What it shares with the other policies is tested in driver/."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import stats

import isobandit as ib
from isobandit.experiments import replay


def problem(size, seed=0):
    """Two features decide. The others are noise, a constant, and one that is never known."""
    rng = np.random.default_rng(seed)
    x = rng.random((size, 5))
    means = 0.1 + 0.8 * x[:, :2]
    x[:, 0], x[:, 3], x[:, 4] = np.exp(30 * x[:, 0]), 7, np.nan
    x[rng.random(size) < 0.1, 2] = np.nan
    return rng, x, means


def share_right(policy, x, means, rewards, maximize=True):
    arms = replay(x, rewards, policy).arm
    is_clear = (np.abs(means[:, 0] - means[:, 1]) > 0.2) & (np.arange(len(x)) > 0.6 * len(x))
    return np.mean((arms == (means.argmax(axis=1) if maximize else means.argmin(axis=1)))[is_clear])


@pytest.fixture
def taught():
    rng, x, means = problem(300)
    policy = ib.FeaturePolicy(["a", "b", "c"], explore=0.1, seed=0)
    arms = rng.integers(3, size=300)
    policy.update_many(x, np.array(policy.arms)[arms], np.choose(arms, [*means.T, 0.4]))
    return policy, x


REWARDS = {
    "Cauchy": ("quantile", lambda rng, m: m + 0.05 * rng.standard_cauchy(m.shape)),
    "magnitudes, median": ("quantile", lambda rng, m: np.exp(40 * m + rng.normal(size=m.shape))),
    "tiny, median": ("quantile", lambda rng, m: 1e-310 * (m + rng.normal(0, 0.1, m.shape))),
    "costs": ("mean", lambda rng, m: np.exp(4 * m) * rng.lognormal(0, 0.3, m.shape)),
    "timeouts": (
        "mean",
        lambda rng, m: np.minimum(np.exp(4 * m) * rng.lognormal(0, 0.3, m.shape), 30),
    ),
    "clicks": ("mean", lambda rng, m: rng.random(m.shape) < m),
    "either sign": ("mean", lambda rng, m: 1e200 * (m - 0.5 + rng.normal(0, 0.1, m.shape))),
    "shifted": ("mean", lambda rng, m: 1e9 + m + rng.normal(0, 0.1, m.shape)),
}


@pytest.mark.slow
@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("kind", REWARDS)
def test_it_learns_every_kind_of_reward(kind, maximize):
    rng, x, means = problem(800)
    target, rewards = REWARDS[kind]
    policy = ib.FeaturePolicy([0, 1], target=target, maximize=maximize, seed=0)
    assert share_right(policy, x, means, rewards(rng, means), maximize) > 0.85


@pytest.mark.parametrize(
    ("tau", "maximize", "best"), [(0.1, True, 0), (0.9, True, 1), (0.1, False, 1), (0.9, False, 0)]
)
def test_best_means_the_best_quantile(tau, maximize, best):
    rng, x, _ = problem(600)
    policy = ib.FeaturePolicy([0, 1], tau=tau, maximize=maximize, seed=0)
    arms = np.arange(600) % 2
    policy.update_many(x, arms, rng.normal(size=600) * (1 + 3 * arms))
    assert np.mean(policy.choose_many(x).arm == best) > 0.9


@pytest.mark.parametrize("freak", [1e12, -1e12])
def test_a_freak_blinds_nothing(freak):
    rng, x, means = problem(800)
    policy = ib.FeaturePolicy([0, 1], target="mean", seed=0)
    policy.update([1e300, -1e300, 0, 7, 0], 0, freak)
    assert share_right(policy, x, means, means + rng.normal(0, 0.1, means.shape)) > 0.85


@pytest.mark.parametrize("target", ["mean", "quantile"])
def test_an_outage_at_the_start_heals(target):
    rng, x, means = problem(3000)
    plays = itertools.count()
    policy, arms = ib.FeaturePolicy([0, 1], target=target, maximize=False, seed=0), []
    for row, mean in zip(x, means[:, 1], strict=True):
        arms.append(arm := policy.choose(row).arm)
        has_failed = arm == 0 and next(plays) < 20
        policy.update(row, arm, 30 if has_failed else (1 + arm / 2 + mean) * rng.lognormal(0, 0.2))
    assert np.mean(arms[-500:]) < 0.05


@pytest.mark.parametrize("among", [None, ["a", "c"], ["b"]])
def test_probabilities_are_those_of_the_draws(taught, among):
    policy, x = taught
    twin = pickle.loads(pickle.dumps(policy))
    chances = policy.probabilities(x[0], among)
    assert (list(chances), sum(chances.values())) == (among or [*policy.arms], pytest.approx(1))
    assert min(chances.values()) >= 0.1 - 1e-15
    decisions = policy.choose_many(np.tile(x[0], (3000, 1)), among)
    assert decisions.probability.tolist() == [chances[arm] for arm in decisions.arm]
    for arm, chance in chances.items():
        assert stats.binomtest(int(np.sum(decisions.arm == arm)), 3000, chance).pvalue > 1e-6
    assert [twin.choose(x[0], among) for _ in range(99)] == list(zip(*decisions, strict=True))[:99]


def test_arms_come_and_go(taught):
    policy, x = taught
    policy.add_arm("new")
    assert policy.probabilities(x[0])["new"] == pytest.approx(0.25)
    policy.remove_arm("a")
    policy.update(x[0], "a", 1.0)
    policy.update_many(x[:60], ["new"] * 60, np.full(60, 2))
    assert (policy.arms, policy.observations) == (("b", "c", "new"), 361)
    assert np.mean(policy.choose_many(x).arm == "new") > 0.7


def test_the_rows_that_are_kept_are_bounded_and_spare_rare_arms(monkeypatch):
    monkeypatch.setattr(
        ib.FeaturePolicy, "_tuning", replace(ib.FeaturePolicy._tuning, most_rows=300)
    )
    _, x, means = problem(2000)
    policy = ib.FeaturePolicy([0, 1, 2])
    policy.update_many(x, np.where(np.arange(2000) < 40, 2, np.arange(2000) % 2), means[:, 0])
    history = policy._runtime.now.knowledge.history
    assert np.bincount(history.arms).tolist() == [130, 130, 40]
    assert history.rewards[40:].tolist() == means[-260:, 0].tolist()


def test_old_rows_are_kept_where_their_arm_trails(monkeypatch):
    monkeypatch.setattr(
        ib.FeaturePolicy, "_tuning", replace(ib.FeaturePolicy._tuning, most_rows=400)
    )
    x = np.random.default_rng(0).random(3000)
    arms = np.where(np.arange(3000) < 100, np.arange(3000) % 2, x > 0.5)
    policy = ib.FeaturePolicy([0, 1], target="mean")
    for rows in np.arange(3000).reshape(30, -1):
        policy.update_many(x[rows], arms[rows], np.where(arms, x, 1 - x)[rows])
    history = policy._runtime.now.knowledge.history
    trails = history.arms != (history.features[:, 0] > 0.5)
    assert trails.sum() >= 0.8 * np.sum(arms != (x > 0.5))
    assert history.size < 1000


@pytest.mark.parametrize(("target", "tau"), [("mean", 0.5), ("quantile", 0.5), ("quantile", 0.9)])
@pytest.mark.parametrize("maximize", [True, False])
def test_estimates_are_in_the_units_of_the_rewards(target, tau, maximize):
    rng = np.random.default_rng(0)
    x = rng.random((3000, 2))
    arms = rng.integers(2, size=3000)
    rewards = 500 + 100 * x[np.arange(3000), arms] + rng.normal(0, 10, 3000)
    policy = ib.FeaturePolicy([0, 1, "new"], target=target, tau=tau, maximize=maximize)
    assert np.isnan(list(policy.estimates([0.3, 0.7]).values())).all()
    policy.update_many(x, arms, rewards)
    expected = np.array([530, 570, np.nan]) + 10 * stats.norm.ppf(tau)
    np.testing.assert_allclose(list(policy.estimates([0.3, 0.7]).values()), expected, atol=5)


def test_threads_lose_nothing(tmp_path):
    policy = ib.FeaturePolicy([0, 1])
    _, x, means = problem(800)

    def work(rows):
        for row in rows:
            arm = policy.choose(x[row]).arm
            policy.update(x[row], arm, means[row, arm])
        policy.save(tmp_path / "policy")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, np.arange(800).reshape(4, -1)))
    now, waiting = policy._runtime.contents()
    assert now.knowledge.history.arms.size + waiting.arms.size == policy.observations == 800


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda p: p.update([1, 2, 3], 0, 1),
            "must have 2 features in each row, as at first, got 3",
        ),
        (lambda p: p.choose(1), "got 1"),
        (
            lambda p: p.update([1, "2"], 0, 1),
            r"x\['b'\] must be a real number, as at first, got text",
        ),
        (lambda p: p.update_many([[1, 2], [3, np.inf]], [0, 0], [1, 1]), r"xs\[1, 1\] is infinite"),
        (lambda p: p.update_many([[1, 2], [3]], [0, 0], [1, 1]), "regular array"),
        (lambda p: p.update_many([[1, 2]], [0, 0], [1, 1]), "same length"),
        (lambda p: p.update([1, 2], 0, np.nan), "reward must be finite"),
        (lambda p: p.choose(np.zeros(4097)), "from 1 to 4,096 features, got 4,097"),
        (lambda p: p.choose(np.zeros((2, 2))), "one row"),
        (lambda p: p.choose(pd.Series({"b": 1, "a": 2})), "column 0 is 'b', but was 'a'"),
        (lambda p: p.choose_many(pl.DataFrame({"a": [1], "c": [2]})), "keep their names"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(call, message):
    policy = ib.FeaturePolicy([0, 1], seed=0)
    policy.update_many(
        pd.DataFrame({"a": [1, 2], "b": pd.array([None, 4], "Int64")}), [0, 1], [1, 2]
    )
    before = pickle.dumps(policy)
    with pytest.raises((ValueError, TypeError), match=message):
        call(policy)
    assert pickle.dumps(policy) == before


def test_only_a_call_that_succeeds_fixes_the_features():
    policy = ib.FeaturePolicy([0, 1])
    with pytest.raises(ValueError, match="not one of"):
        policy.update([1, 2, 3], 9, 1)
    policy.update_many([], [], [])
    assert policy.probabilities({"a": 1, "b": None}) == {0: 0.5, 1: 0.5}
    with pytest.raises(ValueError, match="must have 2 features"):
        pickle.loads(pickle.dumps(policy)).choose([1, 2, 3])
    assert not any(hasattr(policy, name) for name in ("rule", "regions"))
