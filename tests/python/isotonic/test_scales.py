"""Every shape of fit, on rows whose sizes have nothing in common."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_oracles as exact
import isobandit as ib
from shape_oracles import loss

pytestmark = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
OUTLIERS = [2.0**63, 9.97e36, -1e30]


def fit(x, y, tau, **options):
    return (
        ib.fit_mean(x, y, **options) if tau is None else ib.fit_quantile(x, y, tau=tau, **options)
    )


def sizes(rng, shape):
    """Over 14 orders of magnitude."""
    return 10 ** rng.uniform(-7, 7, shape)


def wild_rows(rng, rows, width=1):
    x = sizes(rng, (rows, width)) * rng.choice([-1, rng.choice([-1, 1])], (rows, width))
    x = x[rng.integers(rows, size=rows)] if rng.random() < 0.3 else x
    trend = np.abs(x[:, 0]) ** rng.choice([0.5, 1, 2]) * (1 + 0.05 * rng.normal(size=rows))
    y = [trend, sizes(rng, rows), sizes(rng, rows) * rng.integers(-1, 2, rows)][rng.integers(3)]
    outliers = rng.integers(rows, size=rng.integers(3))
    y[outliers] = rng.choice(OUTLIERS, outliers.size)
    weights = [sizes(rng, rows), 1 / (y**2 + 1e-14), np.ones(rows)][rng.integers(3)]
    return x, y * rng.choice([-1, 1]), weights


def some_bounds(rng, y):
    low, high = np.sort(rng.choice(y, 2))
    return rng.choice([None, None, low]), rng.choice([None, None, high])


def rounding_of(curve, x):
    """A line between two knots is no more precise than they are."""
    if isinstance(curve, ib.PiecewiseLinear):
        return 1e-13 * ib.PiecewiseLinear(curve.knots, np.abs(curve.values))(x)
    return 0


def assert_matches_the_oracle(curve, x, y, weights, tau, constraints_at, bounds):
    """Row by row, in the row's own scale."""
    points, which = np.unique(x, axis=0, return_inverse=True)
    which = which.ravel()
    constraints = constraints_at(points) + exact.limits(len(points), bounds)
    best = np.array(exact.best_fit(which, y, weights, tau, constraints))[which]
    found = np.array(exact.rationals(curve(x.squeeze())))
    truth = np.array(exact.rationals(y))
    errors = abs(found - best).astype(float)
    is_moved = errors > rounding_of(curve, x.squeeze())
    if np.all(errors[is_moved] <= 1e-9 * (abs(best) + abs(truth))[is_moved]):
        return
    assert tau is not None  # A quantile may have many optima, so these rows must lose nothing.
    masses = np.array(exact.rationals(weights))[is_moved]
    losses = [loss((truth - f)[is_moved], masses, Fraction(tau)) for f in (found, best)]
    assert abs(losses[0] - losses[1]) <= 1e-9 * masses @ errors[is_moved]


@pytest.mark.slow
@pytest.mark.parametrize("tau", [0.5, 0.875, None])
@pytest.mark.parametrize("width", [1, 2, 3])
def test_monotone_fits_match_exact_arithmetic(width, tau):
    rng = np.random.default_rng(width)
    for _ in range(25):
        x, y, weights = wild_rows(rng, 9, width)
        increasing = rng.choice([True, False], width)
        bounds = some_bounds(rng, y)
        directions = increasing.tolist() if width > 1 else increasing[0]
        curve = fit(x, y, tau, weights=weights, increasing=directions, bounds=bounds)

        def order(points, increasing=increasing):
            return exact.order(points, increasing)

        assert_matches_the_oracle(curve, x, y, weights, tau, order, bounds)


