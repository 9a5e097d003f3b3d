import math
import pickle

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import isotonic_regression

import isobandit as ib
from isobandit.experiments import growth_constant
from oracles import papers_band

allow_useless = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def covers(band, x, truth):
    return bool(np.all((band.lower(x) <= truth) & (truth <= band.upper(x))))


def is_plausible(misses, runs, alpha):
    """False if a true rate of `alpha` would give so many misses less than once in 1,000 times."""
    return misses <= stats.binom.ppf(0.999, runs, alpha)


@allow_useless
@pytest.mark.parametrize("seed", range(24))
def test_the_block_band_is_the_papers(seed):
    rng = np.random.default_rng(seed)
    n = [1, 2, 3][seed] if seed < 3 else rng.integers(4, 300)
    x = np.sort(rng.integers(0, 25, n) / 25 if seed % 2 else rng.random(n))
    y = x + 0.2 * rng.standard_cauchy(n)
    tau = rng.choice([0.25, 0.5, 0.75])
    gamma1 = rng.uniform(0.05, 0.6)
    gamma2 = rng.uniform(0, 1)
    lower, upper = papers_band(x, y, tau, gamma1, gamma2)

    shuffle = rng.permutation(n)
    method = ib.BlockBand(gamma1, gamma2)
    band = ib.confidence_band(x[shuffle], y[shuffle], tau=tau, bounds=(0, 1), method=method)
    places = np.concatenate([x, rng.uniform(-0.1, 1.1, 50)])
    np.testing.assert_allclose(band.lower(places), [lower(at) for at in places])
    np.testing.assert_allclose(band.upper(places), [upper(at) for at in places])
    assert not band.guaranteed


def test_growth_constants_meet_the_theorems_conditions_with_equality():
    rng = np.random.default_rng(0)
    x = np.arange(3000)
    y = 0.1 * rng.standard_cauchy(3000)
    gamma1 = math.sqrt(1 + math.log(1 / 0.01) / (2 * math.log(3))) / 2.0
    free = ib.confidence_band(x, y, method=ib.BlockBand(gamma1, (gamma1 / 0.15) ** 2))
    band = ib.confidence_band(x, y, alpha=0.01, method=ib.BlockBand.from_growth(2.0, 0.15))
    np.testing.assert_allclose([band.lower(x), band.upper(x)], [free.lower(x), free.upper(x)])
    assert band.guaranteed


def test_growth_that_no_noise_has_is_not_guaranteed():
    with pytest.warns(ib.DataWarning, match="Assumption A cannot hold"):
        band = ib.confidence_band(range(99), [0] * 99, method=ib.BlockBand.from_growth(5, 1))
    assert not band.guaranteed


def test_the_mean_band_is_its_formula():
    rng = np.random.default_rng(0)
    x = np.arange(200)
    y = x / 200 + 0.3 * rng.standard_normal(200)
    fit = isotonic_regression(y).x
    scale = 0.3 * math.sqrt(2 * math.log(200 * 201 / 0.05))
    upper = [fit[i] + scale / math.sqrt(np.sum(fit[i:] == fit[i])) for i in x]
    lower = [fit[i] - scale / math.sqrt(np.sum(fit[: i + 1] == fit[i])) for i in x]
    band = ib.confidence_band(x, y, method=ib.MeanBand(0.3))
    np.testing.assert_allclose(band.lower(x), np.maximum.accumulate(lower))
    np.testing.assert_allclose(band.upper(x), np.minimum.accumulate(upper[::-1])[::-1])


