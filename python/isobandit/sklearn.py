"""A scikit-learn estimator. It needs the ``sklearn`` extra."""

from __future__ import annotations

import datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.metrics import d2_pinball_score, r2_score
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "isobandit.sklearn needs scikit-learn 1.6 or later: install isobandit's sklearn extra"
    ) from error

from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import StepFunction
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.confidence import confidence_band
from isobandit._isotonic.fits import fit_mean, fit_quantile
from isobandit._isotonic.methods import Method, SignBand, as_method
from isobandit._isotonic.sample import as_covariates
from isobandit._isotonic.shapes import Curvature, Increasing
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.frames import columns_of, warn_of_losses
from isobandit._support.inputs import Bounds, Floats, as_column, as_names, as_probability

__all__ = ["IsotonicQuantileRegressor"]


class IsotonicQuantileRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Monotone quantile regression on up to ten features, with a confidence band for up to three.

    Parameters
    ----------
    tau, increasing, bounds, curvature, smooth
        As in `isobandit.fit_quantile`.
    alpha, method
        As in `isobandit.confidence_band`; a `method` of None is `SignBand`. With `RangeBand`
        or `MeanBand` the curve is the mean, like that band's own fit.

    Attributes
    ----------
    curve_ : StepFunction, PiecewiseLinear or Surface
        What `isobandit.fit_quantile` returns.

    Examples
    --------
    >>> model = IsotonicQuantileRegressor().fit([[1], [2], [3], [4]], [1, 900, 2, 3])
    >>> model.predict([[0], [2.5], [9]])
    array([1., 2., 3.])
    """

    curve_: StepFunction | PiecewiseLinear | Surface

    # Earlier pickles lack these two.
    curvature: Curvature = None
    smooth = False

    def __init__(
        self,
        *,
        tau: float = 0.5,
        increasing: Increasing = True,
        bounds: Bounds = None,
        alpha: float = 0.05,
        method: Method | None = None,
        curvature: Curvature = None,
        smooth: bool = False,
    ) -> None:
        self.tau = tau
        self.increasing = increasing
        self.bounds = bounds
        self.alpha = alpha
        self.method = method
        self.curvature = curvature
        self.smooth = smooth

    def fit(
        self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> IsotonicQuantileRegressor:
        """Fits the curve to `X`, of shape (n,) or (n, features)."""
        _refuse_times("y", y)
        features, y = validate_data(self, _as_matrix(X), y, dtype=np.float64, y_numeric=True)
        warn_of_losses("X", X, features)
        shape: dict[str, Any] = {
            "increasing": self._directions(features.shape[1]),
            "curvature": self.curvature,
            "bounds": self.bounds,
        }
        options: dict[str, Any] = {
            "tau": self.tau,
            "alpha": as_probability("alpha", self.alpha),
            "method": self._method(),
        }
        x = as_covariates(features)
        y = as_column("y", y)
        weights = np.ones(y.size)
        if sample_weight is not None:
            weights = as_column("sample_weight", sample_weight)
        if self._target().is_mean:
            self._require_in_range(y[weights > 0] if weights.shape == y.shape else y)
            self.curve_ = fit_mean(x, y, weights=weights, smooth=self.smooth, **shape)
        else:
            self.curve_ = fit_quantile(
                x, y, tau=self.tau, weights=weights, smooth=self.smooth, **shape
            )
        if isinstance(self.curve_, Surface):
            self.curve_ = self.curve_._named(self._names())

        # The band waits until it is asked for: a search over parameters never needs one.
        counted = weights > 0
        is_uniform = np.ptp(weights[counted]) == 0
        self._band_inputs = (x[counted], y[counted], shape | options) if is_uniform else None
        self._bands: list[Band | SurfaceBand] = []
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The fitted curve at each row of `X`."""
        x = self._checked(X)
        return np.asarray(self.curve_(x))

    def band(self) -> Band | SurfaceBand:
        """The confidence band. Sign tests count rows, so unequal sample weights have none."""
        check_is_fitted(self)
        if self._band_inputs is None:
            raise ValueError("there is no band for unequal sample weights; fit without them")
        if not self._bands:
            x, y, options = self._band_inputs
            band = confidence_band(x, y, **options)
            self._bands.append(
                band._named(self._names()) if isinstance(band, SurfaceBand) else band
            )
        return self._bands[0]

    def predict_band(self, X: ArrayLike) -> Floats:
        """The band's lower and upper values, of shape (n, 2). They bound the curve, not new y."""
        x = self._checked(X)
        return np.column_stack([self.band().lower(x), self.band().upper(x)])

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """D², the share of pinball loss explained. R² would be ruled by outliers.

        For a mean it is R².
        """
        if self._target().is_mean:
            return float(r2_score(y, self.predict(X), sample_weight=sample_weight))
        return float(
            d2_pinball_score(y, self.predict(X), sample_weight=sample_weight, alpha=self.tau)
        )

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "curve_")

    def _directions(self, features: int) -> Increasing:
        """One feature may have its direction in a list, as several do."""
        directions = self.increasing
        is_listed = isinstance(directions, (list, tuple)) and len(directions) == features == 1
        return directions[0] if is_listed else directions  # type: ignore[index]

    def _names(self) -> tuple[str, ...] | None:
        return as_names(getattr(self, "feature_names_in_", None))

    def _method(self) -> Method:
        return SignBand() if self.method is None else as_method(self.method)

    def _target(self) -> Target:
        return self._method()._target(self.tau)

    def _require_in_range(self, y: Floats) -> None:
        if (outside := self._target().outside(y)).size:
            raise ValueError(f"y holds {y[outside[0]]:.15g}, outside the range of {self.method}")

    def _checked(self, X: ArrayLike) -> Floats:
        check_is_fitted(self)
        matrix = _as_matrix(X, may_be_flat=self.n_features_in_ == 1)
        features = validate_data(self, matrix, dtype=np.float64, reset=False)
        warn_of_losses("X", X, features)
        return as_covariates(features)


def _refuse_times(name: str, values: Any) -> None:
    """scikit-learn would read them as counts of whichever unit they happen to have."""
    if values is None or issparse(values):
        return
    array = np.asarray(values)
    times = (np.datetime64, np.timedelta64, datetime.date, datetime.timedelta)
    if array.dtype.kind in "mM" or (
        array.dtype == object and any(isinstance(v, times) for v in array.flat)
    ):
        for title, column in columns_of(name, values):
            _refuse_times(title, column)  # Its own error names it.
        raise TypeError(
            f"{name} must hold real numbers, got dates or durations (dtype {array.dtype}); "
            "convert them to one unit, such as days since a start"
        )


def _as_matrix(X: Any, *, may_be_flat: bool = True) -> Any:
    _refuse_times("X", X)
    shape = X.shape if hasattr(X, "shape") else np.asarray(X).shape
    is_flat = len(shape) == 1 and not issparse(X)
    return np.asarray(X).reshape(-1, 1) if may_be_flat and is_flat else X
