"""`RangeBand`, and censoring."""

import numpy as np
import pytest
from scipy import optimize, stats

import isobandit as ib
from isobandit import _core

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
BETS = 0.9 * 0.7071 ** np.arange(16)


def range_band(x, y, **options):
    return ib.confidence_band(x, y, method=ib.RangeBand(), **options)


def literal_lower(y, level):
    if np.isin(y, (0, 1)).all():
        return stats.beta.ppf(level, y.sum(), y.size - y.sum() + 1) if y.any() else 0

    def surplus(mu):
        return np.prod(1 + BETS[:, None] * (y / mu - 1), axis=1).mean() - 1 / level

    return optimize.brentq(surplus, y.mean() / 20, y.mean(), xtol=1e-14)


@pytest.mark.parametrize(("hits", "rows"), [(0, 5), (1, 1), (3, 10), (1, 10**5), (40_000, 10**5)])
def test_one_context_of_clicks_gives_clopper_and_pearsons_interval(hits, rows):
    band = range_band(np.zeros(rows), np.arange(rows) < hits, alpha=0.02)
    expected = stats.binomtest(hits, rows).proportion_ci(0.98)
    assert (band.lower(0), band.upper(0)) == pytest.approx(expected, rel=1e-6)


def test_betting_is_exact_on_two_values_and_close_and_safe_on_more():
    rng = np.random.default_rng(0)
    for y, slack in [(0.4 * (rng.random(150) < 0.5), 1e-7), (rng.beta(2, 3, 150), 0.01)]:
        found = range_band(0 * y, y, alpha=0.1).lower(0)
        literal = literal_lower(y, 0.05)
        assert literal - slack < found <= literal + 1e-12