@allow_useless
@pytest.mark.parametrize("tau", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("distinct", [1, 6, 600])
@pytest.mark.parametrize("noise", ["Cauchy", "skewed", "unequal spread", "discrete"])
def test_the_sign_band_holds_its_level_on_a_flat_curve(noise, distinct, tau):
    rng = np.random.default_rng(5)
    x = np.arange(600) % distinct
    law = {"skewed": stats.lognorm(2), "discrete": stats.poisson(3)}.get(noise, stats.cauchy())
    samples = law.rvs((400, 600), random_state=rng) - law.ppf(tau)
    if noise == "unequal spread":
        samples *= 10 ** rng.uniform(-3, 3, 600)
    bands = [ib.confidence_band(x, y, tau=tau, alpha=0.1) for y in samples]
    assert is_plausible(sum(not covers(band, [-1, 600], 0) for band in bands), 400, 0.1)
    assert all(np.isfinite([band.lower(600), band.upper(-1)]).all() for band in bands)


def misses_on_a_flat_curve(method, noise):
    x = np.arange(2000)
    samples = noise.rvs((100, x.size), random_state=np.random.default_rng(6))
    return sum(not covers(ib.confidence_band(x, y, method=method), x, 0) for y in samples)


@allow_useless
def test_the_papers_band_covers_and_would_not_at_a_tenth_of_its_width():
    """Uniform noise leaves Assumption A no slack."""
    noise = stats.uniform(-1, 2)
    theorem, tenth = (ib.BlockBand.from_growth(0.5 * times, 1 / times) for times in (1, 10))
    assert is_plausible(misses_on_a_flat_curve(theorem, noise), 100, 0.05)
    assert not is_plausible(misses_on_a_flat_curve(tenth, noise), 100, 0.05)


@allow_useless
def test_the_papers_band_survives_cauchy_noise_and_the_mean_band_does_not():
    theorem = ib.BlockBand.from_growth(growth_constant(stats.cauchy(), 4), 4)
    assert is_plausible(misses_on_a_flat_curve(theorem, stats.cauchy()), 100, 0.05)
    assert is_plausible(misses_on_a_flat_curve(ib.MeanBand(1), stats.norm()), 100, 0.05)
    assert misses_on_a_flat_curve(ib.MeanBand(1), stats.cauchy()) > 50


@pytest.mark.parametrize(("n", "limit"), [(500, 0.30), (5000, 0.137), (50_000, 0.066)])
def test_the_sign_band_is_narrow(n, limit):
    rng = np.random.default_rng(7)
    x = np.arange(1, n + 1) / n
    samples = x + 0.1 * rng.standard_cauchy((500_000 // n, n))
    bands = [ib.confidence_band(x, y, bounds=(0, 1)) for y in samples]
    assert np.mean([band.upper(x) - band.lower(x) for band in bands]) <= limit


def test_mean_width_is_the_integral():
    x = np.random.default_rng(8).random(500)
    band = ib.confidence_band(x, x, bounds=(0, 1))
    grid = np.linspace(0.2, 1.3, 200_001)
    assert band.mean_width(0.2, 1.3) == pytest.approx(
        np.mean(band.upper(grid) - band.lower(grid)), rel=1e-3
    )
    assert ib.confidence_band(x, x).mean_width(0.2, 1.3) == math.inf


def test_a_useless_band_says_why():
    x = np.arange(500)
    with pytest.warns(ib.DataWarning, match="crosses .* is it decreasing") as caught:
        band = ib.confidence_band(x, -x)
    assert [(each.message.code, each.filename) for each in caught] == [("falls", __file__)]
    np.testing.assert_array_equal(band.crossing.contains(x), band.lower(x) > band.upper(x))
    assert not ib.confidence_band(x, -x, increasing=False).crossing
    with pytest.warns(ib.DataWarning, match="infinite everywhere: there are too few rows"):
        ib.confidence_band([1, 2], [1, 2])


def test_a_band_pickles():
    band = ib.confidence_band(range(99), range(99, 0, -1), increasing=False)
    copy = pickle.loads(pickle.dumps(band))
    assert (copy, repr(copy)) == (band, repr(band))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ib.BlockBand(-1, 1), "gamma1"),
        (lambda: ib.BlockBand.from_growth(1, 0), "radius"),
        (lambda: ib.MeanBand("1"), "sigma"),
        (lambda: ib.confidence_band([1], [1], method=ib.SignBand), "method must be"),
        (lambda: ib.confidence_band([1], [1], alpha=0), "alpha"),
        (lambda: ib.confidence_band([1], [1], tau=0.9, method=ib.MeanBand(1)), "tau"),
    ],
)
def test_bad_methods_are_refused(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


def test_from_growth_shows_the_constants_that_it_uses():
    method = ib.BlockBand.from_growth(2, 0.25)
    gamma1, gamma2 = method.gammas(0.1)
    assert gamma1 == pytest.approx(np.sqrt(1 + np.log(10) / (2 * np.log(3))) / 2)
    assert gamma2 == pytest.approx((gamma1 / 0.25) ** 2)
    assert f"gamma1={method.gammas()[0]:.4g}" in repr(method)
