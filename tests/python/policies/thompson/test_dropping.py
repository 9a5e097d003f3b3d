"""With `explore` set, arms are dropped in two ways: their levels, and what docs/rates.md needs."""

import pickle

import numpy as np
import pytest
from scipy import stats

import isobandit as ib
from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit._data.target import Target
from isobandit.experiments import Problem, simulate
from isobandit.policies._thompson.certificates import certifier
from isobandit.policies._thompson.certificates.bands import Windows
from isobandit.policies._thompson.certificates.ledger import Ledger
from levels import assert_level

JUMP = Problem([lambda x: 0.25 + 0.5 * (x > 0.6), lambda x: 0.45 + 0.15 * (x > 0.6)])
MEAN = {"target": "mean", "reward_range": (0, 1)}

# The curve that both arms have at the contexts 0, 1, ..., the target, and rewards around it.
NULLS = {
    "flat": ([0], {}, lambda rng, f: f + rng.standard_cauchy(f.size)),
    "a jump": ([0, 5], {}, lambda rng, f: f + rng.standard_cauchy(f.size)),
    "tied rewards": ([0, 5], {}, lambda rng, f: f + rng.choice([-1, 1], f.size)),
    "flat clicks": ([0.5], MEAN, lambda rng, f: 1.0 * (rng.random(f.size) < f)),
    "clicks that jump": ([0.1, 0.6], MEAN, lambda rng, f: 1.0 * (rng.random(f.size) < f)),
}


def proofs_of(policy):
    return policy._runtime.now.knowledge.proofs


@pytest.fixture
def no_direct_test(monkeypatch):
    monkeypatch.setattr(certifier.Certifier, "tested", lambda self, *_: self)


def luckiest_rows(rng, null):
    """Arm 0 is stopped at its luckiest in each context. Arm 1 has no noise, so all is staked."""
    curve, settings, draw = NULLS[null]
    noisy, exact = [], []
    for x, value in enumerate(curve):
        y = draw(rng, np.full(3000, float(value)))
        luck = y - value if settings else np.sign(y - value)
        stop = 1 + np.argmax(luck.cumsum() / np.sqrt(np.arange(10, 3010)))
        noisy.append([np.full(stop, x), y[:stop]])
        exact.append(np.tile([[x], [value]], 3000 if settings else 100))
    return [Rows(np.concatenate(each, axis=1, dtype=float)) for each in (noisy, exact)]


def dropped_by_bands(rows, objective, alpha):
    """The noisy arm's lower curve has level `alpha`: a quarter of the first drawing's 1/11."""
    windows = Windows(np.unique(rows[0].contexts), drawn_at=200, drawings=1)
    return Ledger().with_bands(windows.bands(objective, rows, 44 * alpha), objective).wins


def dropped_by_the_direct_test(rows, objective, alpha):
    """The noisy arm is tested against the other at level `alpha`."""
    test = _core.DirectTest()
    test.add_grid(np.repeat(np.unique(rows[0].contexts), 200), 1)
    goal = _core.Goal(tau=0.5, maximize=True, mean_in=objective.target.mean_range)
    arms = [_core.Contender(r.contexts, r.rewards, increasing=True, goal=goal) for r in rows]
    return not test.beats(*arms, alpha=alpha, among=(~ib.IntervalSet())._native).empty()


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("drops", [dropped_by_bands, dropped_by_the_direct_test])
def test_each_way_keeps_its_level_on_equal_arms_and_would_not_at_twenty_times_it(drops, null):
    settings = NULLS[null][1]
    target = Target.parse(settings.get("target", "quantile"), 0.5, settings.get("reward_range"))
    objective = Objective([0, 1], target)

    def errs(rng, alpha):
        return drops(luckiest_rows(rng, null), objective, alpha)

    assert_level(errs, runs=400, alpha=0.024)


@pytest.mark.parametrize("settings", [{}, MEAN])
def test_the_two_ways_share_one_alpha(settings, monkeypatch):
    """Spread over windows and cells, no null is tight, so the levels that are used are summed."""
    of_pairs, real = set(), _core.DirectTest.beats
    monkeypatch.setattr(
        _core.DirectTest, "beats", lambda *a, **k: of_pairs.add(k["alpha"]) or real(*a, **k)
    )
    rng, of_drawings = np.random.default_rng(0), {}
    policy = ib.IsotonicThompson(range(3), alpha=0.04, explore=0.1, **settings)
    for _ in range(200):
        policy.update_many(rng.random(50), rng.integers(3, size=50), rng.random(50))
        bands = policy.regions().bands.values()
        of_drawings[proofs_of(policy).windows.drawings] = sum(band.alpha for band in bands)
    kept_for_newcomers = 0.1 * proofs_of(policy).certifier.alpha
    kept_for_drawings = proofs_of(policy).windows.unspent * proofs_of(policy).bands_alpha
    (of_pair,) = of_pairs
    spent = 6 * of_pair + sum(of_drawings.values())
    assert len(of_drawings) > 6
    assert spent + kept_for_newcomers + kept_for_drawings == pytest.approx(0.04)