def test_the_lower_curve_is_the_best_of_all_windows():
    rng, size = np.random.default_rng(0), 120
    x = np.arange(size)
    y = (rng.random(size) < x / size).astype(float)
    lengths = [1]
    while lengths[-1] < size:
        lengths.append(min(size, max(lengths[-1] + 1, round(lengths[-1] * 1.4142))))
    scales = {}
    for length, limit in zip(lengths, [*lengths[1:], size + 1], strict=True):
        starts = range(0, size - length + 1, max(1, length // 4))
        if 0.5 ** (limit - 1) * len(starts) <= 0.025:
            scales[length] = {*starts, size - length}
    expected = np.zeros(size)
    for length, starts in scales.items():
        for start in starts:
            bound = literal_lower(y[start : start + length], 0.025 / len(scales) / len(starts))
            expected[start + length - 1 :] = np.maximum(expected[start + length - 1 :], bound)
    np.testing.assert_allclose(range_band(x, y).lower(x), expected, atol=1e-8)


FLAT = {
    "fair coins": (0.5, lambda rng, n: rng.random(n) < 0.5),
    "rare events": (0.02, lambda rng, n: rng.random(n) < 0.02),
    "skewed shares": (0.045, lambda rng, n: 0.9 * (rng.random(n) < 0.05)),
}


def miss_rate(null, contexts, alpha):
    rng, (mean, draw) = np.random.default_rng(0), FLAT[null]
    bands = (
        range_band(rng.integers(contexts, size=600), draw(rng, 600), alpha=alpha)
        for _ in range(500)
    )
    return np.mean(
        [band.lower.values.max() > mean or band.upper.values.min() < mean for band in bands]
    )


@pytest.mark.parametrize("null", FLAT)
def test_the_level_holds_on_flat_curves_and_would_not_at_twenty_times_alpha(null):
    for contexts in (1, 5, 10**9):
        assert miss_rate(null, contexts, 0.049) <= 0.049 + 0.015
    assert miss_rate(null, 1, 20 * 0.049) > 0.049 + 0.015


def test_the_anytime_band_for_means_holds_when_sampling_stops_at_its_luckiest():
    rng = np.random.default_rng(0)
    rising = _core.Shape(True, 0, 1)
    method, misses = _core.AnytimeRangeBand(np.zeros(1), 0, 1), []
    for y in (rng.random((300, 2000)) < 0.3).astype(float):
        y = y[: 1 + np.argmax((y - 0.3).cumsum() / np.sqrt(np.arange(10, 2010)))]
        bands = [
            method.band(0 * y, y, tau=0.5, alpha=alpha, shape=rising) for alpha in (0.049, 0.98)
        ]
        misses.append([band.lower.values().max() > 0.3 for band in bands])
    right, too_loose = np.mean(misses, axis=0)
    assert right <= 0.049 / 2 < too_loose


def test_a_range_only_changes_the_units_and_a_direction_mirrors():
    rng = np.random.default_rng(0)
    x = rng.random(70_000)
    y = rng.beta(1 + 3 * x, 2)
    plain = range_band(x, y)
    other = ib.confidence_band(
        -x, 10 * y - 4, method=ib.RangeBand(-4, 6), increasing=False, threads=2
    )
    for name, values in other.table(-x).items():
        if name != "x":
            np.testing.assert_allclose(values, 10 * getattr(plain, name)(x) - 4, atol=1e-6)
    assert plain.fit == ib.fit_mean(x, y)
    assert plain == range_band(x, y, threads=2)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"y\[1\] is 2, outside the range \(0, 1\)"):
        range_band([3, 1], [0, 2])
    with pytest.raises(ValueError, match="low < high"):
        ib.RangeBand(1, 1)
    with pytest.raises(ValueError, match="tau must stay"):
        range_band([1], [1], tau=0.9)
    with pytest.raises(ValueError, match=r"forecast\[1\] is 50"):
        ib.check_calibration([0.5, 50], [0, 1])
    with pytest.raises(ValueError, match=r"censored\[0\] must be True or False"):
        ib.confidence_band([1], [1], censored=[3600])
    with pytest.raises(ValueError, match="censored and y must have the same length"):
        ib.confidence_band([1], [1], censored=[True, False])
    with pytest.raises(ValueError, match="censored needs SignBand or RangeBand"):
        ib.confidence_band([1], [1], censored=[True], method=ib.MeanBand(1))


def test_a_table_holds_every_step_or_the_given_places():
    band = range_band(np.arange(200), np.arange(200) > 90)
    table = band.table()
    assert list(table) == ["x", "fit", "lower", "upper"]
    assert set(table["lower"]) == set(band.lower.values)
    assert band.table([5, 150])["fit"].tolist() == [0, 1]


def test_censoring_keeps_the_level_where_ignoring_it_does_not():
    rng = np.random.default_rng(0)
    x = np.zeros(300)
    misses = []
    for _ in range(300):
        times = rng.lognormal(size=300)
        limits = np.where(rng.random(300) < 0.2, 0.1, 5)
        seen, censored = np.minimum(times, limits), times > limits
        options = [{"censored": censored}, {}]
        bands = [ib.confidence_band(x, seen, alpha=0.049, **each) for each in options]
        misses.append([not band.lower(0) <= 1 <= band.upper(0) for band in bands])
    right, ignored = np.mean(misses, axis=0)
    assert right <= 0.049 < 0.5 < ignored


@pytest.mark.parametrize("increasing", [True, False])
def test_censoring_only_widens_the_band_of_the_true_values(increasing):
    """So the level is that of `SignBand`, whose own tests are tight."""
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    times = np.exp(4 * (x if increasing else 1 - x) + rng.normal(size=2000))
    whole = ib.confidence_band(x, times, increasing=increasing)
    band = ib.confidence_band(x, times.clip(max=10), censored=times > 10, increasing=increasing)
    np.testing.assert_array_equal(band.lower(x), whole.lower(x).clip(max=10))
    np.testing.assert_array_equal(
        band.upper(x), np.where(whole.upper(x) > 10, np.inf, whole.upper(x))
    )
