"""The loops behind the shared level, beside literal readings of their definitions."""

import numpy as np
import pytest

from isobandit import _core
from isobandit._data.rows import Rows

LEAF = 8


def evidence(scores, second, third):
    """Bennett's exponent, or the Gaussian one where the skew is on the other side."""
    total = scores.sum()
    if total == 0:
        return 0
    if third.sum() * total <= 0:
        return total**2 / second.sum() / 2
    u = max(third.sum() * total / second.sum() ** 2, 1e-4)
    return total**2 / second.sum() * ((1 + u) * np.log1p(u) - u) / u**2


def dyadic_partitions(start, stop, size):
    """Every one, as its list of cuts."""
    yield []
    while size > LEAF and start + size // 2 >= stop:
        size //= 2
    if size > LEAF:
        middle = start + size // 2
        for left in dyadic_partitions(start, middle, size // 2):
            for right in dyadic_partitions(middle, stop, size // 2):
                yield [*left, middle, *right]


@pytest.mark.parametrize("seed", range(8))
def test_the_spells_are_the_best_of_all_dyadic_partitions(seed):
    rng = np.random.default_rng(seed)
    size = [128, 104, 72, 64][seed % 4]
    times = rng.permutation(size) + 1.0
    y = np.round(rng.exponential(size=size) + 3 * np.sin(times / rng.uniform(4, 15)))
    blocks = y.reshape(-1, 8)
    scores = np.sign(blocks[:, :, None] - blocks[:, None]).sum(axis=2)
    second = np.repeat((scores**2).sum(axis=1) / 7, 8)
    third = np.repeat((scores**3).sum(axis=1) * 8 / 42, 8)

    def worth(cuts):
        spells = np.searchsorted(cuts, times)
        members = [spells == spell for spell in range(len(cuts) + 1)]
        return sum(evidence(scores.ravel()[m], second[m], third[m]) for m in members) - len(cuts)

    timeline = _core.Timeline(0, size)
    timeline.add(np.arange(size), y, times, after=0)
    found = timeline.best_spells(1, np.empty(0))
    most = max(map(worth, dyadic_partitions(0, size, 128)))
    assert (found.evidence, worth(found.cuts)) == pytest.approx((most, most))
    assert found.cuts.size > 0
    assert worth([timeline.clearest_cut()]) == pytest.approx(
        max(worth([cut]) for cut in range(0, size, LEAF))
    )
    assert set(found.cuts) <= set(timeline.best_spells(1000, found.cuts).cuts)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
@pytest.mark.parametrize("seed", range(4))
def test_the_two_way_table_matches_numpy(seed, scale):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 60, seed + 2)
    arms = np.arange(sizes.size).repeat(sizes)
    times = rng.integers(1, 100, arms.size).astype(float)
    cuts = np.sort(rng.choice(np.arange(5.0, 120), 3 * seed, replace=False))
    values = scale * rng.standard_cauchy(arms.size)
    table = _core.TwoWayTable(times, sizes.tolist(), cuts)
    spells = cuts.searchsorted(times)
    np.testing.assert_array_equal(table.spells(), spells)
    numbers = np.arange(cuts.size + 1)
    np.testing.assert_array_equal(_core.by_spell(times, cuts, numbers), spells)

    medians = table.medians(values)
    greatest = table.greatest_means(values)
    for spell in np.unique(spells):
        mine = spells == spell
        means = [values[mine & (arms == arm)].mean() for arm in np.unique(arms[mine])]
        assert medians[spell] == pytest.approx(np.median(values[mine]), rel=1e-12, abs=0)
        assert greatest[spell] == pytest.approx(max(0, *means), rel=1e-9, abs=0)

    design = np.hstack([np.eye(sizes.size)[arms], np.eye(cuts.size + 1)[spells]])
    ridge = np.eye(sizes.size, design.shape[1])
    wanted = np.append(values / scale, np.zeros(sizes.size))
    effects = np.linalg.lstsq(np.vstack([design, ridge]), wanted, rcond=None)[0][: sizes.size]
    np.testing.assert_allclose(table.arm_effects(values) / scale, effects, atol=1e-9)


def test_times_that_are_far_apart_are_scanned_like_close_ones():
    rng = np.random.default_rng(0)
    times = rng.permutation(400) + 1.0
    y = rng.standard_normal(400) + (times > 250)
    close, apart = (
        _core.find_change(np.arange(400), y, step * times, after=0, margin=3, slack=1)
        for step in (1, 10**12)
    )
    assert (apart.time, apart.evidence) == (10**12 * close.time, close.evidence)
    assert 200 < close.time < 300


@pytest.mark.parametrize("increasing", [True, False])
def test_rows_keep_their_order_when_their_rewards_change(increasing):
    rng = np.random.default_rng(0)
    columns = np.array([rng.integers(9, size=99), rng.random(99), np.arange(1, 100)])
    rows = Rows.empty(timed=True).merged(columns, increasing)
    changed = rows.with_rewards(rows.times % 4)
    columns[1] = columns[2] % 4
    expected = Rows.empty(timed=True).merged(columns, increasing)
    np.testing.assert_array_equal(changed._columns, expected._columns)
