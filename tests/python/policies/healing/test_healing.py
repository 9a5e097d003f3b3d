"""Changes, outages, freaks and shifts: what a policy must get over without being told."""

import itertools
import warnings

import numpy as np
import pytest

import isobandit as ib
from isobandit import _core
from isobandit.experiments import replay


def crossing(size, seed=0, noise=0.1):
    rng = np.random.default_rng(seed)
    x = rng.random(size)
    means = np.column_stack([0.2 + 0.6 * x, 0.4 + 0.2 * x])
    return x, means, means + noise * rng.standard_normal(means.shape)


def regret(means, arms):
    return np.sum(means.max(axis=1) - means[np.arange(len(arms)), arms])


def one_by_one(policy, x, rewards, among=None):
    arms = np.empty(x.size, int)
    for row, context in enumerate(x):
        arms[row] = policy.choose(context, among).arm
        policy.update(context, arms[row], rewards(row, arms[row]))
    return arms


def literal_evidence(y, times):
    """Bennett's exponent after each row, with cumulants over every subset of each block."""
    blocks = [(np.sign(b[:, None] - b).sum(axis=1), t) for b, t in zip(y, times, strict=True)]
    for cut in np.unique(times)[:-1]:
        total = second = third = 0
        for scores, t in blocks:
            sums = np.array([sum(c) for c in itertools.combinations(scores, np.sum(t <= cut))])
            total += scores[t <= cut].sum()
            second = second + np.mean(sums**2)
            third = third + np.mean(sums**3)
        if total:
            u = max(third * total / second**2, 1e-4)
            yield cut, total * abs(total) / second * ((1 + u) * np.log1p(u) - u) / u**2


@pytest.mark.parametrize("seed", range(6))
def test_the_scan_is_its_definition(seed):
    rng = np.random.default_rng(seed)
    times = rng.choice(np.arange(1.0, 500), 64, replace=False)
    times = np.maximum(times, 100) if seed % 3 == 0 else times  # An old file's one moment.
    y = np.round(rng.exponential(size=64) + (-1) ** seed * 2 * (times > 250))
    found = _core.find_change(np.arange(64), y, times, after=0, margin=0, slack=1)
    cuts, signed = np.transpose([*literal_evidence(y.reshape(8, 8), times.reshape(8, 8))])
    assert (found.fall, found.rise) == pytest.approx((max(0, *signed), max(0, *-signed)))
    passing = np.abs(signed) * (np.abs(signed) > np.log([np.sum(times <= cut) for cut in cuts]))
    latest = cuts[np.abs(signed) >= passing.max() - 1][-1]
    assert (found.time, found.evidence) == pytest.approx((latest, passing.max()))


@pytest.mark.parametrize("distinct", [1, 5, 10**9])
@pytest.mark.parametrize("kind", ["clicks", "Cauchy"])
def test_stationary_rows_seldom_look_changed_and_changed_ones_do(kind, distinct):
    rng = np.random.default_rng(0)
    alarms = np.zeros(2)
    for _, is_changed in itertools.product(range(100), (0, 1)):
        x = rng.integers(distinct, size=2000) / distinct
        times = np.arange(1.0, 2001)
        level = x + 2 * is_changed * (times > 1500)
        y = (
            rng.random(2000) < 0.02 + level / 10
            if kind == "clicks"
            else level + rng.standard_cauchy(2000)
        )
        order = np.lexsort((-1.0 * y, x))
        change = _core.find_change(x[order], y[order], times[order], after=0, margin=7, slack=0)
        alarms[is_changed] += change.evidence > 0
    assert alarms[0] <= 1
    assert alarms[1] >= 95


@pytest.mark.parametrize("how", ["plainly", "among", "new arms", "half_life", "saved"])
def test_a_swap_is_noticed_named_and_overcome(how, tmp_path):
    x, means, rewards = crossing(9000)
    means[6000:], rewards[6000:] = means[6000:, ::-1], rewards[6000:, ::-1]
    among = [0, 1] if how == "among" else None
    half_life = 10**5 if how == "half_life" else None
    policy = ib.IsotonicThompson(
        range(2 + (how in ("among", "new arms"))), half_life=half_life, seed=0
    )
    one_by_one(
        policy, x[:6000], lambda row, arm: rewards[row, arm] if arm < 2 else -row % 2 - 9, among
    )
    if how == "new arms":
        policy.remove_arm(2)
    if how == "saved":
        policy.save(tmp_path / "policy")
        policy = ib.load_policy(tmp_path / "policy")
    with pytest.warns(ib.DataWarning, match=r"changed near observation (59|60)\d\d,") as caught:
        arms = one_by_one(policy, x[6000:], lambda row, arm: rewards[6000 + row, arm], among)
    assert [(each.message.code, each.filename) for each in caught] == [("change", __file__)]
    assert regret(means[7000:], arms[1000:]) < 15  # It would be 200 without healing.
    assert policy.observations == 9000


