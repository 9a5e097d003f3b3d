"""What all three policies promise. For `FeaturePolicy`, a number is a row of one feature."""

import copy
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy import stats

import isobandit as ib

MAKERS = {
    "epochs": partial(ib.EpochElimination, 10_000, alpha=0.01, seed=0),
    "thompson": partial(ib.IsotonicThompson, seed=0),
    "features": partial(ib.FeaturePolicy, arms=(0, 1), seed=0),
}


@pytest.fixture(params=MAKERS)
def make(request):
    return MAKERS[request.param]


@pytest.fixture(params=["epochs", "thompson"])
def make_monotone(request):
    """The policies that assume a direction, and have regions and a rule."""
    return MAKERS[request.param]


def favourite(policy, x):
    chances = policy.probabilities(x)
    return max(chances, key=chances.get)


def rows_held(policy):
    now, waiting = policy._runtime.contents()
    known = now.knowledge
    if isinstance(policy, ib.FeaturePolicy):
        return known.history.rewards.size + waiting.rewards.size
    return sum(map(len, known.rows)) + waiting.rewards.size


def logged(arms, reward, size=6000):
    """Uniformly drawn arms, with a reward of ``reward(x, index of the arm)`` plus noise."""
    rng = np.random.default_rng(0)
    xs = rng.random(size)
    indices = rng.integers(len(arms), size=size)
    noise = 0.02 * rng.standard_cauchy(size)
    return xs, [arms[i] for i in indices], reward(xs, indices) + noise


def crossing(xs, indices):
    return np.where(indices == 0, 0.5, xs)


def test_the_first_decision_is_uniform(make):
    policy = make(arms=["a", 7, "7"])
    assert policy.probabilities(-1e300) == dict.fromkeys(["a", 7, "7"], 1 / 3)
    assert policy.choose(5)[1:] == (1 / 3, False)
    assert set(policy.choose_many(range(99)).arm) == {"a", 7, "7"}


def test_at_first_every_context_is_uncertain(make_monotone):
    assert make_monotone().regions().uncertain == ~ib.IntervalSet()


@pytest.mark.parametrize("maximize", [True, False])
def test_a_log_teaches_where_each_arm_is_best(make, maximize):
    policy = make(arms=["flat", "steep"], maximize=maximize)
    policy.update_many(*logged(["flat", "steep"], crossing))
    left, right = ("flat", "steep") if maximize else ("steep", "flat")
    assert policy.probabilities(0.2)[left] > 0.95
    assert policy.probabilities(0.8)[right] > 0.95


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("rising", [True, False])
def test_a_log_teaches_any_direction_and_goal(make_monotone, maximize, rising):
    policy = make_monotone(
        arms=["a", "b"], increasing={"b": not rising, "a": rising}, maximize=maximize
    )
    policy.update_many(*logged("ab", lambda xs, i: np.where((i == 0) == rising, xs, 1 - xs)))
    right, left = "ab" if rising == maximize else "ba"
    assert (policy.choose(0.2), policy.choose(0.8)) == ((left, 1, True), (right, 1, True))
    assert policy.regions().candidates(0.5) == ("a", "b")


@pytest.mark.parametrize(
    ("tau", "maximize", "best"), [(0.2, True, 0), (0.8, True, 1), (0.2, False, 1), (0.8, False, 0)]
)
def test_best_means_the_best_quantile(make, tau, maximize, best):
    policy = make(tau=tau, maximize=maximize)
    policy.update_many(*logged([0, 1], lambda xs, i: i * np.resize([-1, 0, 1], xs.size)))
    assert favourite(policy, 0.5) == best
    if isinstance(policy, ib.Policy):
        assert policy.regions().candidates(0.5) == (best,)


