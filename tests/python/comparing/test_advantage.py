"""The bound on a difference of quantiles, against a literal reading and at hard nulls."""

import numpy as np
import pytest
from scipy import stats

import isobandit as ib
from isobandit import _core
from isobandit._comparing import segments

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def literal_bound(a, b, tau, level):
    counts = stats.binom(a.size, tau), stats.binom(b.size, 1 - tau)
    ks = np.arange(a.size + 1), np.arange(b.size + 1)
    products = np.outer(*(law.cdf(k) for law, k in zip(counts, ks, strict=True)))
    masses = np.outer(*(law.pmf(k) for law, k in zip(counts, ks, strict=True)))
    order = products.ravel().argsort()
    first_kept = products.ravel()[order][np.argmax(masses.ravel()[order].cumsum() > level)]
    gaps = np.r_[-np.inf, np.sort(a)][:, None] - np.r_[np.inf, np.sort(b)[::-1]]
    return gaps[products >= first_kept * (1 - 1e-9)].min()


@pytest.mark.parametrize("tau", [0.5, 0.2])
@pytest.mark.parametrize("sizes", [(0, 9), (3, 40), (25, 25), (60, 200), (1500, 1100)])
def test_two_samples(tau, sizes):
    rng = np.random.default_rng(0)
    a = rng.standard_cauchy(sizes[0])
    b = rng.standard_cauchy(sizes[1]).round(1)
    for level in (0.1, 1e-5):
        assert _core.sample_advantage(a, b, tau=tau, alpha=level) == literal_bound(a, b, tau, level)


@pytest.mark.parametrize("b_rises", [True, False])
def test_the_band_for_the_difference(b_rises):
    rng, size = np.random.default_rng(0), 200
    x = np.sort(rng.random(size))
    is_a = rng.random(size) < 0.5
    y = np.where(is_a, x, x / 2 if b_rises else 1 - x) + 0.1 * rng.standard_cauchy(size)
    lengths = [int(size // 2 * 0.5 ** (i / 2)) for i in range(5)]
    expected = np.full(size - 1, -np.inf)
    for length in lengths:
        starts = range(0, size - 1, length // 8)
        for start in starts:
            stop = min(start + length // 8, size - 1)
            left = slice(max(start + 1 - length, 0), start + 1)
            right = slice(stop, stop + length)
            side = right if b_rises else left
            level = 0.3 / len(lengths) / len(starts)
            bound = literal_bound(y[left][is_a[left]], y[side][~is_a[side]], 0.5, level)
            expected[start:stop] = np.maximum(expected[start:stop], bound)
    found = _core.advantage(
        x[is_a], y[is_a], x[~is_a], y[~is_a], a_rises=True, b_rises=b_rises, tau=0.5, alpha=0.3
    )
    assert np.isfinite(expected).mean() > 0.5
    np.testing.assert_array_equal(found.at((x[1:] + x[:-1]) / 2), expected)


NULLS = {
    "two points": ("quantile", lambda rng, arm: rng.choice([-1, 10], arm.size) - 9 * arm),
    "equal arms": ("quantile", lambda rng, arm: rng.standard_cauchy(arm.size)),
    "clicks": ("mean", lambda rng, arm: rng.random(arm.size) < 0.5),
    "rare events": ("mean", lambda rng, arm: rng.random(arm.size) < 0.04),
    "skewed shares": ("mean", lambda rng, arm: np.where(arm, rng.random(arm.size) < 0.1, 0.1)),
}


def error_rates(null, alpha, contexts, runs=200):
    rng, (target, draw), errors = np.random.default_rng(0), NULLS[null], []
    for _ in range(runs):
        x = rng.integers(contexts, size=400)
        arm = rng.integers(2, size=400)
        limits = (0, 1) if target == "mean" else None
        regions = ib.compare_arms(
            x, arm, draw(rng, arm), alpha=alpha, target=target, reward_range=limits
        )
        errors.append([bool(~regions.uncertain), bool(regions.segments)])
    return np.mean(errors, axis=0)


@pytest.mark.parametrize("contexts", [1, 10**9])
@pytest.mark.parametrize("null", NULLS)
def test_regions_and_segments_keep_their_level(null, contexts):
    assert (error_rates(null, 0.049, contexts) <= 0.049).all()


def test_twenty_times_alpha_would_show():
    assert (error_rates("two points", 20 * 0.049, 1) > 0.049).all()
    assert (error_rates("clicks", 20 * 0.049, 1) > 0.049).all()


@pytest.mark.parametrize("target", ["quantile", "mean"])
def test_each_family_spends_at_most_alpha(target, monkeypatch):
    """Most nulls are far from tight, so the levels that reach the core are summed too."""
    spent = []

    def counting(owner, name):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: spent.append(k["alpha"]) or real(*a, **k))

    counting(_core, "advantage")
    counting(_core, "sample_advantage")
    counting(_core.SignBand, "band")
    counting(_core.RangeBand, "band")
    rng = np.random.default_rng(0)
    x = rng.random(900)
    arm = rng.integers(3, size=900)
    y = rng.random(900)
    regions = ib.compare_arms(x, arm, y, alpha=0.01, target=target, reward_range=(0, 1))
    assert sum(spent) == pytest.approx(0.01)
    spent.clear()
    assert not regions.segments
    assert sum(spent) == pytest.approx(0.01)


def test_the_rows_that_place_the_edges_are_used_for_nothing_else():
    x = np.arange(4000.0)
    rows = ib.compare_arms(x, x % 2, x)._comparison.rows
    _, *parts = segments._segments(rows)
    edges = {end for where, _, _ in parts for part in where for end in part[:2]}
    used = {y for _, rewards, _ in parts for column in rewards for y in column}
    assert not edges & used
    assert 0.9 < len(used) / x.size < 0.97
