import pickle

import numpy as np
import pytest
from sklearn.isotonic import IsotonicRegression

import isobandit as ib
from levels import assert_level
from shape_oracles import curvature_constraints, least_loss, loss

quiet = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
GRID = np.linspace(0, 1, 201)


def fit(x, y, tau, **options):
    return (
        ib.fit_mean(x, y, **options) if tau is None else ib.fit_quantile(x, y, tau=tau, **options)
    )


def assert_optimal(x, y, weights, tau, curvature, increasing, bounds=(None, None)):
    curve = fit(
        x, y, tau, weights=weights, curvature=curvature, increasing=increasing, bounds=bounds
    )
    points, which = np.unique(x, return_inverse=True)
    constraints = curvature_constraints(points, curvature, increasing)
    values = curve(points)
    assert (constraints @ values).min(initial=0) > -1e-9
    assert np.array_equal(values, values.clip(bounds[0] or -np.inf, bounds[1]))
    least = least_loss(which, y, weights, tau, constraints, bounds)
    assert loss(y - curve(x), weights, tau) == pytest.approx(least, rel=1e-7, abs=1e-7)


@quiet
@pytest.mark.parametrize("increasing", [True, False, None])
@pytest.mark.parametrize("curvature", ["convex", "concave"])
@pytest.mark.parametrize("tau", [0.5, 0.9, None])
def test_the_loss_is_that_of_a_mathematical_program(tau, curvature, increasing):
    rng = np.random.default_rng(0)
    for _ in range(12):
        size = rng.integers(12, 50)
        x = rng.integers(rng.choice([4, 30, 1000]), size=size) ** rng.choice([1, 2.0])
        y = (
            np.sin(rng.uniform(-5, 5) * x / x.max())
            + rng.choice([0, 0.3]) * rng.standard_t(2, size)
        ).round(rng.choice([0, 9]))
        weights = rng.lognormal(0, rng.choice([0, 2]), size)
        bounds = rng.choice([None, -0.2]), rng.choice([None, 0.3])
        assert_optimal(x, y, weights, tau, curvature, increasing, bounds)


@quiet
@pytest.mark.parametrize(
    ("tau", "digits", "bounds"),
    [(0.5, 9, (None, None)), (0.95, 1, (None, None)), (0.3, 9, (0.1, 0.7))],
)
def test_the_start_from_a_sample_loses_nothing(tau, digits, bounds):
    rng = np.random.default_rng(0)
    x = rng.integers(300, size=1500) / 300
    y = (4 * (x - 0.45) ** 2 + 0.1 * rng.standard_cauchy(1500)).round(digits)
    assert_optimal(x, y, rng.uniform(1, 3, 1500), tau, "convex", None, bounds)


@pytest.mark.parametrize("digits", [0, 9])
def test_the_start_from_pooled_rows_loses_nothing(digits):
    """A mirror image is the same problem, with other samples and blocks."""
    rng = np.random.default_rng(0)
    x = rng.random(40_000)
    y = (3 * x + rng.standard_cauchy(x.size)).round(digits)
    curve = ib.fit_quantile(x, y, curvature="convex")
    mirrored = ib.fit_quantile(-x, y, curvature="convex", increasing=False)
    losses = [loss(y - fitted, np.ones(x.size), 0.5) for fitted in (curve(x), mirrored(-x))]
    assert losses[0] == pytest.approx(losses[1], rel=1e-13)
    assert np.isin(curve.knots, x).all()


@pytest.mark.parametrize("bounds", [(None, None), (0.1, 0.7)])
def test_the_search_for_knots_finds_the_least_squares(bounds):
    rng = np.random.default_rng(0)
    x = rng.integers(80, size=4000) / 80
    y = 4 * (x - 0.45) ** 2 + 0.1 * rng.normal(size=4000)
    assert_optimal(x, y, np.ones(4000), None, "convex", None, bounds)


@pytest.mark.parametrize("tau", [0.5, None])
def test_units_and_tiny_inputs(tau):
    rng = np.random.default_rng(0)
    x = rng.integers(1000, size=200)
    y = (x / 1000) ** 2 + 0.1 * rng.normal(size=200)
    plain = fit(x, y, tau, curvature="convex")
    moved = fit(x + 2e9, 1e-30 * y, tau, curvature="convex")
    assert 1e30 * moved(x + 2e9) == pytest.approx(plain(x), abs=1e-6)
    assert fit(x, x**2, tau, curvature="convex")(x) == pytest.approx(x**2)
    assert fit([3, 3, 3], [1, 2, 3], tau, curvature="concave")(7) == 2
    assert fit([1, 2], [3, 3], tau, curvature="concave")(7) == 3


