"""What all arms share in time: incidents, cycles and outages."""

import warnings

import numpy as np
import pytest

import isobandit as ib
from isobandit.experiments import replay
from warned import messages, share_warned

pytestmark = pytest.mark.filterwarnings("ignore:rewards changed")

ROUNDS = 12_000
TIMES = np.arange(ROUNDS)
INCIDENT = (TIMES % 3000 > 1700) & (TIMES % 3000 < 2300)
CYCLE = np.sin(TIMES / 300)
COSTS = {"target": "mean", "maximize": False}


def crossing(seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random(ROUNDS)
    return rng, x, np.column_stack([0.2 + 0.6 * x, 0.4 + 0.2 * x])


def share_of_a_coins_regret(means, arms):
    lost = means.max(axis=1)[:, None] - means
    return lost[np.arange(len(arms)), arms].sum() / lost.mean(axis=1).sum()


def gaussian(rng, means):
    return means + 0.1 * rng.standard_normal(means.shape)


def costs(rng, means):
    return np.exp(-4 * means) * rng.lognormal(0, 0.3, means.shape)


def clicks(rng, chances):
    return 1.0 * (rng.random(chances.shape) < chances)


def column(series):
    return series[:, None]


FALLING_COSTS = COSTS | {"increasing": False}
WORLDS = {
    "incidents": ({}, "shift", lambda r, m: gaussian(r, m) - 0.6 * column(INCIDENT)),
    "a cycle": ({}, "shift", lambda r, m: gaussian(r, m) + 0.4 * column(CYCLE)),
    "a trend, on large rewards": (
        {},
        None,
        lambda r, m: 99 + gaussian(r, m) + column(TIMES) / 3000,
    ),
    "a high quantile": ({"tau": 0.8}, "shift", lambda r, m: gaussian(r, m) + 0.4 * column(CYCLE)),
    "rounded": ({}, "shift", lambda r, m: np.round(9 * gaussian(r, m) + 3 * column(CYCLE))),
    "every reward is 0": ({}, None, lambda r, m: gaussian(r, m) * column(~INCIDENT)),
    "slower": (FALLING_COSTS, "factor", lambda r, m: costs(r, m) * 6 ** column(INCIDENT)),
    "delayed": (FALLING_COSTS, "shift", lambda r, m: costs(r, m) + column(1 + CYCLE) / 4),
    "losses": ({"target": "mean"}, "factor", lambda r, m: -costs(r, m) * 2 ** column(CYCLE)),
    "lost clicks": ({"target": "mean"}, "odds", lambda r, m: clicks(r, m * column(~INCIDENT))),
}


@pytest.mark.parametrize("name", WORLDS)
def test_a_shared_level_costs_little_and_loses_no_row(name):
    options, link, rewards = WORLDS[name]
    rng, x, means = crossing()
    policy = ib.IsotonicThompson(seed=0, **options)
    arms = replay(x, rewards(rng, means), policy).arm
    known = policy._runtime.now.knowledge
    assert share_of_a_coins_regret(means, arms) < (0.15 if link == "odds" else 0.05)
    assert known.memory.since < 1000
    assert link in (None, known.level.link.name)


@pytest.mark.parametrize("how", ["plainly", "among", "new arms", "half_life", "saved"])
def test_incidents_are_survived_one_reward_at_a_time(how, tmp_path):
    rng, x, means = crossing()
    rewards = gaussian(rng, np.column_stack([means, means[:, 0] - 0.3])) - 0.6 * column(INCIDENT)
    half_life = 3000 if how == "half_life" else None
    policy = ib.IsotonicThompson(range(2 + (how == "among")), half_life=half_life, seed=0)
    arms = np.empty(ROUNDS, int)
    for row, context in enumerate(x):
        if how == "new arms" and row in (2000, 5000):  # Each comes in an incident.
            (policy.add_arm if row == 2000 else policy.remove_arm)(2)
        if how == "saved" and row % 2000 == 0:
            policy.save(tmp_path / "policy")
            policy = ib.load_policy(tmp_path / "policy")
        arms[row] = policy.choose(context, [0, 1] if how == "among" else None).arm
        policy.update(context, arms[row], rewards[row, arms[row]])
    assert share_of_a_coins_regret(means[arms < 2], arms[arms < 2]) < 0.05
    assert np.sum(arms == 2) < 100


def test_a_saved_policy_goes_on_as_if_it_had_never_stopped(tmp_path):
    rng, x, means = crossing()
    rewards = gaussian(rng, means) + 0.4 * column(CYCLE)
    policy = ib.IsotonicThompson(seed=0)
    replay(x, rewards, policy)
    replay(x, rewards, policy)  # By now only the latest times are fitted again.
    policy.save(tmp_path / "policy")
    loaded = ib.load_policy(tmp_path / "policy")
    assert loaded.estimates(0.3) == policy.estimates(0.3)
    np.testing.assert_array_equal(*(replay(x, rewards, p).arm for p in (policy, loaded)))


@pytest.mark.parametrize("height", [0, 0.4])
def test_a_fall_of_the_favourite_alone_is_not_taken_for_a_level(height):
    rng, x, _ = crossing()
    means = np.column_stack([0.6 + 0.3 * x - 0.4 * (TIMES >= 6000), 0.4 + 0.3 * x])
    rewards = gaussian(rng, means) + height * column(CYCLE)
    arms = replay(x, rewards, ib.IsotonicThompson(seed=0)).arm
    assert np.mean(arms[4000:6000] == 0) > 0.95
    assert np.mean(arms[8500:] == 1) > 0.95


def test_a_move_withdraws_certificates_and_is_announced_once():
    rng, x, means = crossing()
    arms = rng.integers(2, size=ROUNDS)
    rewards = gaussian(rng, means)[TIMES, arms]
    policy = ib.IsotonicThompson(seed=0)
    policy.update_many(x[:6000], arms[:6000], rewards[:6000])
    assert policy.regions().candidates(0.95) == (0,)

    later = rewards[6000:] - 0.5 * (TIMES[:6000] < 1000)
    said = messages(policy.update_many, x[6000:], arms[6000:], later)["change"]
    assert "perhaps for all arms alike" in said
    assert said.endswith("certificates are withdrawn, and begin afresh after observation 12000")
    assert policy.regions().uncertain == ~ib.IntervalSet()
    assert sum(map(len, policy._runtime.now.knowledge.rows)) == ROUNDS

    assert messages(policy.update_many, x, arms, rewards + 0.4 * CYCLE) == {}
    assert policy.regions().uncertain == ~ib.IntervalSet()
    # Once the level is still, proofs come from the later rows alone, as they are.
    fresh = ib.IsotonicThompson()
    for each in (policy, fresh):
        each.update_many(x, arms, rewards + 7)
    assert policy.regions().bands == fresh.regions().bands
    assert policy.regions().candidates(0.95) == (0,)


STILL = {
    "flat": lambda rng, x: rng.standard_cauchy(x.size),
    "rare clicks": lambda rng, x: clicks(rng, 0.01 + 0.02 * x),
    "five stars": lambda rng, x: rng.binomial(4, x) + 1.0,
    "not monotone": lambda rng, x: np.sin(9 * x) + 0.01 * rng.standard_normal(x.size),
}


@pytest.mark.parametrize("order", ["any", "sorted"])
@pytest.mark.parametrize("kind", STILL)
def test_a_still_level_is_seldom_said_to_move(kind, order):
    def learn(rng):
        x = np.sort(rng.random(1500)) if order == "sorted" else rng.random(1500)
        arms = rng.random(x.size) < np.linspace(0.5, 0.05, x.size)  # The split drifts, too.
        policy = ib.IsotonicThompson(target="mean")
        policy.update_many(x, arms.astype(int), STILL[kind](rng, x) + arms)

    assert share_warned("change", learn, runs=100) <= 0.01


@pytest.mark.parametrize("target", ["quantile", "mean"])
@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1e9, 1e300, 5e306])
def test_the_level_is_found_at_any_scale(scale, target):
    rng, x, means = crossing()
    arms = rng.integers(2, size=ROUNDS)
    rewards = scale * (gaussian(rng, means)[TIMES, arms] - 1.2 * INCIDENT)
    policy = ib.IsotonicThompson(target=target)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        policy.update_many(x, arms, rewards)
        estimates = policy.estimates(0.9)
    assert np.divide([*estimates.values()], scale) == pytest.approx([0.74, 0.58], abs=0.03)