def test_certificates_are_withdrawn_and_begun_from_later_rows_alone(tmp_path):
    x, _, rewards = crossing(24_000)
    arms = np.arange(x.size) % 2
    policy = ib.IsotonicThompson(seed=0)
    later = rewards[np.arange(x.size), arms] + 0.5 * arms * (np.arange(x.size) >= 8000)
    policy.update_many(x[:8000], arms[:8000], later[:8000])
    assert policy.regions().candidates(0.9) == (0,)

    with pytest.warns(ib.DataWarning, match="begin afresh after observation 16000"):
        policy.update_many(x[8000:16_000], arms[8000:16_000], later[8000:16_000])
    assert (policy.regions().uncertain, policy.regions().bands) == (~ib.IntervalSet(), {})
    assert "withdrawn at observation 16000" in repr(policy.regions())
    assert 0.9 in policy.rule()[1]

    policy.save(tmp_path / "policy")
    fresh = ib.IsotonicThompson()
    loaded = ib.load_policy(tmp_path / "policy")
    for each in (policy, loaded, fresh):
        each.update_many(x[16_000:], arms[16_000:], later[16_000:])
    assert policy.regions() == loaded.regions()
    assert policy.regions().bands == fresh.regions().bands
    assert policy.regions().candidates(0.9) == (1,)


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
@pytest.mark.parametrize("among", [None, [0, 1]])
@pytest.mark.parametrize(("target", "failure"), [("quantile", 9), ("mean", 30)])
def test_an_outage_at_the_start_heals(target, failure, among):
    rng = np.random.default_rng(0)
    plays = itertools.count()
    x = rng.random(6000)
    policy = ib.IsotonicThompson(range(3), target=target, maximize=False, seed=0)

    def cost(row, arm):
        has_failed = arm == 0 and next(plays) < 20
        return failure if has_failed else (1 + arm / 2 + x[row]) * rng.lognormal(0, 0.3)

    assert np.mean(one_by_one(policy, x, cost, among)[-1000:] == 0) > 0.95


def test_a_run_of_unknown_contexts_brings_a_refit():
    x, _, rewards = crossing(5000)
    policy = ib.IsotonicThompson(seed=0)
    policy.update_many(x, np.arange(5000) % 2, rewards[:, 0])
    for context in 2 + x[:8]:
        assert policy._runtime.now.learnt == 5000
        policy.update(context, 0, 1.0)
    assert policy._runtime.now.learnt == 5008
    assert min(policy.probabilities(2.5).values()) > 0.02


@pytest.mark.parametrize("shift", [-1e9, -0.45, 200, 1e9])
def test_a_mean_ignores_a_shift(shift):
    x, means, rewards = crossing(8000)
    arms = replay(x, rewards + shift, ib.IsotonicThompson(target="mean", seed=0)).arm
    assert regret(means, arms) < 25  # A coin's is 400.


@pytest.mark.parametrize("sign", [1, -1])
def test_a_freak_on_a_third_arm_blinds_nothing(sign):
    x, means, rewards = crossing(8000)
    policy = ib.IsotonicThompson(
        range(3), target="mean", maximize=sign > 0, increasing=sign > 0, seed=0
    )
    policy.update(0.5, 2, -sign * 1e9)
    arms = replay(x, sign * np.column_stack([rewards, rewards[:, 0] - 1]), policy).arm
    assert regret(np.column_stack([means, means[:, 0] - 1]), arms) < 80


@pytest.mark.parametrize("options", [{"target": "mean"}, {"half_life": 5000}])
def test_a_policy_without_bands_still_doubts_a_wrong_direction(options):
    x, _, rewards = crossing(2000)
    with pytest.warns(ib.DataWarning, match="fall with the context") as caught:
        replay(-x, rewards, ib.IsotonicThompson(seed=0, **options))
    assert {each.message.code for each in caught} == {"arm-direction"}


@pytest.mark.parametrize("options", [{"target": "mean"}, {"half_life": 5000, "tau": 0.9}])
@pytest.mark.parametrize("distinct", [3, 10**9])
def test_flat_curves_raise_no_doubt(options, distinct):
    rng = np.random.default_rng(0)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(50):
            x = rng.integers(distinct, size=1000) / distinct
            # The spread grows with x, and the target stays put.
            spread, noise = 0.2 + 2 * x, rng.standard_normal(1000)
            y = np.exp(spread * (noise - (spread / 2 if "target" in options else 1.2816)))
            ib.IsotonicThompson(**options).update_many(x, np.arange(1000) % 2, y)
    assert caught == []


def test_the_rule_has_no_slivers_but_keeps_a_narrow_piece_that_pays():
    rng = np.random.default_rng(0)
    x = rng.random(40_000)
    arms = rng.integers(2, size=40_000)
    for height, pieces in [(0, [1, 1]), (0.5, [2, 2])]:
        # The arms are equal from 0.3 to 0.7, and the second steps up a little before the first.
        medians = np.where(arms, np.minimum(x, 0.3) + np.maximum(x, 0.7) - 1, 0)
        medians += height * (x > np.where(arms, 0.1, 0.12))
        policy = ib.IsotonicThompson(seed=0)
        policy.update_many(x, arms, medians + 0.02 * rng.standard_normal(x.size))
        assert [len(where) for where in policy.rule().values()] == pieces


def test_contexts_that_share_a_logarithm():
    policy = ib.IsotonicThompson(target="mean", maximize=False, seed=0)
    for row, cost in enumerate(np.random.default_rng(0).lognormal(size=200)):
        policy.update([110.0, 100 * 1.1][row % 2], row // 2 % 2, (1 + 9 * (row // 2 % 2)) * cost)
    assert policy.probabilities(110)[0] > 0.9
