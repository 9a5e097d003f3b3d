import numpy as np
import pandas as pd
import pytest
from scipy.sparse import issparse
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

import isobandit as ib
from isobandit.sklearn import IsotonicQuantileRegressor


class OnFirstColumn(IsotonicQuantileRegressor):
    """Most of scikit-learn's checks pass several features. This lets them through to ours."""

    def fit(self, X, y, sample_weight=None):
        return super().fit(first_column(X), y, sample_weight)

    def predict(self, X):
        return super().predict(first_column(X))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.one_d_array = False
        tags.regressor_tags.poor_score = True
        return tags


def first_column(X):
    if issparse(X) or np.asarray(X).ndim != 2:
        return X
    return X.iloc[:, :1] if hasattr(X, "iloc") else np.asarray(X)[:, :1]


NOT_FOR_ONE_FEATURE = {
    "check_fit1d": "a one-dimensional X is the one feature",
    "check_fit2d_predict1d": "a one-dimensional X is the one feature",
    "check_n_features_in": "it counts the dropped columns",
    "check_n_features_in_after_fitting": "it counts the dropped columns",
}


@parametrize_with_checks([OnFirstColumn()], expected_failed_checks=lambda _: NOT_FOR_ONE_FEATURE)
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


def test_misuse_is_refused():
    with pytest.raises(NotFittedError):
        IsotonicQuantileRegressor().band()
    with pytest.raises(ValueError, match="one feature, got 2"):
        IsotonicQuantileRegressor().fit([[1, 2]], [1])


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