@pytest.mark.parametrize("way", ["bands", "direct test"])
@pytest.mark.parametrize("curve", [lambda x: 0 * x, lambda x: 5.0 * (x > 1)], ids=["flat", "jump"])
@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
@pytest.mark.slow
def test_the_policy_seldom_tells_equal_arms_apart_unless_one_ways_level_is_wrong(
    way, curve, monkeypatch
):
    def errors():
        wrong = 0
        for seed in range(40):
            rng = np.random.default_rng(seed)
            policy = ib.IsotonicThompson(alpha=0.04, explore=0.5, seed=seed)
            for _ in range(8):
                x = rng.integers(4, size=100)
                arms = policy.choose_many(x).arm
                policy.update_many(x, arms, curve(x) + rng.choice([-1, 1], 100))
            wrong += bool(~policy.regions().uncertain)
        return wrong

    allowed = stats.binom.ppf(0.99, 40, 0.04)
    assert errors() <= allowed
    if way == "bands":  # Each is as narrow as can be.
        real = Windows.bands
        monkeypatch.setattr(
            Windows,
            "bands",
            lambda *a: {k: ib.Band.from_curves(b.fit, b.fit, b.fit) for k, b in real(*a).items()},
        )
    else:
        monkeypatch.setattr(certifier, "grid_weight", lambda index: 500)
    assert errors() > allowed


@pytest.mark.parametrize("maximize", [True, False])
@pytest.mark.parametrize("settings", [{}, MEAN])
@pytest.mark.usefixtures("no_direct_test")
def test_the_policy_does_what_the_theorem_assumes(settings, maximize):
    curves = [lambda x: 0.1 + 0.8 * x, lambda x: 0.9 - 0.8 * x, lambda x: 0.2 + 0.6 * (x > 0.5)]
    rng, grid = np.random.default_rng(0), np.linspace(-0.1, 1.1, 241)
    directions = [True, False, True]
    policy = ib.IsotonicThompson(
        range(3), explore=0.2, increasing=directions, maximize=maximize, seed=0, **settings
    )
    before, seen = np.ones((3, grid.size), bool), np.empty(0)
    for size in rng.integers(1, 300, 150):
        x = rng.integers(2000, size=size) / 2000
        arms = policy.choose_many(x).arm
        values = np.choose(arms, [curve(x) for curve in curves])
        clicks, noisy = rng.random(size) < values, values + 0.1 * rng.standard_cauchy(size)
        policy.update_many(x, arms, clicks if settings else noisy)
        seen = np.r_[seen, x]
        windows, regions = proofs_of(policy).windows, policy.regions()
        if not windows.drawings:
            continue
        assert seen.size < 4 * windows.drawn_at + 3
        np.testing.assert_array_equal(windows.anchors, np.unique(seen[: windows.drawn_at]))
        now = np.array([where.contains(grid) for where in regions._candidates.values()])
        assert (now <= before).all()
        before = now
        lower = np.where(now, [band.lower(grid) for band in regions.bands.values()], -np.inf)
        upper = np.where(now, [band.upper(grid) for band in regions.bands.values()], np.inf)
        assert (lower.max(axis=0) <= upper.min(axis=0)).all()
    scores = np.array([curve(grid) for curve in curves]) * (1 if maximize else -1)
    assert now[scores.argmax(axis=0), np.arange(grid.size)].all()
    assert now.mean() < 0.8


@pytest.mark.usefixtures("no_direct_test")
def test_bands_alone_close_in_on_a_jump_as_one_over_n():
    policy = ib.IsotonicThompson(explore=0.5, seed=0)
    run = simulate(JUMP, policy, 300_000, seed=0, batch=1000)
    rounds_in_unc = np.interp([30_000, 300_000], run.rounds, run.uncertain * run.rounds)
    assert rounds_in_unc[1] < 2 * rounds_in_unc[0] < 4000


def test_the_direct_test_keeps_refining_its_grids_only_if_explore_is_set():
    rng = np.random.default_rng(0)
    x, arms = rng.random(70_000), rng.integers(2, size=70_000)
    finest = []
    for explore in (None, 0.1):
        policy = ib.IsotonicThompson(explore=explore)
        policy.update_many(x, arms, arms + rng.normal(size=x.size))
        finest.append(max(edges.size + 1 for edges in proofs_of(policy).certifier.grids.values()))
    assert finest == [4096, 8192]


@pytest.mark.usefixtures("no_direct_test")
def test_without_explore_the_bands_drop_no_arm_and_with_it_they_name_the_winner():
    rng = np.random.default_rng(0)
    x, arms = rng.random(3000), rng.integers(3, size=3000)
    default, exploring = (ib.IsotonicThompson(range(3), explore=each) for each in (None, 0.1))
    for policy in (default, exploring):
        policy.update_many(x, arms, (arms == 2) + 0.1 * rng.standard_cauchy(3000))
    assert default.regions().candidates(0.5) == (0, 1, 2)
    assert exploring.regions().candidates(0.5) == (2,)
    assert exploring.probabilities(0.5, among=[0, 1])[0] >= 0.1
    exploring.remove_arm(2)
    assert exploring.regions().candidates(0.5) == (0, 1)


@pytest.mark.usefixtures("no_direct_test")
def test_a_band_that_crosses_drops_no_arm():
    rng = np.random.default_rng(0)
    x, arms = rng.random(3000), rng.integers(2, size=3000)
    policy = ib.IsotonicThompson(explore=0.1)
    with pytest.warns(ib.DataWarning, match="band of arm 1 crosses"):
        policy.update_many(x, arms, np.where(arms, 1 - x, 0.5) + rng.normal(0, 0.01, 3000))
    assert not ~policy.regions().uncertain


def test_a_copy_goes_on_alike_and_an_older_one_spends_no_more_alpha():
    policy = ib.IsotonicThompson(explore=0.5, seed=0)
    simulate(JUMP, policy, 2000, seed=0)
    copy, older = pickle.loads(pickle.dumps(policy)), ib.IsotonicThompson()
    header, arrays = policy.__getstate__()
    del header["progress"]["bands_alpha"]
    older.__setstate__((header, arrays))
    for each in (policy, copy, older):
        simulate(JUMP, each, 5000, seed=1)
    assert copy.regions() == policy.regions()
    assert (proofs_of(copy).bands_drop_arms, proofs_of(older).bands_drop_arms) == (True, False)
