"""Eligibility, arms that come and go, and forgetting."""

import copy
import pickle
import tempfile

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from scipy import stats

import isobandit as ib
from isobandit.experiments import Problem, named_problem, replay, simulate


@pytest.fixture
def ranked():
    """Arms a, b and c pay 2, 1 and 0."""
    rng = np.random.default_rng(0)
    policy = ib.IsotonicThompson(["a", "b", "c"], seed=0)
    arms = rng.integers(3, size=3000)
    policy.update_many(
        rng.random(3000), np.array([*"abc"])[arms], 2 - arms + rng.normal(0, 0.1, 3000)
    )
    return policy


def test_among_plays_the_best_eligible_arm_even_if_it_is_beaten(ranked):
    assert ranked.choose(0.5) == ranked.choose(0.5, among=["c", "a"]) == ("a", 1, True)
    assert ranked.choose(0.5, among={"c"}) == ("c", 1, True)
    chances = ranked.probabilities(0.5, among=iter("cb"))
    assert list(chances) == ["b", "c"]
    assert 0.99 < chances["b"] < 1
    assert not ranked.choose(0.5, among=["b", "c"]).certified

    twin = copy.deepcopy(ranked)
    xs = np.linspace(-1, 2, 300)
    batch = ranked.choose_many(xs, among=["b", "c"])
    assert list(zip(*batch, strict=True)) == [twin.choose(x, ["b", "c"]) for x in xs]


def test_arms_come_back_when_their_victor_goes_and_its_late_rewards_are_taken(ranked):
    ranked.remove_arm("a")
    assert ranked.regions().candidates(0.5) == ranked.arms == ("b", "c")
    assert 0.5 in ranked.rule()["b"]
    for policy in (ranked, pickle.loads(pickle.dumps(ranked))):
        policy.update(0.5, "a", 2)
        policy.update_many([0.5, 0.5], ["a", "b"], [2, 1])
        assert policy.observations == 3003


def test_a_new_arm_is_tried_everywhere_and_wins_where_it_is_best(ranked):
    ranked.add_arm("falling", increasing=False)
    assert all(ranked.probabilities(x)["falling"] >= 0.25 for x in (-1, 0.1, 0.5, 0.9, 2))
    curves = {"a": lambda x: 2, "b": lambda x: 1, "c": lambda x: 0, "falling": lambda x: 3 - 4 * x}
    simulate(Problem(curves), ranked, 4000, seed=0)
    assert (0.15 in ranked.rule()["falling"], 0.4 in ranked.rule()["a"]) == (True, True)


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda p: p.choose(0, among=[]), "among is empty"),
        (lambda p: p.choose_many([0], among=["z"]), "among is 'z', not one of"),
        (lambda p: p.probabilities(0, among="a"), "collection of arms"),
        (lambda p: p.add_arm("a"), "already an arm 'a'"),
        (lambda p: p.add_arm(1.5), "int or a string"),
        (lambda p: p.add_arm("c", increasing=1), "True or False"),
        (lambda p: p.add_arm("c"), "explore must be from 0 to 1/3"),
        (lambda p: p.remove_arm("z"), "not one of"),
        (lambda p: p.remove_arm("a"), "at least 2 arms"),
    ],
)
def test_a_refused_call_changes_nothing(action, message):
    policy = ib.IsotonicThompson(["a", "b"], explore=0.4)
    policy.update_many([0, 1, 2], ["a", "b", "a"], [0, 1, 2])
    before = pickle.dumps(policy)
    with pytest.raises((ValueError, TypeError), match=message):
        action(policy)
    assert pickle.dumps(policy) == before


def test_a_half_life_follows_a_swap_in_bounded_memory_and_certifies_nothing():
    xs, rewards = named_problem("cross")._draw(16_000, np.random.default_rng(0))
    rewards[:, 12_000:] = rewards[::-1, 12_000:]
    policy = ib.IsotonicThompson(half_life=500, explore=0.02, seed=0)
    with pytest.warns(ib.DataWarning, match="rewards changed near observation"):
        arms = replay(xs, rewards.T, policy).arm
    assert np.mean((arms == (xs < 0.5))[-2000:]) > 0.75
    assert sum(map(len, policy._runtime.now.knowledge.rows)) <= 8 * 500 + 1
    assert not ~policy.regions().uncertain
    assert "half_life" in repr(policy.regions())