def test_probabilities_are_the_frequencies_of_arms(make):
    policy = make(arms=range(3))
    policy.update_many(*logged(range(3), lambda xs, i: xs, size=300))
    for x in (0.1, 0.4, 0.7):
        chances = np.array(list(policy.probabilities(x).values()))
        decisions = policy.choose_many(np.full(40_000, x))
        np.testing.assert_array_equal(decisions.probability, chances[decisions.arm])
        assert chances.sum() == pytest.approx(1)
        for count, chance in zip(np.bincount(decisions.arm, minlength=3), chances, strict=True):
            assert stats.binomtest(int(count), 40_000, chance).pvalue > 1e-4


def test_a_batch_of_decisions_is_like_single_ones(make):
    policy = make()
    policy.update_many(*logged([0, 1], crossing))
    twin = copy.deepcopy(policy)
    xs = np.linspace(-1, 2, 500)
    assert list(zip(*policy.choose_many(xs), strict=True)) == [twin.choose(x) for x in xs]
    assert policy.choose_many([]).arm.size == 0


def test_late_rewards_and_batches_of_one_arm_are_taken(make):
    policy = make()
    xs = np.random.default_rng(0).random(8000)
    arms = policy.choose_many(xs).arm
    for rows in np.split(np.arange(8000)[::-1], 400):
        for arm in (0, 1):
            mine = rows[arms[rows] == arm]
            policy.update_many(xs[mine], arms[mine], crossing(xs[mine], arms[mine]))
    assert (policy.observations, policy.choose(0.1).arm, policy.choose(0.9).arm) == (8000, 0, 1)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("update", (np.inf, 0, 1), r"x must be finite|x\[0\] is infinite"),
        ("update", (0, 2, 1), "arm is 2, not one of"),
        ("update", (0, [0], 1), r"arm is \[0\]"),
        ("update", (0, 0, np.inf), "reward must be finite"),
        ("update", (0, 0, "1"), "reward must be a real number"),
        ("update_many", ([0, 1], [0, 1], [0, np.nan]), r"rewards\[1\] is nan"),
        ("update_many", ([0, 1], np.array([0, 5]), [0, 1]), r"arms\[1\] is 5"),
        ("update_many", ([0, 1], [0, "1"], [0, 1]), r"arms\[1\] is '1'"),
        ("update_many", ([0, 1], [0], [0, 1]), "same length"),
        ("choose", (1j,), "x must (be a|hold) real number"),
        ("choose_many", ([0, np.inf],), r"xs\[1\] is inf"),
    ],
)
def test_a_refused_call_changes_nothing(make, method, arguments, message):
    policy = make()
    policy.update_many(*logged([0, 1], crossing, size=99))
    before = pickle.dumps(policy)
    with pytest.raises((ValueError, TypeError), match=message):
        getattr(policy, method)(*arguments)
    assert pickle.dumps(policy) == before


@pytest.mark.parametrize("unknown", [np.nan, None])
def test_one_context_cannot_be_unknown(make_monotone, unknown):
    policy = make_monotone()
    for call in (partial(policy.update, unknown, 0, 1), partial(policy.choose, unknown)):
        with pytest.raises((ValueError, TypeError), match=r"x must be (finite|a real number)"):
            call()
    assert policy.observations == 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"arms": [0]}, "at least 2 arms"),
        ({"arms": [0, 1, 0]}, r"arms\[2\] repeats 0"),
        ({"arms": [0, 0.5]}, r"arms\[1\] must be an int or a string"),
        ({"arms": "ab"}, "arms must be a sequence"),
        ({"arms": range(10**12)}, "the limit is 256"),
        ({"tau": 1}, "tau"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_settings_are_refused(make, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"increasing": [True]}, "1 entries for 2 arms"),
        ({"increasing": {0: True}}, "as keys"),
        ({"alpha": 1}, "alpha"),
    ],
)
def test_bad_directions_and_levels_are_refused(make_monotone, options, message):
    with pytest.raises(ValueError, match=message):
        make_monotone(**options)


