"""The processes and their evidence, against the textbook's dense formulas."""

import numpy as np
import pytest
from scipy import stats

from isobandit import _core
from isobandit.policies._features.evidence import Spectrum
from isobandit.policies._features.process import Regression, flat_process
from isobandit.policies._features.tuning import Tuning

GAUGES = np.array([[0, np.inf], [0.7, np.inf], [0, 0.5]], np.float32)  # Smooth, rough and text.
EVERY_ROW = _core.Admission(novelty=0, room=1000)


def places(rng, size):
    return np.column_stack([rng.normal(size=(size, 2)), 1024 * rng.integers(3, size=size)]).astype(
        "f4"
    )


def kernel(a, b):
    gaps = np.abs(a[:, None] - b)
    squares = gaps[..., 0] ** 2 + gaps[..., 1] * (gaps[..., 1] + 0.7) + 0.5 * (gaps[..., 2] > 0)
    scales = stats.gamma(32, scale=1 / 32).ppf((np.arange(2000) + 0.5) / 2000)
    r = np.sqrt(3 * squares)[..., None] * scales
    return np.mean((1 + r) * np.exp(-r), axis=-1)


def test_the_likeness_is_a_mixture_of_matern_kernels():
    x = places(np.random.default_rng(0), 20)
    np.testing.assert_allclose(_core.Landmarks(x, GAUGES).likeness(x), kernel(x, x), atol=1e-4)


@pytest.mark.parametrize("noise", [0.03, 1, 64])
@pytest.mark.parametrize("at_once", [0, 15, 30])
def test_it_is_exact_while_every_row_is_a_landmark(noise, at_once):
    rng = np.random.default_rng(0)
    x = places(rng, 30)
    y = rng.normal(size=30)
    process = flat_process(GAUGES)
    if at_once:
        regression = Regression(
            _core.Basis.chosen_from(x[:at_once], GAUGES, EVERY_ROW), x[:at_once]
        )
        process = regression.process(regression.weights(y[:at_once], noise), noise)
    process = process.taught(x[at_once:], y[at_once:], noise, EVERY_ROW)

    new = places(rng, 10)
    gains = np.linalg.solve(kernel(x, x) + noise * np.eye(30), kernel(x, new))
    np.testing.assert_allclose(process.means(new), y @ gains, atol=5e-3)
    variances = 1 - (gains * kernel(x, new)).sum(axis=0)
    np.testing.assert_allclose(process.variances(new), variances, atol=2e-3)


def test_many_rows_on_few_landmarks_stay_sound():
    rng = np.random.default_rng(0)
    x = places(rng, 20_000) / np.float32([10, 10, 1])
    y = 5 * x[:, 0] + rng.normal(0, 0.2, 20_000)
    process = flat_process(GAUGES).taught(x, y, 0.04, _core.Admission(novelty=0.001, room=60))
    assert len(process.basis.landmarks) == 60
    assert np.std(process.means(x) - 5 * x[:, 0]) < 0.15
    assert np.median(process.variances(x)) < 0.1


def test_the_evidence_is_the_marginal_likelihood_at_the_best_variance():
    rng = np.random.default_rng(0)
    x = places(rng, 25)
    y = rng.normal(size=25)
    tuning = Tuning(lean=0)
    found, variances = Spectrum.under(kernel(x, x), y).weighed(tuning)
    expected = []
    for noise, variance in zip(tuning.noises, variances, strict=True):
        normal = stats.multivariate_normal(cov=variance * (kernel(x, x) + noise * np.eye(25)))
        expected.append(normal.logpdf(y) - 1 / variance)  # The prior's two rows.
    np.testing.assert_allclose(np.diff(found), np.diff(expected), atol=1e-8)
