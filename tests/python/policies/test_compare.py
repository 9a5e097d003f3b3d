import pickle

import numpy as np
import pytest

import isobandit as ib


def test_regions_are_where_one_band_clears_all_others():
    rng = np.random.default_rng(0)
    x, arm = rng.random(30_000), rng.integers(3, size=30_000)
    cost = np.choose(arm, [x, 1 - x, 0.3]) + 0.05 * rng.standard_cauchy(30_000)
    rising = [True, False, True]
    regions = ib.compare_arms(x, arm, cost, alpha=0.3, increasing=rising, maximize=False)

    grid = np.linspace(-0.1, 1.1, 1000)
    bands = [
        ib.confidence_band(x[arm == a], cost[arm == a], alpha=0.3 / 3, increasing=rising[a])
        for a in range(3)
    ]
    for a, band in enumerate(bands):
        rivals = np.min([other.lower(grid) for other in bands if other is not band], axis=0)
        assert regions.bands[a] == band
        np.testing.assert_array_equal(regions.certain[a].contains(grid), band.upper(grid) < rivals)
    assert [regions.candidates(at) for at in (0.1, 0.5, 0.9)] == [(0,), (2,), (1,)]
    assert pickle.loads(pickle.dumps(regions)) == regions


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_identical_arms_are_seldom_told_apart():
    arm = np.arange(800) % 4
    samples = np.random.default_rng(1).standard_cauchy((300, 800))
    found = [
        bool(ib.compare_arms(0 * arm, arm, y, alpha=0.2).candidates(0) != (0, 1, 2, 3))
        for y in samples
    ]
    assert np.mean(found) <= 0.2


def test_indicators_count_as_arms():
    for arm in ([True, False], [1.0, 0.0]):
        regions = ib.compare_arms([1, 2], arm, [1, 2])
        assert repr(regions.arms) == "(0, 1)"
        assert "nothing is certified" in repr(regions)


@pytest.mark.parametrize(
    ("arm", "message"),
    [
        (["a", "a", "a"], "at least 2 arms"),
        (["a", None, "b"], r"arm\[1\] must be an int or a string"),
        ([0, 1, np.nan], r"arm\[2\]"),
        ([0, 1], "same length"),
    ],
)
def test_bad_arms_are_refused(arm, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ib.compare_arms([1, 2, 3], arm, [1, 2, 3])
