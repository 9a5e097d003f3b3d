from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression
from sklearn.isotonic import IsotonicRegression

import isobandit as ib
from isobandit import _core
from oracles import least_loss_by_linear_program, pinball_loss, smallest_minimiser


@pytest.mark.parametrize("tau", [1e-4, 0.1, 1 / 3, 0.5, np.pi / 4, 0.9999])
@pytest.mark.parametrize("increasing", [True, False])
@pytest.mark.filterwarnings("ignore:y tends to")
def test_the_loss_is_that_of_a_linear_program(tau, increasing):
    rng = np.random.default_rng(1)
    for case in range(24):
        n = rng.integers(2, 300)
        x = rng.integers(0, 20, n) if case % 2 else rng.permutation(n)
        y = rng.choice([-3, 3]) * x / x.max(initial=1) + rng.standard_cauchy(n)
        y = y.round() if case % 3 == 0 else y
        weights = [np.ones(n), rng.integers(0, 4, n) + (x == x[0]), rng.lognormal(0, 2, n)][
            case // 8
        ]
        bounds = (-1, 0.5) if case % 4 == 0 else None
        options = {"tau": tau, "increasing": increasing, "bounds": bounds}
        best = least_loss_by_linear_program(x, y, tau, weights, increasing, bounds)

        fit = ib.fit_quantile(x, y, weights=weights, **options)(x)
        assert pinball_loss(y, fit, tau, weights) == pytest.approx(best, rel=1e-7)
        order = np.argsort(x)
        assert np.all(np.diff(fit[order]) * (1 if increasing else -1) >= 0)
        if case % 2 == 0:
            sequence = ib.isotonic_quantile(y[order], weights=weights[order], **options)
            assert pinball_loss(y[order], sequence, tau, weights[order]) == pytest.approx(best)


@given(
    st.lists(
        st.tuples(st.integers(0, 5), st.integers(-2, 2), st.integers(1, 3)), min_size=1, max_size=8
    ),
    st.sampled_from([Fraction(1, 10), Fraction(1, 3), Fraction(1, 2), Fraction(3, 4)]),
    st.booleans(),
)
def test_the_fit_is_the_smallest_minimiser(rows, tau, increasing):
    x, y, weights = zip(*rows, strict=True)
    options = {"tau": float(tau), "increasing": increasing}
    curve = ib.fit_quantile(x, y, weights=weights, **options)
    np.testing.assert_array_equal(curve(x), smallest_minimiser(x, y, tau, weights, increasing))
    np.testing.assert_array_equal(
        ib.isotonic_quantile(y, **options),
        smallest_minimiser(range(len(y)), y, tau, [1] * len(y), increasing),
    )


@pytest.mark.parametrize("instruction_set", _core.instruction_sets())
@pytest.mark.parametrize("tau", [0.01, 0.5, 0.9])
def test_each_instruction_set_gives_the_bits_of_the_dynamic_program(instruction_set, tau):
    rng = np.random.default_rng(2)
    n = 30_001
    x = np.arange(n) / n
    noise = rng.standard_normal(n)
    shape = _core.Shape(True, -np.inf, np.inf)
    for y in [
        x + 0.1 * rng.standard_cauchy(n),
        x + 1e-4 * noise,
        noise.round(),
        -x,
        x * (-1) ** np.arange(n),
        noise * 10 ** (600 * x - 300),
    ]:
        for weights in [None, rng.uniform(0.1, 10, n)]:
            options = {"tau": tau, "shape": shape, "weights": weights}
            fast = _core.isotonic_quantile(y, **options, path=instruction_set)
            assert fast.tobytes() == _core.isotonic_quantile(y, **options, path="heap").tobytes()


def test_no_rounding_decides_a_tie():
    for tenths in range(1, 10):
        assert ib.isotonic_quantile(np.arange(1000, 0, -1), tau=tenths / 10)[0] == 100 * tenths


def test_weights_far_apart_still_reach_the_least_loss():
    y = [5, 4, 3, 9, 8, 7]
    fit = ib.isotonic_quantile(y, weights=[1e-200, 1e-200, 3e-200, 1e100, 1, 1])
    assert fit.tolist() == [3, 3, 3, 9, 9, 9]


