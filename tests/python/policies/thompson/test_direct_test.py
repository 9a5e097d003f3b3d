"""The policy's certificates: the statistic against a literal one, and the level at hard nulls."""

import itertools

import numpy as np
import pytest

import isobandit as ib
from isobandit import _core
from isobandit.policies._thompson.certificates.certifier import Certifier, grid_weight

BETS = 0.9 * 0.7071 ** np.arange(16)
EVERYWHERE = (~ib.IntervalSet())._native


def beats(grids, winner, loser, alpha, tau=0.5, limits=None, rising=True, maximize=True):
    test = _core.DirectTest()
    goal = _core.Goal(tau=tau, maximize=maximize, mean_in=limits)
    for edges, weight in grids:
        test.add_grid(edges, weight)
    arms = [_core.Contender(*rows, increasing=rising, goal=goal) for rows in (winner, loser)]
    return ib.IntervalSet._wrap(test.beats(*arms, alpha=alpha, among=EVERYWHERE))


def evidence(windows, payoffs):
    """For each q: a quarter kept, and the rest spread over windows and bets."""
    logs = [np.log1p(bet * (payoffs[rows] - 1)).sum(axis=0) for rows in windows for bet in BETS]
    wealth = np.exp(np.minimum(logs, 300))
    return 0.25 + 0.75 * np.mean(wealth, axis=0)


def literal_sum(grids, winner, loser, points, tau, is_mean):
    (xa, ya), (xb, yb) = winner, loser
    values = np.unique([*ya, *yb])
    q = np.linspace(0.002, 0.998, 300) if is_mean else np.r_[values, values + 1e-9, -np.inf]
    above = ya[:, None] / q if is_mean else (ya[:, None] > q) / (1 - tau)
    below = (1 - yb[:, None]) / (1 - q) if is_mean else (yb[:, None] < q) / tau
    total = np.zeros(points.size)
    for inner, weight in grids:
        edges = np.r_[-np.inf, inner, np.inf]
        for cell, (low, high) in enumerate(itertools.pairwise(edges)):
            reaches = [2, 4, 8, 16, 32]
            left = [(xa <= low) & (xa > edges[max(cell - n, 0)]) for n in reaches]
            right = [
                (xb >= high) & (xb < edges[min(cell + 1 + n, inner.size + 1)]) for n in reaches
            ]
            least = (evidence(left, above) * evidence(right, below)).min()
            total += weight / (inner.size + 1) * least * ((low <= points) & (points < high))
    return total


@pytest.mark.parametrize("kind", ["median", "upper quartile", "ties", "clicks", "prizes", "shares"])
@pytest.mark.slow
def test_the_statistic_is_the_literal_one(kind):
    rng = np.random.default_rng(0)
    (xa, xb), is_mean = rng.random((2, 250)), kind in ("clicks", "prizes", "shares")
    ya, yb = 0.7 + 0.28 * xa, 0.02 + 0.3 * xb
    if is_mean:
        trials = 3 if kind == "shares" else 1
        ya, yb = (rng.binomial(trials, y) / trials for y in (ya, yb))
        if kind == "prizes":
            ya, yb = 0.9 * ya, 0.1 + 0.9 * yb
    else:
        ya, yb = (
            np.round(y + 0.15 * rng.standard_cauchy(250), 1 if kind == "ties" else 9)
            for y in (ya, yb)
        )
    tau = 0.75 if kind == "upper quartile" else 0.5
    grids = [
        (np.linspace(0, 1, cells + 1)[1:-1], weight) for cells, weight in [(9, 0.5), (24, 0.3)]
    ]
    points = np.linspace(0.003, 0.997, 97)
    total = literal_sum(grids, (xa, ya), (xb, yb), points, tau, is_mean)

    levels = 1 / np.geomspace(2, max(total.max(), 4), 12)
    assert total.max() > 100
    for alpha in levels:
        found = beats(grids, (xa, ya), (xb, yb), alpha, tau, (0, 1) if is_mean else None)
        assert (found.contains(points) <= (total * alpha >= 1 - 1e-9)).all()
        if kind != "shares":
            assert (found.contains(points) >= (total * alpha >= 1.3)).all()
        else:  # Means are bounded through two moments: exactly for two values, and else safely.
            assert found or alpha < total.max() ** -0.5


@pytest.mark.parametrize(("rising", "maximize"), [(True, False), (False, True), (False, False)])
def test_other_directions_are_mirror_images(rising, maximize):
    rng = np.random.default_rng(0)
    x = rng.random((2, 2000))
    edges = np.linspace(0, 1, 33)[1:-1]
    y = x + [[0.3], [0]] * (x > 0.4) + 0.05 * rng.standard_cauchy(x.shape)
    turn, sign, points = 1 if rising == maximize else -1, 1 if maximize else -1, rng.random(200)
    plain = beats([(edges, 1)], *zip(x, y, strict=True), 0.05, 0.7)
    arms = zip(turn * x, sign * y, strict=True)
    mirrored = beats(
        [(turn * edges, 1)], *arms, 0.05, 0.7 if maximize else 0.3, None, rising, maximize
    )
    assert plain.contains(points).mean() > 0.3
    np.testing.assert_array_equal(plain.contains(points), mirrored.contains(turn * points))


