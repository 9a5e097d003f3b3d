import pickle

import numpy as np
import pandas as pd
import pytest

import isobandit as ib
from levels import assert_level
from shape_oracles import least_loss, loss, order_constraints

quiet = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def fit(x, y, tau, **options):
    return (
        ib.fit_mean(x, y, **options) if tau is None else ib.fit_quantile(x, y, tau=tau, **options)
    )


@quiet
@pytest.mark.parametrize("width", [2, 3, 5])
@pytest.mark.parametrize("tau", [0.5, 0.9, np.pi / 9, None])
def test_the_loss_is_that_of_a_mathematical_program(tau, width):
    rng = np.random.default_rng(width)
    for _ in range(8):
        size = rng.integers(2, 40 if tau is None else 160)
        x = rng.integers(rng.choice([2, 4, 1000]), size=(size, width))
        increasing = rng.random(width) < 0.5
        y = (x @ rng.normal(size=width) / (1 + x.max()) + rng.standard_t(2, size)).round(
            rng.choice([0, 9])
        )
        weights = rng.lognormal(0, rng.choice([0, 2]), size)
        bounds = (rng.choice([None, -0.5]), None)
        surface = fit(x, y, tau, weights=weights, increasing=increasing, bounds=bounds)
        points, which = np.unique(x, axis=0, return_inverse=True)
        constraints = order_constraints(points, increasing)
        assert (constraints @ surface(points)).min() >= 0
        least = least_loss(which.ravel(), y, weights, tau, constraints, bounds)
        assert loss(y - surface(x), weights, tau) == pytest.approx(least, rel=1e-8, abs=1e-8)


@quiet
@pytest.mark.parametrize("tau", [0.5, 0.2, None])
def test_the_sweep_the_flow_and_the_line_agree(tau):
    rng = np.random.default_rng(0)
    x = rng.integers(200, size=(5000, 2))
    y = x.sum(axis=1) + rng.integers(300, size=5000)
    none = np.zeros((5000, 1))
    wide = np.hstack([x[:, :1], none, x[:, 1:]])
    assert fit(wide, y, tau)(wide) == pytest.approx(fit(x, y, tau)(x), abs=1e-9)
    assert fit(wide[:, :2], y, tau)(wide[:, :2]) == pytest.approx(
        fit(x[:, 0], y, tau)(x[:, 0]), abs=1e-9
    )


@pytest.mark.parametrize("width", [2, 4])
def test_predictions_are_monotone_everywhere_and_survive_a_pickle(width):
    rng = np.random.default_rng(0)
    signs = np.array([1, -1, 1, 1][:width])
    x = rng.random((2000, width))
    y = x @ signs + 0.3 * rng.standard_cauchy(2000)
    order = rng.permutation(2000)
    surface = ib.fit_quantile(x, y, increasing=signs > 0)
    at = np.vstack([x, rng.uniform(-0.2, 1.2, (5000, width))])
    moves = signs * rng.exponential(0.02, at.shape) * (rng.random(at.shape) < 0.5)
    assert np.all(surface(at - moves) <= surface(at))
    assert np.all(surface(at) <= surface(at + moves))
    copy = pickle.loads(pickle.dumps(surface))
    assert copy == surface == ib.fit_quantile(x[order], y[order], increasing=signs > 0)
    assert np.array_equal(copy(at), surface(at))
    assert surface(at[0]) == surface(at)[0]


FLATS = {  # Covariates, their levels, noise, and the settings.
    "ties and unequal spread": (
        2,
        2,
        lambda r, x: (1 + 9 * x[:, 0]) * r.standard_cauchy(len(x)),
        {},
    ),
    "three covariates": (
        3,
        2,
        lambda r, x: r.random(len(x)) - 0.3,
        {"tau": 0.3, "increasing": [True, False, True]},
    ),
    "clicks": (
        2,
        2,
        lambda r, x: (r.random(len(x)) < 0.25) - 0.25,
        {"method": ib.RangeBand(-0.25, 0.75)},
    ),
}


@quiet
@pytest.mark.parametrize("case", FLATS)
def test_the_level(case):
    width, levels, noise, settings = FLATS[case]
    corners = 9 * np.where(settings.get("increasing", [True] * width), 1, -1)

    def errs(rng, alpha):
        x = rng.integers(levels, size=(45, width)) + rng.choice([0, 0.5], (45, width))
        band = ib.confidence_band(x, noise(rng, x), alpha=alpha, **settings)
        return band.lower(corners) > 0 or band.upper(-corners) < 0

    assert_level(errs, 400, 0.045)


@pytest.mark.parametrize("method", [ib.SignBand(), ib.RangeBand(-1, 2)], ids=repr)
def test_the_band_holds_a_slope_and_counts_are_rows(method):
    rng = np.random.default_rng(0)
    x = rng.random((3000, 2))
    counts = rng.integers(3, size=3000)
    y = x.mean(axis=1) + rng.uniform(-0.2, 0.2, 3000)
    band = ib.confidence_band(x, y, method=method, counts=counts)
    rows = rng.permutation(np.arange(3000).repeat(counts))
    expanded = ib.confidence_band(x[rows], y[rows], method=method)
    assert band.lower(x) == pytest.approx(expanded.lower(x))
    assert band.upper(x) == pytest.approx(expanded.upper(x))
    assert np.all((band.lower(x) <= x.mean(axis=1)) & (x.mean(axis=1) <= band.upper(x)))
    assert band.upper([0.5, 0.5]) - band.lower([0.5, 0.5]) < 0.8
    assert pickle.loads(pickle.dumps(band)) == band


@pytest.mark.parametrize("call", [ib.fit_quantile, ib.fit_mean, ib.confidence_band])
def test_a_wrong_direction_gives_a_warning(call):
    rng = np.random.default_rng(0)
    x = rng.random((3000, 2))
    noise = 0.1 * rng.normal(size=3000)
    with pytest.warns(ib.DataWarning, match=r"contradict|increasing\[1\]"):
        call(x, x[:, 0] - x[:, 1] + noise)
    call(x, x[:, 0] + noise)


def test_names_label_the_picture():
    frame = pd.DataFrame(np.random.default_rng(0).random((900, 2)), columns=["load", "size"])
    band = ib.confidence_band(frame, frame.sum(axis=1))
    ax = band.plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("load", "size")


@pytest.mark.parametrize(
    ("call", "shape", "options", "cause"),
    [
        (ib.fit_quantile, (5, 11), {}, "at most 10 covariates.*HistGradientBoosting"),
        (ib.fit_mean, (20_001, 6), {}, "at most 20000 distinct points"),
        (ib.fit_quantile, (5, 2), {"curvature": "convex"}, "curvature needs one covariate"),
        (ib.fit_mean, (5, 2), {"smooth": True}, "smooth needs one covariate"),
        (ib.fit_mean, (5, 2), {"increasing": [True]}, "each of 2"),
        (ib.fit_mean, (5, 2), {"weights": [1]}, "same length"),
        (ib.confidence_band, (5, 4), {}, "at most 3 covariates"),
        (ib.confidence_band, (5, 2), {"method": ib.BlockBand(1, 1)}, "needs SignBand"),
    ],
)
def test_refusals(call, shape, options, cause):
    x = np.random.default_rng(0).random(shape)
    with pytest.raises(ValueError, match=cause):
        call(x, x[:, 0], **options)
