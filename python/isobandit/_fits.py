"""Monotone fits."""

from __future__ import annotations

from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._inputs import Bounds, Floats, as_column, as_probability, as_shape
from isobandit._steps import StepFunction


def isotonic_quantile(
    y: ArrayLike,
    *,
    tau: float = 0.5,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
) -> Floats:
    """The monotone sequence closest to `y` in pinball loss.

    It minimises ``sum(w * r * (tau - (r < 0)))`` with ``r = y - fit``, in O(n log n) at worst.
    Of all minimisers it returns the pointwise smallest, so the value on a single block is NumPy's
    ``inverted_cdf`` quantile.

    Parameters
    ----------
    y : array-like of shape (n,)
        Finite observations, in the order of their covariate.
    tau : float
        The quantile, strictly between 0 and 1.
    weights : array-like of shape (n,), optional
        Not negative. A row of zero weight takes the value to its left.
    increasing : bool
        The direction of the fit.
    bounds : (lower, upper), optional
        Limits of the curve, not of the observations. Either may be None.

    Examples
    --------
    >>> isotonic_quantile([1, 900, 2, 3, 4])
    array([1., 2., 2., 3., 4.])
    """
    return _core.isotonic_quantile(
        as_column("y", y),
        as_probability("tau", tau),
        as_shape(increasing, bounds),
        _as_weights(weights),
    )


def isotonic_mean(
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
) -> Floats:
    """The monotone sequence closest to `y` in squared error, in O(n).

    The arguments are those of `isotonic_quantile`.

    Examples
    --------
    >>> isotonic_mean([1, 3, 2, 4])
    array([1. , 2.5, 2.5, 4. ])
    """
    return _core.isotonic_mean(
        as_column("y", y), as_shape(increasing, bounds), _as_weights(weights)
    )


def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    tau: float = 0.5,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
) -> StepFunction:
    """The monotone `tau`-quantile curve of `y` given `x`.

    Rows come in any order, and tied `x` get one value. Between design points the curve holds the
    value to the left, and beyond them the end value. Otherwise as `isotonic_quantile`.

    Examples
    --------
    >>> curve = fit_quantile([3, 1, 2, 2, 2], [9, 1, 4, 5, -70])
    >>> curve([0, 2, 2.9, 3])
    array([1., 4., 4., 9.])
    """
    native = _core.fit_quantile(
        as_column("x", x),
        as_column("y", y),
        as_probability("tau", tau),
        as_shape(increasing, bounds),
        _as_weights(weights),
    )
    return StepFunction._wrap(native)


def _as_weights(weights: ArrayLike | None) -> Floats | None:
    return None if weights is None else as_column("weights", weights)
