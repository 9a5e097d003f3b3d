"""A policy that runs for ever. Its caps are scaled down here, so that the tests are quick."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import isobandit as ib
from isobandit.policies._healing.tuning import Healing
from isobandit.policies._thompson.grid import cells_near, rank_grid, refined
from isobandit.policies._thompson.tuning import Tuning

pytestmark = pytest.mark.filterwarnings("ignore:rewards changed")

CAP = 8192


class Capped(ib.IsotonicThompson):
    _tuning = replace(
        Tuning(),
        most_rows=CAP,
        recent_rows=CAP // 4,
        sampled_rows=CAP // 8,
        healing=Healing(window=CAP // 4),
    )


def crossing(x, _):
    return [0.2 + 0.6 * x, 0.4 + 0.2 * x]


def play(policy, curves, rounds, noise=0.1):
    """Returns the arms, and the regret of each round."""
    rng = np.random.default_rng(policy.observations)
    arms = []
    regrets = []
    places = np.arange(100)
    for _ in range(rounds // places.size):
        x = rng.random(places.size)
        means = np.array(curves(x, policy.observations + places))
        chosen = policy.choose_many(x).arm
        paid = means[chosen, places]
        rewards = paid + noise * rng.standard_normal(x.size) if noise else rng.random(x.size) < paid
        policy.update_many(x, chosen, 1.0 * rewards)
        arms.append(chosen)
        regrets.append(means.max(axis=0) - paid)
    return np.concatenate(arms), np.concatenate(regrets)


def kept(policy):
    return sum(map(len, policy._runtime.now.knowledge.rows))


@pytest.mark.parametrize("kind", ["still", "a cycle", "clicks in a cycle", "half_life"])
def test_rows_and_files_stop_growing_and_choices_stay_good(kind):
    is_click = kind.startswith("clicks")
    options = {"target": "mean", "reward_range": (0, 1)} if is_click else {}
    policy = Capped(seed=0, half_life=20_000 if kind == "half_life" else None, **options)
    height = 0.15 * kind.endswith("cycle")

    def curves(x, t):
        return crossing(x, t) + height * np.sin(t / 400)

    sizes = []
    for _ in range(5):
        _, regrets = play(policy, curves, 12_000, noise=0 if is_click else 0.1)
        sizes.append(len(pickle.dumps(policy)))
        assert kept(policy) <= CAP
    assert max(sizes) < 1.15 * sizes[0]
    assert regrets.mean() < (0.006 if is_click else 0.001)  # A coin's is 0.05.
    assert policy._runtime.now.knowledge.memory.since < 2000
    assert pickle.loads(pickle.dumps(policy)).estimates(0.8) == policy.estimates(0.8)


@pytest.mark.parametrize("increasing", [True, False])
def test_old_rows_stay_where_the_race_is_close_but_masses_follow_all_contexts(increasing):
    policy = Capped(seed=0, increasing=increasing)
    play(policy, lambda x, t: crossing(x if increasing else 1 - x, t), 50_000)
    known = policy._runtime.now.knowledge
    old = np.concatenate([mine.contexts[mine.times <= known.memory.settled] for mine in known.rows])
    assert np.mean(np.abs(old - 0.5) < 0.1) > 0.6
    below = known.beliefs.masses.cumsum()[:-1]
    np.testing.assert_allclose(below, known.beliefs.cells.edges, atol=0.06)


@pytest.mark.parametrize("curves", [crossing, lambda x, _: [0.5 + 0.3 * x, 0.4 + 0.3 * x]])
def test_a_late_failure_is_seen_as_soon_as_an_early_one(curves):
    policy = Capped(seed=0)
    play(policy, curves, 60_000)
    arms, _ = play(policy, lambda x, t: np.subtract(curves(x, t), [[0.5], [0]]), 10_000)
    assert np.sum(arms == 0) < 1500  # Refits at every tenth more would allow 6,000.


def test_cells_are_finer_where_the_favourite_changes():
    policy = Capped(seed=0)
    play(policy, lambda x, _: [0.5 + 0 * x, 0.2 + 0.6 * (x > 1 / 3)], 30_000, noise=0.01)
    edges = policy._runtime.now.knowledge.beliefs.cells.edges
    assert np.diff(edges)[edges.searchsorted(1 / 3) - 1] < np.median(np.diff(edges)) / 4
    assert next(iter(policy.rule()[1])).lower == pytest.approx(1 / 3, abs=0.002)


@pytest.mark.parametrize("scale", [5e-324, 1, 1e305])
def test_refining_a_grid_keeps_its_order_and_its_masses(scale):
    contexts = scale * np.arange(-900.0, 900)
    grid = rank_grid([contexts], contexts, 300, 0, Tuning())
    finer = refined(grid, cells_near(grid, contexts[[0, 700, -1]]), pieces=16)
    assert len(finer.cells) > len(grid.cells) + 20
    assert (finer.cells.edges[1:] > finer.cells.edges[:-1]).all()
    assert (np.diff(finer.positions) >= 0).all()
    np.testing.assert_allclose(
        np.bincount(finer.cells.within(grid.cells), finer.masses), grid.masses
    )


def test_certificates_stand_when_rows_are_thinned_but_no_more_are_issued():
    rng = np.random.default_rng(0)
    policy = Capped(seed=0)
    certain = []
    for _ in range(4):
        x = rng.random(10_000)
        arms = rng.integers(2, size=x.size)
        policy.update_many(x, arms, np.choose(arms, crossing(x, 0)) + rng.normal(0, 0.1, x.size))
        certain.append(policy.regions().certain)
    assert 0.9 in certain[0][0]
    assert certain[0] == certain[-1]

    policy.remove_arm(policy.add_arm(2) or 2)
    policy.update_many(x, [2] * x.size, x)
    assert policy._runtime.now.knowledge.proofs.removed_contexts.size == 0


def test_explore_keeps_the_rows_of_its_proofs_and_no_others():
    policy = Capped(explore=0.1, seed=0)
    play(policy, crossing, 15_000)
    early = policy.regions().uncertain
    play(policy, crossing, 15_000)
    assert kept(policy) == policy._runtime.now.learnt
    assert early - policy.regions().uncertain

    play(policy, lambda x, t: crossing(x, t) + 0.3 * np.sin(t / 200), 6000)
    assert kept(policy) <= CAP
    play(policy, lambda x, t: np.add(crossing(x, t), 2), 20_000)
    now = policy._runtime.now
    proving = [mine.after(now.knowledge.proofs.start) for mine in now.knowledge.rows]
    assert sum(map(len, proving)) == now.learnt - now.knowledge.proofs.start > CAP
    assert min(mine.rewards.min() for mine in proving) > 1.5  # They are raw.
    assert policy.regions().candidates(0.9) == (0,)