NULLS = {
    "equal arms": (None, lambda rng, n: rng.standard_cauchy((2, n))),
    "two points": (
        None,
        lambda rng, n: np.array([rng.choice([-1, 10], n), rng.choice([-10, 1], n)]),
    ),
    "clicks": ((0, 1), lambda rng, n: rng.random((2, n)) < 0.5),
    "rare events": ((0, 1), lambda rng, n: rng.random((2, n)) < 0.05),
    "skewed shares": ((0, 1), lambda rng, n: np.array([np.full(n, 0.1), rng.random(n) < 0.1])),
}


def error_rate(null, alpha, runs=300):
    """One context, all weight on its cell, and an adversary that stops each arm at its luckiest."""
    rng, (limits, draw), errors = np.random.default_rng(0), NULLS[null], 0
    for _ in range(runs):
        rows = []
        for y, sign in zip(draw(rng, 1000).astype(float), (1, -1), strict=True):
            luck = y - {"clicks": 0.5, "rare events": 0.05}.get(null, 0.1) if limits else np.sign(y)
            stop = 1 + np.argmax(sign * luck.cumsum() / np.sqrt(np.arange(10, 1010)))
            rows.append((np.zeros(stop), y[:stop]))
        errors += bool(beats([(np.zeros(200), 1)], *rows, alpha, limits=limits))
    return errors / runs


@pytest.mark.parametrize("null", NULLS)
def test_the_level_holds_under_adversarial_sampling_and_would_not_at_twenty_times_alpha(null):
    assert error_rate(null, 0.045) <= 0.045 < error_rate(null, 20 * 0.045)


def test_the_whole_run_spends_at_most_alpha():
    """Spread over grids, cells and pairs, no null is tight, so the budget is summed instead."""
    policy, spent = ib.IsotonicThompson(range(3), alpha=0.04), {}
    for newcomer in range(3, 40):
        levels = policy._runtime.now.knowledge.proofs.certifier.levels
        spent |= {(a, b): min(levels[a], levels[b]) for a, b in itertools.permutations(levels, 2)}
        policy.add_arm(newcomer)
        if newcomer % 3 == 0:
            policy.remove_arm(policy.arms[1])
    assert 0.038 < sum(spent.values()) <= 0.04
    assert 0.99 < sum(map(grid_weight, range(1000))) <= 1


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_identical_arms_are_seldom_told_apart_and_are_tested_at_the_stated_level(monkeypatch):
    levels, real = set(), _core.DirectTest.beats
    monkeypatch.setattr(
        _core.DirectTest, "beats", lambda *a, **k: levels.add(k["alpha"]) or real(*a, **k)
    )
    rng, errors = np.random.default_rng(0), 0
    for _ in range(60):
        policy = ib.IsotonicThompson(alpha=0.04)
        for _ in range(3):
            arms = rng.integers(2, size=300)
            policy.update_many(0 * arms, arms, rng.choice([-1, 10], 300) - 9 * arms)
        errors += bool(~policy.regions().uncertain)
    assert errors <= 0.04 * 60
    assert 0.03 < 2 * max(levels) <= 0.04


def test_grids_depend_on_contexts_alone():
    rng = np.random.default_rng(0)
    x, grids = rng.random(3000), []
    for _ in range(2):
        policy = ib.IsotonicThompson(range(3))
        policy.update_many(x[:1000], rng.integers(3, size=1000), rng.normal(size=1000))
        policy.remove_arm(2)
        for rows in np.split(x[1000:], 20):
            policy.update_many(rows, rng.integers(3, size=100), rng.normal(size=100))
        grids.append(
            np.concatenate([*policy._runtime.now.knowledge.proofs.certifier.grids.values()])
        )
    np.testing.assert_array_equal(*grids)
    assert Certifier.start(0.05, [0, 1]).with_grids([x]).grids.keys() == {0, 1, 2, 3, 4}


@pytest.mark.parametrize("maximize", [True, False])
def test_means_in_a_range_are_certified(maximize):
    rng = np.random.default_rng(0)
    x = rng.random(20_000)
    arms = rng.integers(2, size=20_000)
    means = np.where(arms, x, 0.5)
    policy = ib.IsotonicThompson(target="mean", reward_range=(-5, 5), maximize=maximize)
    policy.update_many(x, arms, 10 * rng.beta(means + 1e-9, 1 - means) - 5)
    regions = policy.regions()
    assert [regions.candidates(at) for at in (0.2, 0.5)] == [(int(not maximize),), (0, 1)]
    assert regions.bands[1].lower(0.7) < 2 < regions.bands[1].upper(0.7) < 4
