import re

import numpy as np
import pytest
from scipy.stats import binom

import isobandit as ib
from levels import assert_level
from warned import messages

quietly = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
LOADS = np.arange(1.0, 9)


def load_test(rng, runs=10, loads=LOADS):
    """Each row's load, time and run. Runs differ in length and in speed."""
    run = np.arange(runs * len(loads)).repeat(rng.integers(100, 200, runs * len(loads)))
    speed = rng.lognormal(0, 0.1, runs * len(loads))[run]
    x = loads[run // runs]
    size = x if x.ndim == 1 else x.sum(axis=1)
    return x, size**2 * speed * rng.random(run.size), run


@quietly
@pytest.mark.parametrize("shape", ["monotone", "convex", "mean"])
def test_level_on_a_flat_curve_when_the_longer_runs_are_slower(shape):
    options = {
        "monotone": {"tau": 0.99},
        "convex": {"tau": 0.99, "curvature": "convex"},
        "mean": {"method": ib.RangeBand()},
    }[shape]

    def errs(rng, alpha):
        own = rng.random(40) if shape != "mean" else (rng.random(40) < 0.5) * 1.0
        run = np.arange(40).repeat(np.where(own > 0.5, 20, 1))
        band = ib.confidence_band(run % 2, own[run], alpha=alpha, runs=run, **options)
        return (band.lower([0, 1]) > 0.5).any() or (band.upper([0, 1]) < 0.5).any()

    assert_level(errs, 200)


@pytest.mark.parametrize("runs", [9, 10, 13, 30])
def test_it_is_no_wider_than_exact_intervals_at_each_load(runs):
    x, y, run = load_test(np.random.default_rng(runs), runs)
    own = [np.quantile(y[run == each], 0.99, method="inverted_cdf") for each in np.unique(run)]
    own = np.sort(np.reshape(own, (8, runs)))
    rank = (binom.cdf(np.arange(runs), runs, 0.5) <= 0.025 / 8).sum()
    band = ib.confidence_band(x, y, tau=0.99, runs=run)
    assert band.lower(LOADS)[0] == own[0, rank - 1]
    assert (band.lower(LOADS) >= own[:, rank - 1]).all()
    assert (band.upper(LOADS) <= own[:, -rank]).all()
    assert (band.fit(LOADS) == own[:, (runs - 1) // 2]).all()
    assert band.tau == 0.99
    assert repr(band).startswith("<Band in a typical run on [1, 8]")

    convex = ib.confidence_band(x, y, tau=0.99, runs=run, curvature="convex")
    assert convex.mean_width(1, 8) < band.mean_width(1, 8) < np.inf


def test_a_runs_own_quantile_reads_tau_as_a_fraction():
    y = np.tile(np.arange(1, 101), 8)
    assert ib.confidence_band(0 * y, y, tau=0.07, runs=np.arange(800) // 100).fit(0) == 7


def test_a_surface_is_that_of_one_row_from_each_run():
    grid = np.indices((5, 5)).reshape(2, -1).T + 1.0
    x, y, run = load_test(np.random.default_rng(0), 20, grid)
    own = [np.quantile(y[run == each], 0.9, method="inverted_cdf") for each in np.unique(run)]
    band = ib.confidence_band(x, y, tau=0.9, runs=run)
    expected = ib.confidence_band(grid.repeat(20, axis=0), own)
    assert (band.lower(grid) == expected.lower(grid)).all()
    assert (band.upper(grid) == expected.upper(grid)).all()
    assert "in a typical run" in repr(band)


@quietly
@pytest.mark.parametrize(("loads", "alpha"), [(1, 0.05), (8, 0.05), (20, 0.05), (5, 0.001)])
def test_too_few_runs_say_how_many_are_needed(loads, alpha):
    places = np.arange(1.0, loads + 1)

    def band(runs):
        x, y, run = load_test(np.random.default_rng(0), runs, places)
        return ib.confidence_band(x, y, tau=0.99, alpha=alpha, runs=run)

    needed = int(
        re.search(r"needs (\d+) runs at each, and has 2", messages(band, 2)["too-few-rows"])[1]
    )
    assert np.isfinite(band(needed).upper(places) - band(needed).lower(places)).all()
    assert band(needed - 1).upper(places[-1]) == np.inf
    assert not messages(band, needed)


def test_too_few_runs_for_a_surface_say_so_too():
    x, y, run = load_test(np.random.default_rng(0), 1, np.array([[1.0, 1], [1, 2], [2, 1], [2, 2]]))
    assert "needs 3 runs at each" in messages(ib.confidence_band, x, y, runs=run)["too-few-rows"]


def test_a_run_is_censored_only_if_its_timeouts_could_raise_its_quantile():
    x, y, run = load_test(np.random.default_rng(1))
    whole = ib.confidence_band(x, y, tau=0.8, runs=run)
    cut = ib.confidence_band(x, np.minimum(y, 35), tau=0.8, runs=run, censored=y >= 35)
    assert (y[x == 6] >= 35).any()
    assert cut.upper(6) == whole.upper(6) < cut.upper(7) == np.inf
    assert cut.lower(8) == 35


def test_runs_that_drift_together_bring_the_warning_of_correlated_runs():
    rng = np.random.default_rng(2)
    own = rng.normal(size=40).repeat(20) + rng.normal(0, 0.1, 800)
    found = messages(ib.confidence_band, np.zeros(1600), own.repeat(2), runs=np.arange(1600) // 2)
    assert found["dependence"].startswith("runs that are close in the input")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": ["a", "b", "b", "c"]}, "run 'b' has rows at 1.0 and at 2.0; .* use clusters"),
        (
            {"x": [[1, 1], [1, 2], [2, 2], [2, 2]]},
            r"run 1 has rows at \[1.0, 1.0\] and at \[1.0, 2.0\]",
        ),
        ({"counts": [1, 1, 1, 2]}, "counts or runs"),
        ({"method": ib.BlockBand.from_growth(0.1, 1)}, "runs needs SignBand or RangeBand"),
        ({"y": [1, 2, 3, np.nan]}, r"y\[3\] is nan"),
        ({"x": [1, 1, 2, np.inf]}, r"x\[3\] is inf"),
        ({"y": [1, 2, 3]}, "x and y must have the same length"),
        ({"censored": [True]}, "censored and y must have the same length"),
        ({"y": [0, 0, 0, 1.5], "method": ib.RangeBand()}, r"y\[3\] is 1.5, outside the range"),
        ({"x": [], "y": [], "runs": []}, "must not be empty"),
    ],
)
def test_bad_runs_are_refused(options, message):
    given = {"x": [1, 1, 2, 2], "y": [1, 2, 3, 4], "runs": [1, 1, 2, 2]} | options
    with pytest.raises(ValueError, match=message):
        ib.confidence_band(**given)