def test_rows_of_zero_weight_take_the_value_to_their_left():
    y, weights = [50, 1, -50, 2, 50], [0, 1, 0, 1, 0]
    assert ib.isotonic_quantile(y, weights=weights).tolist() == [1, 1, 1, 2, 2]
    assert ib.isotonic_mean(y, weights=weights).tolist() == [1, 1, 1, 2, 2]
    assert ib.fit_quantile(range(5), y, weights=weights)(range(5)).tolist() == [1, 1, 1, 2, 2]


def test_the_order_of_rows_does_not_matter():
    rng = np.random.default_rng(3)
    rows = np.array([rng.integers(0, 30, 500), rng.integers(0, 5, 500), rng.random(500)])
    x, y, weights = rows
    expected = ib.fit_quantile(x, y, weights=weights)
    x, y, weights = rng.permutation(rows, axis=1)
    assert ib.fit_quantile(x, y, weights=weights) == expected


@pytest.mark.parametrize("increasing", [True, False])
def test_the_mean_fit_is_scipys(increasing):
    rng = np.random.default_rng(4)
    y = rng.standard_normal(500).cumsum()
    weights = rng.uniform(0.1, 5, 500)
    expected = isotonic_regression(y, weights=weights, increasing=increasing).x
    fit = ib.isotonic_mean(y, weights=weights, increasing=increasing, bounds=(-3, None))
    np.testing.assert_allclose(fit, expected.clip(-3))


def test_an_empty_sequence_has_an_empty_fit():
    assert ib.isotonic_quantile([]).shape == ib.isotonic_mean([]).shape == (0,)


@pytest.mark.parametrize("slope", [0, -1, 1, 1e9])
@pytest.mark.parametrize("is_weighted", [False, True])
def test_threads_change_no_bit(slope, is_weighted):
    rng = np.random.default_rng(0)
    x = np.sort(rng.random(150_000).round(5))
    y = slope * x + rng.standard_cauchy(x.size).round(2)
    order = rng.permutation(x.size)
    options = {"tau": 0.3, "weights": rng.random(x.size).round(1) if is_weighted else None}
    for threads in (2, 3, -1):
        for increasing in (True, False):
            one, many = (
                ib.isotonic_quantile(y, increasing=increasing, threads=t, **options)
                for t in (1, threads)
            )
            assert one.tobytes() == many.tobytes()
    assert ib.fit_quantile(x[order], y, threads=3, **options) == ib.fit_quantile(
        x[order], y, **options
    )


@pytest.mark.parametrize("threads", [0, -2, 1.5, True, "2"])
def test_bad_threads_are_refused(threads):
    with pytest.raises((ValueError, TypeError), match="threads"):
        ib.isotonic_quantile([1], threads=threads)


@pytest.mark.parametrize("increasing", [True, False])
def test_several_quantiles_are_the_single_fits_and_never_cross(increasing):
    rng = np.random.default_rng(0)
    x = rng.integers(50, size=500)
    y = rng.standard_cauchy(500)
    weights = rng.random(500)
    options = {"weights": weights, "increasing": increasing}
    curves = ib.fit_quantiles(x, y, [0.9, 0.1, 0.5], **options)
    assert curves == {tau: ib.fit_quantile(x, y, tau=tau, **options) for tau in (0.9, 0.1, 0.5)}
    assert (np.diff([curves[tau](x) for tau in sorted(curves)], axis=0) >= 0).all()
    with pytest.raises(ValueError, match=r"taus\[1\]"):
        ib.fit_quantiles(x, y, [0.5, 1])


@pytest.mark.parametrize("increasing", [True, False])
def test_the_mean_curve_is_scikit_learns(increasing):
    rng = np.random.default_rng(0)
    x = rng.integers(50, size=500)
    y = rng.normal(size=500)
    weights = rng.random(500)
    expected = IsotonicRegression(increasing=increasing).fit(x, y, weights).predict(x)
    np.testing.assert_allclose(
        ib.fit_mean(x, y, weights=weights, increasing=increasing)(x), expected
    )
