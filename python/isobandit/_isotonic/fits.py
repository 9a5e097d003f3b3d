"""Monotone fits."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._checks.direction import wrong_direction
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve, StepFunction
from isobandit._curves.surfaces import Surface
from isobandit._isotonic.shapes.arguments import (
    Curvature,
    Increasing,
    as_covariates,
    as_curved_shape,
    as_direction,
    as_directions,
    require_one_covariate,
)
from isobandit._isotonic.shapes.misfit import wrong_curvature, wrong_directions
from isobandit._support.inputs import (
    Bounds,
    Floats,
    as_bounds,
    as_column,
    as_flag,
    as_probability,
    as_shape,
    as_threads,
    column_names,
)
from isobandit._support.warnings import warn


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
    increasing: Increasing = True,
    bounds: Bounds = None,
    curvature: Curvature = None,
    smooth: bool = False,
    threads: int = 1,
) -> Any:
    """The monotone `tau`-quantile curve of `y` given `x`.

    Rows come in any order, and tied `x` get one value. Between design points the curve holds the
    value to the left, and beyond them the end value. Otherwise as `isotonic_quantile`.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, covariates)
        With 2 to 10 covariates, `increasing` is one bool or one for each.
    curvature : "convex" or "concave", optional
        The curve also bends only that way, and `increasing` may be None for no direction. This fit
        is exact to a tolerance: about 1e-9 of the spread of `y`, in the loss of each row.
    smooth : bool
        Join the centres of the steps by lines. That errs less on smooth curves, and more on jumps.

    Returns
    -------
    StepFunction
        Or a `PiecewiseLinear` with `curvature` or `smooth`, or a `Surface` for several covariates.

    Examples
    --------
    >>> curve = fit_quantile([3, 1, 2, 2, 2], [9, 1, 4, 5, -70])
    >>> curve([0, 2, 2.9, 3])
    array([1., 4., 4., 9.])
    """
    tau = as_probability("tau", tau)
    threads = as_threads(threads)
    return _fit(x, y, tau, weights, increasing, bounds, curvature, smooth, threads)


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
    xs = as_column("x", x)
    ys = as_column("y", y)
    masses = _as_weights(weights)
    natives = _core.fit_quantiles(
        xs,
        ys,
        taus=np.array(levels),
        shape=as_shape(increasing, bounds),
        weights=masses,
        threads=as_threads(threads),
    )
    curves = [*map(StepFunction._wrap, natives)]
    warn(wrong_direction(*_counted(xs, ys, masses), curves[0], increasing))
    return dict(zip(levels, curves, strict=True))


def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: Increasing = True,
    bounds: Bounds = None,
    curvature: Curvature = None,
    smooth: bool = False,
) -> Any:
    """The monotone least-squares curve of `y` given `x`. Otherwise as `fit_quantile`.

    Examples
    --------
    >>> fit_mean([1, 2, 2, 3], [0, 1, 0, 1])([1, 2, 3])
    array([0. , 0.5, 1. ])
    """
    return _fit(x, y, None, weights, increasing, bounds, curvature, smooth)


def _fit(
    x: ArrayLike,
    y: ArrayLike,
    tau: float | None,
    weights: ArrayLike | None,
    increasing: Increasing,
    bounds: Bounds,
    curvature: Curvature,
    smooth: bool,
    threads: int = 1,
) -> Curve | Surface:
    """With no `tau`, of the mean."""
    xs = as_covariates(x)
    ys = as_column("y", y)
    masses = _as_weights(weights)
    require_one_covariate(xs, curvature=curvature is not None, smooth=as_flag("smooth", smooth))
    fit: Curve | Surface
    if xs.ndim > 1:
        directions = as_directions(increasing, xs.shape[1])
        shape = _core.SurfaceShape(directions, *as_bounds(bounds))
        fit = Surface(
            _core.fit_surface(xs, ys, tau=tau, shape=shape, weights=masses), column_names(x)
        )
        concerns = wrong_directions(*_counted(xs, ys, masses), fit, tau, directions)
    elif curvature is not None:
        curved = as_curved_shape(curvature, increasing, bounds)
        fit = PiecewiseLinear._wrap(_core.fit_curved(xs, ys, tau=tau, shape=curved, weights=masses))
        direction = None if increasing is None else bool(increasing)
        concerns = wrong_curvature(*_counted(xs, ys, masses), fit, tau, curvature, direction)
    else:
        monotone = as_shape(as_direction(increasing), bounds)
        fit = steps = _steps(xs, ys, tau, monotone, masses, threads)
        if smooth:
            fit = PiecewiseLinear._wrap(
                _core.fit_smooth(xs, ys, tau=tau, shape=monotone, weights=masses)
            )
        concerns = wrong_direction(*_counted(xs, ys, masses), steps, bool(increasing))
    warn(concerns, stacklevel=3)
    return fit


def _steps(
    x: Floats,
    y: Floats,
    tau: float | None,
    shape: _core.Shape,
    weights: Floats | None,
    threads: int,
) -> StepFunction:
    if tau is None:
        return StepFunction._wrap(_core.fit_mean(x, y, shape=shape, weights=weights))
    (native,) = _core.fit_quantiles(
        x, y, taus=np.array([tau]), shape=shape, weights=weights, threads=threads
    )
    return StepFunction._wrap(native)


def _counted(x: Floats, y: Floats, weights: Floats | None) -> tuple[Floats, Floats]:
    return (x, y) if weights is None or weights.all() else (x[weights > 0], y[weights > 0])


def _as_weights(weights: ArrayLike | None) -> Floats | None:
    return None if weights is None else as_column("weights", weights)
