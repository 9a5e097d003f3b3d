"""Fits of y given x, under any shape."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict, overload

from numpy.typing import ArrayLike

from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import StepFunction
from isobandit._curves.surfaces import Surface
from isobandit._data.target import MEAN, Target
from isobandit._isotonic.sample import OneColumn, Sample
from isobandit._isotonic.shapes import Curvature, Increasing, Monotone, misfit, shape_for
from isobandit._support.inputs import Bounds, as_column, as_probability, as_threads
from isobandit._support.warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _MeanOptions(TypedDict, total=False):
    """The arguments that have no bearing on the type of the result."""

    weights: ArrayLike | None
    bounds: Bounds


class _QuantileOptions(_MeanOptions, total=False):
    tau: float
    threads: int


@overload
def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    curvature: Literal["convex", "concave"],
    increasing: bool | None = ...,
    smooth: bool = ...,
    **options: Unpack[_QuantileOptions],
) -> PiecewiseLinear: ...
@overload
def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    smooth: Literal[True],
    increasing: bool = ...,
    curvature: None = ...,
    **options: Unpack[_QuantileOptions],
) -> PiecewiseLinear: ...
@overload
def fit_quantile(
    x: ArrayLike, y: ArrayLike, *, increasing: Sequence[bool], **options: Unpack[_QuantileOptions]
) -> Surface: ...
@overload
def fit_quantile(
    x: OneColumn,
    y: ArrayLike,
    *,
    increasing: bool = ...,
    curvature: None = ...,
    smooth: Literal[False] = ...,
    **options: Unpack[_QuantileOptions],
) -> StepFunction: ...
@overload
def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    increasing: bool = ...,
    curvature: None = ...,
    smooth: Literal[False] = ...,
    **options: Unpack[_QuantileOptions],
) -> StepFunction | Surface: ...
@overload
def fit_quantile(
    x: ArrayLike,
    y: ArrayLike,
    *,
    increasing: Increasing = ...,
    curvature: Curvature = ...,
    smooth: bool = ...,
    **options: Unpack[_QuantileOptions],
) -> StepFunction | PiecewiseLinear | Surface: ...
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
) -> StepFunction | PiecewiseLinear | Surface:
    """The monotone `tau`-quantile curve of `y` given `x`.

    Rows come in any order, and tied `x` get one value. Between design points the curve holds the
    value to the left, and beyond them the end value. Otherwise as `isotonic_quantile`.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, covariates)
        With 2 to 10 covariates, `increasing` is one bool or one for each.
    curvature : "convex" or "concave", optional
        The curve also bends only that way, and `increasing` may be None for no direction. The fit
        is checked against its conditions of optimality, and a RuntimeError is raised if it fails.
    smooth : bool
        Join the centres of the steps by lines. That errs less on smooth curves, and more on jumps.

    Returns
    -------
    StepFunction
        Or a `PiecewiseLinear` with `curvature` or `smooth`, or a `Surface` for several covariates.

    Warns
    -----
    DataWarning
        If the data clearly run against the direction, or bend against the curvature.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3, for the monotone fit.

    Oron and Flournoy (2017), Centered isotonic regression, arXiv 1701.05964, for `smooth`.

    Examples
    --------
    >>> curve = fit_quantile([3, 1, 2, 2, 2], [9, 1, 4, 5, -70])
    >>> curve([0, 2, 2.9, 3])
    array([1., 4., 4., 9.])
    """
    target = Target(tau=as_probability("tau", tau))
    sample = Sample.parse(x, y, weights=weights)
    shape = shape_for(sample.width, increasing, bounds, curvature, smooth)
    fit, concerns = shape.fit(sample, target, as_threads(threads))
    warn(concerns)
    return fit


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
    sample = Sample.parse(as_column("x", x), y, weights=weights)
    shape = Monotone(increasing, bounds)
    curves = shape.quantile_fits(sample, levels, as_threads(threads))
    warn(misfit.wrong_direction(sample, curves[0], shape.increasing))
    return dict(zip(levels, curves, strict=True))


@overload
def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    curvature: Literal["convex", "concave"],
    increasing: bool | None = ...,
    smooth: bool = ...,
    **options: Unpack[_MeanOptions],
) -> PiecewiseLinear: ...
@overload
def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    smooth: Literal[True],
    increasing: bool = ...,
    curvature: None = ...,
    **options: Unpack[_MeanOptions],
) -> PiecewiseLinear: ...
@overload
def fit_mean(
    x: ArrayLike, y: ArrayLike, *, increasing: Sequence[bool], **options: Unpack[_MeanOptions]
) -> Surface: ...
@overload
def fit_mean(
    x: OneColumn,
    y: ArrayLike,
    *,
    increasing: bool = ...,
    curvature: None = ...,
    smooth: Literal[False] = ...,
    **options: Unpack[_MeanOptions],
) -> StepFunction: ...
@overload
def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    increasing: bool = ...,
    curvature: None = ...,
    smooth: Literal[False] = ...,
    **options: Unpack[_MeanOptions],
) -> StepFunction | Surface: ...
@overload
def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    increasing: Increasing = ...,
    curvature: Curvature = ...,
    smooth: bool = ...,
    **options: Unpack[_MeanOptions],
) -> StepFunction | PiecewiseLinear | Surface: ...
def fit_mean(
    x: ArrayLike,
    y: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    increasing: Increasing = True,
    bounds: Bounds = None,
    curvature: Curvature = None,
    smooth: bool = False,
) -> StepFunction | PiecewiseLinear | Surface:
    """The monotone least-squares curve of `y` given `x`. Otherwise as `fit_quantile`.

    Examples
    --------
    >>> fit_mean([1, 2, 2, 3], [0, 1, 0, 1])([1, 2, 3])
    array([0. , 0.5, 1. ])
    """
    sample = Sample.parse(x, y, weights=weights)
    shape = shape_for(sample.width, increasing, bounds, curvature, smooth)
    fit, concerns = shape.fit(sample, MEAN)
    warn(concerns)
    return fit