@pytest.mark.slow
@pytest.mark.parametrize("tau", [0.5, 0.875, None])
@pytest.mark.parametrize("increasing", [True, False, None])
@pytest.mark.parametrize("curvature", ["convex", "concave"])
def test_curved_fits_match_exact_arithmetic(curvature, increasing, tau):
    rng = np.random.default_rng(list(f"{curvature}{increasing}{tau}".encode()))

    def shape(points):
        direction = [] if increasing is None else exact.order(points, increasing)
        return exact.bends(points[:, 0], curvature) + direction

    for _ in range(12):
        x, y, weights = wild_rows(rng, 9)
        bounds = some_bounds(rng, y)
        options = {"curvature": curvature, "increasing": increasing, "bounds": bounds}
        curve = fit(x, y, tau, weights=weights, **options)
        assert_matches_the_oracle(curve, x, y, weights, tau, shape, bounds)


@pytest.mark.parametrize("tau", [0.5, None])
def test_a_smooth_fit_joins_the_exact_centres_of_the_steps(tau):
    rng = np.random.default_rng(0)
    for _ in range(50):
        x, y, weights = wild_rows(rng, 30)
        x = np.abs(x[:, 0])
        steps = fit(x, y, tau, weights=weights)(x)
        lines = fit(x, y, tau, weights=weights, smooth=True)
        masses = np.array(exact.rationals(weights))
        blocks = [steps == value for value in np.unique(steps)]
        centres = [float(masses[b] @ exact.rationals(x[b]) / masses[b].sum()) for b in blocks]
        assert lines.knots == pytest.approx(centres, rel=1e-12, abs=0)
        assert np.array_equal(lines.values, np.unique(steps))


