import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import isobandit as ib
from isobandit.sklearn import IsotonicQuantileRegressor

EXPECTED = {
    "check_fit1d": "a one-dimensional X is the one feature",
    "check_all_zero_sample_weights_error": "it passes 20 features, and the limit is 10",
    "check_sample_weight_equivalence_on_dense_data": "it passes 30 features, and the limit is 10",
}


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
@parametrize_with_checks([IsotonicQuantileRegressor()], expected_failed_checks=lambda _: EXPECTED)
def test_scikit_learns_checks(estimator, check):
    check(estimator)


@pytest.fixture
def data():
    rng = np.random.default_rng(0)
    x = rng.random(600)
    return x, 1 - x + 0.1 * rng.standard_cauchy(600)


def test_it_is_the_librarys_fit_and_band(data):
    x, y = data
    options = {"tau": 0.7, "increasing": False, "bounds": (0, 1)}
    model = clone(IsotonicQuantileRegressor(alpha=0.2, **options)).fit(x, y)
    band = ib.confidence_band(x, y, alpha=0.2, **options)
    assert (model.band(), model.n_features_in_) == (band, 1)
    np.testing.assert_array_equal(model.predict(x[:, None]), band.fit(x))
    np.testing.assert_array_equal(model.predict_band(x).T, [band.lower(x), band.upper(x)])


def test_whole_weights_repeat_rows_and_leave_no_band(data):
    x, y = data
    weights = np.arange(600) % 3
    weighted = IsotonicQuantileRegressor(increasing=False).fit(x, y, sample_weight=weights)
    assert weighted.curve_ == clone(weighted).fit(x.repeat(weights), y.repeat(weights)).curve_
    with pytest.raises(ValueError, match="no band for unequal sample weights"):
        weighted.band()


@pytest.mark.filterwarnings("ignore:y tends to")
def test_a_search_over_a_pipeline_finds_the_direction(data):
    x, y = data
    pipeline = make_pipeline(StandardScaler(), IsotonicQuantileRegressor())
    search = GridSearchCV(pipeline, {"isotonicquantileregressor__increasing": [True, False]})
    assert search.fit(pd.DataFrame({"x": x}), y).best_estimator_[-1].increasing is False


@pytest.mark.parametrize(
    "options", [{"curvature": "convex", "increasing": None}, {"smooth": True, "increasing": False}]
)
def test_it_takes_the_shapes(data, options):
    assert IsotonicQuantileRegressor(**options).fit(*data).curve_ == ib.fit_quantile(
        *data, **options
    )


def test_it_takes_several_features(data):
    X, y = np.column_stack([data[0], data[0][::-1]]), data[1]
    model = IsotonicQuantileRegressor(increasing=[False, True]).fit(X, y)
    band = ib.confidence_band(X, y, increasing=[False, True])
    np.testing.assert_array_equal(
        [model.predict(X), *model.predict_band(X).T], [band.fit(X), band.lower(X), band.upper(X)]
    )


def test_misuse_is_refused():
    with pytest.raises(NotFittedError):
        IsotonicQuantileRegressor().band()
    with pytest.raises(ValueError, match="at most 10 covariates"):
        IsotonicQuantileRegressor().fit([[1] * 11], [1])


@pytest.mark.parametrize("method", [ib.MeanBand(1), ib.RangeBand()])
def test_it_predicts_with_its_bands_own_fit(method):
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    model = IsotonicQuantileRegressor(method=method).fit(x, rng.random(2000) < x / 2)
    np.testing.assert_array_equal(model.predict(x), model.band().fit(x))


def test_dates_are_refused_whatever_their_unit():
    days = np.arange(5).astype("datetime64[D]")
    with pytest.raises(TypeError, match="dates or durations"):
        IsotonicQuantileRegressor().fit(days.astype("datetime64[us]"), range(5))
    with pytest.raises(TypeError, match="dates or durations"):
        IsotonicQuantileRegressor().fit(range(5), range(5)).predict(days.astype("datetime64[ns]"))
