"""Monotone fits."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._checks.direction import wrong_direction
from isobandit._curves.steps import StepFunction
from isobandit._inputs import Bounds, Floats, as_column, as_probability, as_shape, as_threads
from isobandit._warnings import warn


def isotonic_quantile(
    y: ArrayLike,
    *,
    tau: float = 0.5,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
    threads: int = 1,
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
    threads : int
        How many to use; -1 is every core. The result is the same, bit for bit, for any number.

    Examples
    --------
    >>> isotonic_quantile([1, 900, 2, 3, 4])
    array([1., 2., 2., 3., 4.])
    """
    return _core.isotonic_quantile(
        as_column("y", y),
        tau=as_probability("tau", tau),
        shape=as_shape(increasing, bounds),
        weights=_as_weights(weights),
        threads=as_threads(threads),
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
        as_column("y", y), shape=as_shape(increasing, bounds), weights=_as_weights(weights)
    )


def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    tau: float = 0.5,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
    threads: int = 1,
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
    tau = as_probability("tau", tau)
    return fit_quantiles(
        x, y, [tau], weights=weights, increasing=increasing, bounds=bounds, threads=threads
    )[tau]


def fit_quantiles(
    x: ArrayLike,
    y: ArrayLike,
    taus: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
    threads: int = 1,
) -> dict[float, StepFunction]:
    """`fit_quantile` at each of `taus`, from one sort. The curves never cross.

    Examples
    --------
    >>> curves = fit_quantiles([1] * 5, [10, 20, 30, 40, 50], [0.1, 0.5, 0.9])
    >>> {tau: curve(1) for tau, curve in curves.items()}
    {0.1: 10.0, 0.5: 30.0, 0.9: 50.0}
    """
    levels = [as_probability(f"taus[{i}]", tau) for i, tau in enumerate(as_column("taus", taus))]
    if not levels:
        raise ValueError("taus must not be empty")
    xs, ys, masses = as_column("x", x), as_column("y", y), _as_weights(weights)
    natives = _core.fit_quantiles(
        xs,
        ys,
        taus=np.array(levels),
        shape=as_shape(increasing, bounds),
        weights=masses,
        threads=as_threads(threads),
    )
    curves = [*map(StepFunction._wrap, natives)]
    _check_direction(xs, ys, masses, curves[0], increasing)
    return dict(zip(levels, curves, strict=True))


def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: bool = True,
    bounds: Bounds = None,
) -> StepFunction:
    """The monotone least-squares curve of `y` given `x`. Otherwise as `fit_quantile`.

    Examples
    --------
    >>> fit_mean([1, 2, 2, 3], [0, 1, 0, 1])([1, 2, 3])
    array([0. , 0.5, 1. ])
    """
    xs, ys, masses = as_column("x", x), as_column("y", y), _as_weights(weights)
    native = _core.fit_mean(xs, ys, shape=as_shape(increasing, bounds), weights=masses)
    curve = StepFunction._wrap(native)
    _check_direction(xs, ys, masses, curve, increasing)
    return curve


def _check_direction(
    x: Floats, y: Floats, weights: Floats | None, fit: StepFunction, increasing: bool
) -> None:
    if weights is not None and not weights.all():
        x, y = x[weights > 0], y[weights > 0]
    warn(wrong_direction(x, y, fit, increasing), stacklevel=3)


def _as_weights(weights: ArrayLike | None) -> Floats | None:
    return None if weights is None else as_column("weights", weights)