def line_with_ties(rng, tau):
    x = rng.integers(4, size=300) / 3
    return x, x + (0.02 + x) * (rng.standard_cauchy(300) - np.tan(np.pi * (tau - 0.5)))


LINES = {  # A draw, the true curve, and the settings.
    "ties and unequal spread": (
        lambda r: line_with_ties(r, 0.8),
        lambda x: x,
        {"tau": 0.8, "increasing": None},
    ),
    "concave": (
        lambda r: line_with_ties(r, 0.3),
        lambda x: x,
        {"tau": 0.3, "curvature": "concave"},
    ),
    "flat": (lambda r: (r.random(150), r.normal(size=150)), lambda x: 0 * x, {"increasing": False}),
    "clicks": (
        lambda r: (x := r.integers(2, size=300), r.random(300) < 0.2 + 0.3 * x),
        lambda x: 0.2 + 0.3 * x,
        {"method": ib.RangeBand()},
    ),
    "concave clicks": (
        lambda r: (r.integers(3, size=300) / 2, r.random(300) < 0.3),
        lambda x: 0.3 + 0 * x,
        {"method": ib.RangeBand(), "curvature": "concave"},
    ),
}


@quiet
@pytest.mark.parametrize("case", LINES)
def test_the_level(case):
    draw, truth, settings = LINES[case]
    at = np.linspace(-0.5, 1.5, 121)

    def errs(rng, alpha):
        band = ib.confidence_band(*draw(rng), alpha=alpha, **{"curvature": "convex"} | settings)
        return np.any((band.lower(at) > truth(at)) | (band.upper(at) < truth(at)))

    assert_level(errs, 200, 0.045)


@pytest.mark.parametrize("curvature", ["convex", "concave"])
def test_rounding_never_excludes_a_line_that_most_rows_lie_on(curvature):
    rng = np.random.default_rng(0)
    for _ in range(40):
        x = rng.integers(rng.choice([3, 50]), size=400) + rng.choice([0, 2**31])
        slope = rng.integers(1, 9)
        y = slope * (x - x.min()) + rng.choice([-1, 0, 0, 0, 1], 400)
        band = ib.confidence_band(x, y, curvature=curvature, increasing=rng.choice([True, None]))
        at = np.arange(x.min(), x.max() + 0.1, 0.25)
        assert np.all(
            (band.lower(at) <= slope * (at - x.min())) & (slope * (at - x.min()) <= band.upper(at))
        )


@quiet
@pytest.mark.parametrize("method", [ib.SignBand(), ib.RangeBand(-1, 2)], ids=repr)
def test_the_band_is_narrower_and_whole(method):
    rng = np.random.default_rng(0)
    x = rng.random(500)
    counts = rng.integers(1, 20, 500)
    y = x**2 + rng.uniform(-1, 1, 500)
    options = {"method": method, "bounds": (0, 1), "counts": np.ones(500)}
    band = ib.confidence_band(x, y, curvature="convex", **options)
    assert band.mean_width(0, 1) < 0.9 * ib.confidence_band(x, y, **options).mean_width(0, 1)
    assert band.mean_width(0, 1) == pytest.approx(
        np.mean(band.upper(GRID) - band.lower(GRID)), abs=0.01
    )
    assert pickle.loads(pickle.dumps(band)) == band
    expanded = ib.confidence_band(
        x.repeat(counts), y.repeat(counts), curvature="convex", method=method
    )
    counted = ib.confidence_band(x, y, curvature="convex", method=method, counts=counts)
    assert counted.upper(GRID) == pytest.approx(expanded.upper(GRID), abs=0.01)


@pytest.mark.parametrize("curvature", [None, "convex"])
def test_above_and_below_are_where_the_sides_say(curvature):
    rng = np.random.default_rng(0)
    x = rng.integers(50, size=3000) / 50
    band = ib.confidence_band(x, x**2 + 0.1 * rng.normal(size=3000), curvature=curvature)
    above = band.above(0.3)
    below = band.below(0.3)
    ends = np.array([end for part in above | below for end in part[:2] if np.isfinite(end)])
    at = np.concatenate([GRID * 9 - 4, GRID, ends, np.nextafter(ends, -9), np.nextafter(ends, 9)])
    assert np.array_equal(above.contains(at), band.lower(at) > 0.3)
    assert np.array_equal(below.contains(at), band.upper(at) < 0.3)
    assert (0.4 in below, 0.7 in above, band.tau, band.alpha) == (True, True, 0.5, 0.05)


