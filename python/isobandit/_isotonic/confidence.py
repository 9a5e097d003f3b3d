"""`confidence_band`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit._checks.clusters import concerns_of_clusters
from isobandit._checks.counts import rates_as_outcomes
from isobandit._checks.dependence import NAME_RUNS, dependence
from isobandit._data.clusters import Labels, as_clusters, counts_with
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method, SignBand, as_method
from isobandit._isotonic.runs import one_row_for_each_run, subject_of_runs, too_few_runs
from isobandit._isotonic.sample import OneColumn, Sample
from isobandit._isotonic.shapes import Curvature, Increasing, Shape, shape_for
from isobandit._isotonic.shapes.base import require_window_tests
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import Bounds, as_probability, as_threads
from isobandit._support.warnings import Concern, warn
from isobandit._support.wording import Wording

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
    clusters: Labels | None
    runs: Labels | None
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
    clusters: Labels | None = None,
    runs: Labels | None = None,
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
    clusters : array-like of labels, optional
        Rows that share one, such as a user's, may depend on each other in any way. The curve is
        that of a random row of a random cluster, so each cluster weighs the same. If clusters
        spread over x, how one fares must have nothing to do with how many x it has, or which. It
        needs a monotone curve of one covariate.
    runs : array-like of labels, optional
        The same for the runs of a load test, each of which lies at one x. The curve is that of the
        typical run: the median over runs of each one's own `tau`-quantile. With `RangeBand` it is
        the mean of their means. It takes any shape.

    Returns
    -------
    Band
        Or a `SurfaceBand` for several covariates. That, and `curvature`, need `SignBand` or
        `RangeBand`, and take no `censored`. So do `clusters` and `runs` need those methods, and
        take no `counts`.

    Warns
    -----
    DataWarning
        If the band says nothing anywhere, if runs or clusters are too few, or if counted outcomes
        look like rates. Also if the data contradict the shape, neighbouring rows are correlated, or
        the clusters' sizes and outcomes go together: `guaranteed` is then False.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3.3, for bands on the whole line. Each method
    names its own source.

    Ming, Shen and Wang, arXiv 2603.10329v1, Theorem 1, for the bet behind `clusters`.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.random(5000)
    >>> band = confidence_band(x, x + 0.1 * rng.standard_cauchy(5000), bounds=(0, 1))
    >>> band.lower(0.5) < 0.5 < band.upper(0.5), round(band.mean_width(0, 1), 1)
    (True, 0.1)
    """
    target = as_method(method)._target(tau)
    sample = Sample.parse(x, y, counts=counts, censored=censored, clusters=clusters)
    shape = shape_for(sample.width, increasing, bounds, curvature)
    shape.require_level(method, is_censored=censored is not None, is_clustered=clusters is not None)
    alpha = as_probability("alpha", alpha)
    threads = as_threads(threads)
    if runs is None:
        band = shape.band(sample, method, target, alpha, threads)
        concerns = list(_concerns_of_rows(band, sample, shape, method, target))
    else:
        _require_a_level_with_runs(sample, method)
        sample = one_row_for_each_run(sample, as_clusters("runs", runs, len(sample.x)), target)
        band = shape.band(sample, method._for_runs(), target.over_clusters, alpha, threads)
        concerns = list(_concerns_of_runs(band, sample, shape, method, target.over_clusters, alpha))
        band = band._of_own(target, subject_of_runs(target))
    warn(concerns)
    return cast("Band | SurfaceBand", band._doubted(concern.code for concern in concerns))


def _require_a_level_with_runs(sample: Sample, method: Method) -> None:
    require_window_tests(method, "runs")
    if sample.clusters is not None:
        raise ValueError(Wording("give {clusters} or {runs}, not both"))
    if sample.counts is not None:
        raise counts_with("runs")


def _concerns_of_rows(
    band: Any, sample: Sample, shape: Shape[Any], method: Method, target: Target
) -> Iterator[Concern]:
    yield from shape.concerns(band, sample, method, target)
    if target.is_mean:
        yield from rates_as_outcomes(sample.y, sample.counts, np.atleast_2d(sample.x.T))
    if band.crosses:  # A wrong shape would pass for dependence.
        return
    if sample.clusters is not None:
        yield from concerns_of_clusters(
            sample.x, sample.y, sample.clusters, band.fit, target, band.alpha
        )
    elif sample.is_in_order:
        yield from dependence(sample.x, sample.y, band.fit, target, remedy=NAME_RUNS)


def _concerns_of_runs(
    band: Any, sample: Sample, shape: Shape[Any], method: Method, target: Target, alpha: float
) -> Iterator[Concern]:
    """`sample` has one row for each run."""
    too_few = [] if target.is_mean else list(too_few_runs(sample.x, shape, alpha))
    yield from too_few
    for concern in shape.concerns(band, sample, method, target):
        if not (too_few and concern.code == "too-few-rows"):
            yield concern
    if not band.crosses:
        yield from dependence(sample.x, sample.y, band.fit, target, units="runs")