@pytest.mark.parametrize("half_life", [1e-300, 0.5, 1e300])
def test_any_positive_half_life_works(half_life):
    policy = ib.IsotonicThompson(half_life=half_life, seed=0)
    simulate(named_problem("cross"), policy, 100, seed=0)
    assert sum(policy.probabilities(0.5).values()) == pytest.approx(1)


SEEDS = st.integers(0, 2**32)


class EveryOperation(RuleBasedStateMachine):
    @initialize(
        target_=st.sampled_from(["quantile", "mean"]),
        half_life=st.sampled_from([None, None, 200]),
        explore=st.sampled_from([None, 0, 0.1]),
    )
    def start(self, target_, half_life, explore):
        options = {"half_life": half_life, "explore": explore, "reward_range": (0, 1)}
        self.policy = ib.IsotonicThompson([0, 1, 2], target=target_, seed=0, **options)
        self.known, self.reported = [0, 1, 2], 0

    @rule(seed=SEEDS, size=st.sampled_from([1, 7, 2000]))
    def report(self, seed, size):
        rng = np.random.default_rng(seed)
        xs = rng.random(size).round(2)
        arms = rng.choice(self.known, size)
        rewards = (arms % 3 * xs + (2 - arms % 3) * 0.4 + rng.random(size) / 4) / 2.5
        self.policy.update(xs[0], arms[0], rewards[0])
        self.policy.update_many(xs[1:], arms[1:], rewards[1:])
        self.reported += size

    @precondition(lambda self: len(self.policy.arms) < 6)
    @rule()
    def add(self):
        self.known.append(len(self.known))
        self.policy.add_arm(self.known[-1])

    @precondition(lambda self: len(self.policy.arms) > 2)
    @rule(place=st.integers(0, 2))
    def remove(self, place):
        self.policy.remove_arm(self.policy.arms[place])

    @rule(seed=SEEDS)
    def reseed(self, seed):
        self.policy.reseed(seed)

    @rule(way=st.sampled_from(["pickle", "copy", "file"]))
    def restore(self, way):
        before = pickle.dumps(self.policy)
        if way == "file":
            with tempfile.TemporaryDirectory() as folder:
                self.policy.save(f"{folder}/policy")
                self.policy = ib.load_policy(f"{folder}/policy")
        else:
            self.policy = pickle.loads(before) if way == "pickle" else copy.deepcopy(self.policy)
        np.testing.assert_equal(self.policy.__getstate__(), pickle.loads(before).__getstate__())

    @rule(x=st.floats(-0.2, 1.2), seed=SEEDS)
    def decide(self, x, seed):
        rng, arms = np.random.default_rng(seed), self.policy.arms
        among = rng.choice(arms, rng.integers(1, len(arms) + 1), replace=False).tolist()
        chances = self.policy.probabilities(x, among)
        assert set(chances) == set(among)
        assert sum(chances.values()) == pytest.approx(1)
        decisions = self.policy.choose_many(np.full(3000, x), among)
        assert decisions.probability.tolist() == [chances[arm] for arm in decisions.arm]
        for arm, chance in chances.items():
            assert stats.binomtest(int(np.sum(decisions.arm == arm)), 3000, chance).pvalue > 1e-6

    @invariant()
    def the_rule_partitions_the_line_and_nothing_is_lost(self):
        covered = ib.IntervalSet()
        for arm, where in self.policy.rule().items():
            assert not covered & where
            assert not self.policy.regions().certain[arm] - where
            covered |= where
        assert not ~covered
        assert self.policy.observations == self.reported


TestEveryOperation = EveryOperation.TestCase
TestEveryOperation.settings = settings(max_examples=25, stateful_step_count=25)
