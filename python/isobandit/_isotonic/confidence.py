"""`confidence_band`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit._checks.counts import rates_as_outcomes
from isobandit._checks.dependence import dependence
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method, SignBand, as_method
from isobandit._isotonic.sample import OneColumn, Sample
from isobandit._isotonic.shapes import Curvature, Increasing, shape_for
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import Bounds, as_probability, as_threads
from isobandit._support.warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


class _Options(TypedDict, total=False):
    """The arguments that have no bearing on the type of the result."""

    tau: float
    alpha: float
    bounds: Bounds
    method: Method
    censored: ArrayLike | None
    counts: ArrayLike | None
    threads: int


@overload
def confidence_band(
    x: ArrayLike,
    y: ArrayLike,
    *,
    curvature: Literal["convex", "concave"],
    increasing: bool | None = ...,
    **options: Unpack[_Options],
) -> Band: ...
@overload
def confidence_band(
    x: ArrayLike, y: ArrayLike, *, increasing: Sequence[bool], **options: Unpack[_Options]
) -> SurfaceBand: ...
@overload
def confidence_band(
    x: OneColumn,
    y: ArrayLike,
    *,
    curvature: Curvature = ...,
    increasing: bool | None = ...,
    **options: Unpack[_Options],
) -> Band: ...
@overload
def confidence_band(
    x: ArrayLike,
    y: ArrayLike,
    *,
    curvature: Curvature = ...,
    increasing: Increasing = ...,
    **options: Unpack[_Options],
) -> Band | SurfaceBand: ...
def confidence_band(
    x: ArrayLike,
    y: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    increasing: Increasing = True,
    bounds: Bounds = None,
    method: Method = SignBand(),
    curvature: Curvature = None,
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    threads: int = 1,
) -> Band | SurfaceBand:
    """A band that holds the whole monotone `tau`-quantile curve with probability 1 - `alpha`.

    Parameters
    ----------
    x, y : array-like
        Finite observations in any order. `x` may have ties, and one, two or three covariates.
    tau, increasing, bounds, curvature, threads
        As in `fit_quantile`. With no bounds, a band is infinite where the data say nothing.
        The shape and the bounds must hold over the span of `x`, and out to wherever the band is
        read.
    alpha : float
        The chance that the curve leaves the band anywhere.
    method : SignBand, RangeBand, BlockBand or MeanBand
        Each states its own assumptions. `BlockBand` is the paper's. With `RangeBand` or `MeanBand`
        the curve is the mean.
    censored : array-like of bools, optional
        True where `y` is only known to be at least its value, as after a timeout. The level then
        holds for the uncensored curve, under any rule of censoring. The fit takes `y` as it stands,
        so it can only be too low. The upper curve is infinite where timeouts may hide the quantile.
    counts : array-like of whole numbers, optional
        Each row stands for that many independent ones. The cost follows the rows, not the counts.

    Returns
    -------
    Band
        Or a `SurfaceBand` for several covariates. That, and `curvature`, need `SignBand` or
        `RangeBand`, and take no `censored`.

    Warns
    -----
    DataWarning
        If the band says nothing anywhere, or if counted outcomes look like rates. Also if the data
        contradict the shape, or neighbouring rows are correlated: `guaranteed` is then False.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3.3, for bands on the whole line. Each method
    names its own source.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.random(5000)
    >>> band = confidence_band(x, x + 0.1 * rng.standard_cauchy(5000), bounds=(0, 1))
    >>> band.lower(0.5) < 0.5 < band.upper(0.5), round(band.mean_width(0, 1), 1)
    (True, 0.1)
    """
    target = as_method(method)._target(tau)
    sample = Sample.parse(x, y, counts=counts, censored=censored)
    shape = shape_for(sample.width, increasing, bounds, curvature)
    shape.require_level(method, is_censored=censored is not None)
    alpha = as_probability("alpha", alpha)
    band: Band | SurfaceBand = shape.band(sample, method, target, alpha, as_threads(threads))
    concerns = list(shape.concerns(band, sample, method, target))
    if target.is_mean:
        concerns += rates_as_outcomes(sample.y, sample.counts, np.atleast_2d(sample.x.T))
    if sample.is_in_order and not band.crosses:  # A wrong shape would pass for dependence.
        concerns += dependence(sample.x, sample.y, band.fit, target)
    warn(concerns)
    return band._doubted(concern.code for concern in concerns)