@pytest.mark.parametrize("tau", [0.5, 0.99, None])
def test_larger_curved_fits_are_never_refused_and_mirror_each_other(tau):
    """The solver works from the left, so a mirror image takes quite another path."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        x, y, _ = wild_rows(rng, int(10 ** rng.uniform(1.5, 3.5)))
        options = {"weights": sizes(rng, y.size), "bounds": some_bounds(rng, y)}
        options |= {"curvature": "convex", "increasing": None}
        x = x[:, 0]
        curve = fit(x, y, tau, **options)
        errors = np.abs(curve(x) - fit(-x, y, tau, **options)(-x))
        assert np.all(errors <= 1e-9 * np.abs(y) + 1e4 * rounding_of(curve, x))


def test_relative_errors_of_times_over_twelve_decades():
    rng = np.random.default_rng(0)
    n = np.geomspace(30, 3e7, 13).repeat(3)
    truth = 2e-9 * n**2
    for _ in range(20):
        times = truth * (1 + 0.05 * rng.normal(size=n.size))
        curve = ib.fit_mean(n, times, weights=1 / times**2, curvature="convex")
        assert curve(n) == pytest.approx(truth, rel=0.15, abs=0)


@pytest.mark.parametrize("freak", OUTLIERS[:2])
def test_a_convex_median_ignores_how_far_out_a_row_is(freak):
    rng = np.random.default_rng(0)
    x = np.sort(rng.uniform(0, 10, 150))
    y = x**2 + rng.normal(size=150)
    for row in 0, 70, 149:
        near, far = (np.where(np.arange(150) == row, value, y) for value in (1e6, freak))
        curve = ib.fit_quantile(x, far, curvature="convex")
        expected = ib.fit_quantile(x, near, curvature="convex")
        assert curve(x[:-1]) == pytest.approx(expected(x[:-1]), rel=1e-12)
    assert curve(x[-1]) == freak


@pytest.mark.parametrize("tau", [0.5, None])
def test_zeros_and_an_offset_cost_no_precision(tau):
    rng = np.random.default_rng(0)
    x = np.arange(3000.0)
    y = np.maximum(0, x - 2000 + rng.integers(-3, 4, 3000)) * (x > 2010)
    curve = fit(x, y, tau, curvature="convex")
    assert np.abs(curve(x[:1900])).max() <= (0.1 if tau is None else 0)
    assert fit(x, y + 2.0**40, tau, curvature="convex")(x) - 2.0**40 == pytest.approx(
        curve(x), abs=2.0**-11
    )


@pytest.mark.parametrize("tau", [0.5, None])
@pytest.mark.parametrize("gap", [1e-20, 1e-200])
def test_places_may_be_as_close_as_they_like(gap, tau):
    x = np.array([0, gap, 2 * gap, 1, 2, 3])
    curve = fit(x, [1, 3, 2, 6, 5, 13], tau, curvature="convex")
    tied = fit(x.round(), [1, 3, 2, 6, 5, 13], tau, curvature="convex")
    assert curve(x) == pytest.approx(tied(x))


def test_a_flat_stretch_of_the_loss_gives_its_middle():
    curve = ib.fit_quantile([0, 0, 1, 1, 2, 2], [0, 2, 4, 6, 20, 24], curvature="convex")
    assert curve([0, 1, 2]).tolist() == [1, 5, 22]


def test_a_line_keeps_its_precision_near_its_small_end():
    line = ib.PiecewiseLinear([-(2.0**60), 0], [2.0**60, 0])
    assert line([-3, -1e-9]).tolist() == [3, 1e-9]


whole = st.integers(0, 1) | st.integers(-100, 100) | st.integers(2**52, 2**52 + 999)


@given(st.lists(st.tuples(whole, st.integers(1, 9)), min_size=1, max_size=30), st.booleans())
def test_the_mean_of_whole_numbers_is_correctly_rounded(rows, is_weighted):
    y, counts = np.array(rows, dtype=object).T
    masses = counts if is_weighted else counts * 0 + 1

    def mean(start, stop):
        return Fraction(y[start:stop] @ masses[start:stop], masses[start:stop].sum())

    ends = range(y.size + 1)
    best = [
        float(max(min(mean(a, b) for b in ends[i + 1 :]) for a in ends[: i + 1])) for i in ends[:-1]
    ]
    weights = counts.astype(float) if is_weighted else None
    diagonal = np.arange(y.size)[:, None] * [1, 1]
    tolerance = 1 if y.max() > 100 else 0  # Blocks whose means round alike may be pooled.
    for found in (
        ib.isotonic_mean(y.astype(float), weights=weights),
        ib.fit_mean(diagonal, y.astype(float), weights=weights)(diagonal),
    ):
        assert np.abs(found - best).max() <= tolerance


def test_sums_that_overflow_or_round_are_not_trusted():
    assert ib.isotonic_mean([9, 8, 7]).tolist() == [8, 8, 8]
    assert ib.isotonic_mean([1.5e308, 1.5e308, 0]).tolist() == [1e308] * 3
    assert ib.isotonic_mean([3e-200, 1e-200, 1], weights=[1e-200, 1e-200, 1])[0] == 2e-200
    stamps = 1_700_000_000_000_000 + np.random.default_rng(0).integers(10**6, size=999)
    found = ib.isotonic_mean(np.sort(stamps)[::-1])
    assert found[0] == float(Fraction(sum(stamps.tolist()), 999))


@pytest.mark.parametrize("width", [2, 3])
def test_a_surface_along_a_line_is_the_fit_of_one_covariate(width):
    rng = np.random.default_rng(0)
    t = np.arange(600.0)
    x = t[:, None] * np.ones(width)
    y = t / 50 + rng.normal(size=600)
    for tau in 0.5, None:
        weights = 0.37**t
        assert fit(x, y, tau, weights=weights)(x) == pytest.approx(
            fit(t, y, tau, weights=weights)(t), rel=1e-12
        )
    for heights in [1e-300, 2e-300, 3e-300], [-1.7e308, 1.6e308, 1.7e308]:
        assert ib.fit_mean(x[:3], heights)(x[:3]).tolist() == heights
    assert ib.fit_mean(x[:3], [1.6e308, -1.6e308, 1.7e308])(x[:3]).tolist() == [0, 0, 1.7e308]