@pytest.mark.parametrize("call", [ib.fit_quantile, ib.fit_mean, ib.confidence_band])
def test_data_that_contradict_the_shape_give_a_warning(call):
    rng = np.random.default_rng(0)
    x = rng.random(1000)
    noise = 0.1 * rng.normal(size=1000)
    for y in np.sqrt(x) + noise, noise - x:
        with pytest.warns(ib.DataWarning, match="contradict"):
            call(x, y, curvature="convex")
    for y in noise, x + noise, x**3 + noise * x, x**2:
        call(x, y, curvature="convex")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"curvature": "bent"}, "curvature must be"),
        ({"increasing": None}, "only with curvature"),
        ({"curvature": "convex", "method": ib.MeanBand(1)}, "curvature needs SignBand"),
        ({"curvature": "convex", "censored": [0, 1]}, "censored or curvature"),
        ({"curvature": "convex", "bounds": (1, 0)}, "bounds"),
    ],
)
def test_what_has_no_guarantee_is_refused(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        ib.confidence_band([1, 2], [1, 2], **options)


def test_smooth_joins_the_centres_of_the_blocks():
    curve = ib.fit_mean(
        [9, 2, 1, 0], [0, 4, 1, 5], weights=[1, 1, 2, 1], increasing=False, smooth=True
    )
    assert (curve.knots, curve.values) == (pytest.approx([0, 4 / 3, 9]), pytest.approx([5, 2, 0]))
    capped = ib.fit_quantile([0, 4], [0, 8], bounds=(None, 2), smooth=True)
    assert capped([0.5, 3]) == pytest.approx([1, 2])


def test_between_eight_doses_smooth_errs_no_more_than_scikit_learn():
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, 8).repeat(5)
    errors = np.zeros(2)
    for _ in range(100):
        y = x + 0.3 * rng.normal(size=40)
        curves = ib.fit_mean(x, y, smooth=True), IsotonicRegression().fit(x, y).predict
        errors += [np.mean((curve(GRID) - GRID) ** 2) for curve in curves]
    assert errors[0] <= errors[1]


@pytest.mark.parametrize("slope", [-1, 1])
@pytest.mark.parametrize("curvature", ["convex", "concave"])
def test_the_band_holds_far_from_the_data(curvature, slope):
    x = np.arange(500.0)
    at = np.concatenate([-np.geomspace(1, 1e9, 50), np.geomspace(500, 1e9, 50)])
    for increasing in None, slope > 0:
        band = ib.confidence_band(x, slope * x, curvature=curvature, increasing=increasing)
        assert np.all((band.lower(at) <= slope * at) & (slope * at <= band.upper(at)))


def test_bounds_are_taken_to_hold_wherever_the_band_is_read():
    x = np.linspace(2, 3, 400)
    band = ib.confidence_band(x, x, curvature="convex", bounds=(0, 5))
    at = np.linspace(0, 5, 201)
    assert np.all((band.lower(at) <= at) & (at <= band.upper(at)))
    assert (band.lower(-9), band.upper(9)) == (0, 5)
    assert "wherever the band is read" in " ".join(ib.confidence_band.__doc__.split())


@quiet
@pytest.mark.parametrize("method", [ib.SignBand(), ib.RangeBand(0, 1000)], ids=repr)
def test_a_band_that_crosses_stays_near_the_data(method):
    rng = np.random.default_rng(0)
    for _ in range(10):
        x = np.repeat(np.arange(10, 200, 10), 300) + rng.choice([0, 5]) * rng.random(5700)
        y = (100 + 700 / (1 + np.exp((80 - x) / 12))) * (1 + 0.03 * rng.normal(size=x.size))
        band = ib.confidence_band(x, y, curvature="convex", method=method)
        assert band.crossing
        assert band.lower(np.linspace(x.min(), x.max(), 2000)).max() < 1.5 * y.max()


@quiet
@pytest.mark.parametrize("curvature", ["convex", "concave"])
@pytest.mark.parametrize("slope", [-1, 1])
def test_a_centre_that_is_no_double_excludes_no_mean(slope, curvature):
    rng = np.random.default_rng(0)
    for _ in range(20):
        steps = np.arange(9.0)
        mean = 0.5 + slope * (steps - 4) / 10
        options = {"curvature": curvature, "increasing": rng.choice([None, slope > 0])}
        counts = rng.integers(1, 10, 9) * 10 ** rng.integers(3, 8)
        x = 3e15 + steps
        band = ib.confidence_band(x, mean, method=ib.RangeBand(), counts=counts, **options)
        assert np.all((band.lower(x) <= mean) & (mean <= band.upper(x)))
        assert band.upper(x[4]) - band.lower(x[4]) < 0.2