def test_a_crossing_band_is_reported_once_with_its_arm(make_monotone):
    policy = make_monotone(arms=["fine", "falls"])
    rows = logged(["fine", "falls"], lambda xs, i: np.where(i == 0, 0.5, 1 - xs))
    with pytest.warns(ib.DataWarning, match="band of arm 'falls' crosses") as caught:
        policy.update_many(*rows)
    policy.update_many(*rows)
    assert len(caught) == 1


def test_clicks_are_reported_as_too_coarse(make_monotone):
    xs, arms, rewards = logged([0, 1], lambda xs, i: 0 * xs)
    with pytest.warns(ib.DataWarning, match='only 2 distinct values.*target="mean"'):
        make_monotone().update_many(xs, arms, rewards > 0.1)


def test_seeds_are_private(make):
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    xs = np.random.default_rng(0).random(2000)
    assert abs(np.corrcoef(xs, make(seed=0).choose_many(xs).arm)[0, 1]) < 0.1
    first, second = (make(seed=np.random.default_rng(1)).choose_many(xs).arm for _ in range(2))
    np.testing.assert_array_equal(first, second)
    np.testing.assert_array_equal(np.random.get_state()[1], before)  # noqa: NPY002


def test_threads_lose_nothing(make, tmp_path):
    policy = make()

    def work(seed):
        for step, x in enumerate(np.random.default_rng(seed).random(2000)):
            arm = policy.choose(x).arm
            policy.update(x, arm, x if arm else 0.5)
            if step % 500 == 0:
                policy.save(tmp_path / "policy")
                assert ib.load_policy(tmp_path / "policy").arms == (0, 1)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(4)))
    assert policy.observations == 8000
    in_earlier_epochs = 6300 if isinstance(policy, ib.EpochElimination) else 0
    assert rows_held(policy) == 8000 - in_earlier_epochs


def test_choosing_does_not_wait_for_a_refit(make, monkeypatch):
    policy = make()
    refitting = threading.Event()
    chosen = threading.Event()
    waited, learn = [], type(policy._learner).learn

    def slow_refit(*arguments):
        refitting.set()
        waited.append(chosen.wait(30))
        return learn(*arguments)

    monkeypatch.setattr(type(policy._learner), "learn", slow_refit)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(policy.update_many, *logged([0, 1], crossing, size=100))
        assert refitting.wait(30)
        policy.choose(0.5)
        chosen.set()
    assert waited == [True]


def test_mostly_tied_rewards_are_reported_too(make_monotone):
    xs, arms, rewards = logged([0, 1], lambda xs, i: 0 * xs)
    with pytest.warns(ib.DataWarning, match='mostly 0.*target="mean"'):
        make_monotone().update_many(xs, arms, rewards * (rewards > 0.1))


@pytest.mark.parametrize("maximize", [True, False])
def test_the_rule_partitions_the_line_and_finds_the_crossing(make_monotone, maximize):
    policy = make_monotone(maximize=maximize)
    assert isinstance(policy, ib.Policy)
    assert policy.rule() == {0: ~ib.IntervalSet(), 1: ib.IntervalSet()}
    policy.update_many(*logged([0, 1], crossing))
    left, right = (policy.rule()[arm] for arm in ([0, 1] if maximize else [1, 0]))
    assert left == ~right
    assert not ib.IntervalSet([(0.05, 0.45)]) - left
    assert not ib.IntervalSet([(0.55, 0.95)]) - right


def test_reseed_starts_a_stream_and_returns_the_policy(make):
    def draws(policy):
        return policy.choose_many(np.zeros(100)).arm.tolist()

    policy = make()
    assert policy.reseed(5) is policy
    assert draws(policy) == draws(make(seed=5)) != draws(make().reseed())
    with pytest.raises(ValueError, match="seed"):
        policy.reseed(-1)


def test_a_policys_regions_say_that_they_have_no_advantage(make_monotone):
    regions = make_monotone().regions()
    with pytest.raises(ValueError, match="only the regions from compare_arms"):
        regions.advantage(0, 1)
    with pytest.raises(ValueError, match="only the regions from compare_arms"):
        _ = regions.segments
    assert not hasattr(regions, "segments")
