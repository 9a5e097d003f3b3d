"""`confidence_band`, for each shape."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._checks.dependence import dependence
from isobandit._curves.intervals import abridged
from isobandit._curves.surfaces import Surface
from isobandit._isotonic.band import Band, span_of
from isobandit._isotonic.methods import (
    GrowthBand,
    Method,
    RangeBand,
    SignBand,
    as_method,
    target_of,
)
from isobandit._isotonic.shapes.arguments import (
    Curvature,
    Increasing,
    as_covariates,
    as_curved_shape,
    as_direction,
    as_directions,
    require_one_covariate,
)
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import (
    Bounds,
    Floats,
    as_bounds,
    as_column,
    as_counts,
    as_probability,
    as_shape,
    as_threads,
    column_names,
    name_of,
)
from isobandit._support.warnings import Concern, warn

_SURFACES_CROSS = Concern(
    "shape", "the band crosses: the data contradict a surface that is monotone in these directions"
)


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
) -> Any:
    """A band that holds the whole monotone `tau`-quantile curve with probability 1 - `alpha`.

    Parameters
    ----------
    x, y : array-like
        Finite observations in any order. `x` may have ties, and one, two or three covariates.
    tau, increasing, bounds, curvature, threads
        As in `fit_quantile`. With no bounds, a band is infinite where the data say nothing.
    alpha : float
        The chance that the curve leaves the band anywhere.
    method : SignBand, RangeBand, BlockBand or MeanBand
        Each states its own assumptions. With `RangeBand` or `MeanBand` the curve is the mean.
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
        If the band crosses, or says nothing anywhere, or rows that are close in the input err
        together.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.random(5000)
    >>> band = confidence_band(x, x + 0.1 * rng.standard_cauchy(5000), bounds=(0, 1))
    >>> band.lower(0.5) < 0.5 < band.upper(0.5), round(band.mean_width(0, 1), 1)
    (True, 0.1)
    """
    target = target_of(as_method(method), tau)
    xs = as_covariates(x)
    ys = as_column("y", y)
    alpha = as_probability("alpha", alpha)
    rows = as_counts(counts, ys.size)
    threads = as_threads(threads)
    require_one_covariate(xs, curvature=curvature is not None, censored=censored is not None)
    _require_a_level(method, xs, curvature, censored)
    options: dict[str, Any] = {"tau": target.tau, "alpha": alpha, "counts": rows}
    quantile = None if target.is_mean else target.tau
    names = (name_of(x, "x"), name_of(y, "y"))

    band: Band | SurfaceBand
    if xs.ndim > 1:
        shape = _core.SurfaceShape(as_directions(increasing, xs.shape[1]), *as_bounds(bounds))
        *natives, crosses = _core.surface_band(
            xs, ys, mean_in=target.limits, shape=shape, **options
        )
        fit, lower, upper = (Surface(native, column_names(x)) for native in natives)
        spans = tuple(span_of(column, rows) for column in xs.T)
        band = SurfaceBand(fit, lower, upper, quantile, alpha, crosses, spans, names[1])
        concerns = [_SURFACES_CROSS] if crosses else []
        sides = lower._native.parts()[1], upper._native.parts()[1]
        concerns += [] if sides[0].size or sides[1].size else [_too_few_rows(method, "of no use")]
    else:
        native: _core.Band | _core.CurvedBand
        if curvature is not None:
            curved = as_curved_shape(curvature, increasing, bounds)
            native = _core.curved_band(xs, ys, mean_in=target.limits, shape=curved, **options)
        else:
            options |= {"shape": as_shape(as_direction(increasing), bounds), "threads": threads}
            native = _steps(method._native(), xs, ys, censored, options)
        band = Band(native, span_of(xs, rows), quantile, alpha, names)
        crosses = bool(band.crossing)
        concerns = [_crossing(band, curvature, increasing)] if crosses else []
        concerns += _concerns(band, method, as_bounds(bounds))
    warn(concerns)
    if rows is None and not crosses:
        warn(dependence(xs, ys, band.fit, quantile))
    return band


def _require_a_level(
    method: Method, x: Floats, curvature: Curvature, censored: ArrayLike | None
) -> None:
    if censored is not None and curvature is not None:
        raise ValueError("give censored or curvature, not both")
    given = {
        "censored": censored is not None,
        "curvature": curvature is not None,
        "a second covariate": x.ndim > 1,
    }
    for option in (name for name in given if given[name]):
        if not isinstance(method, (SignBand, RangeBand)):
            raise ValueError(f"{option} needs SignBand or RangeBand; {method} has no level with it")


def _steps(
    method: Any, x: Floats, y: Floats, censored: ArrayLike | None, options: dict[str, Any]
) -> _core.Band:
    columns = (x, y) if censored is None else (x, y, _as_flags("censored", censored))
    band: _core.Band = (method.band if censored is None else method.censored)(*columns, **options)
    return band


def _as_flags(name: str, values: ArrayLike) -> Floats:
    flags = as_column(name, values)
    if (others := np.flatnonzero((flags != 0) & (flags != 1))).size:
        raise ValueError(f"{name}[{others[0]}] must be True or False, got {flags[others[0]]}")
    return flags


def _crossing(band: Band, curvature: Curvature, increasing: Increasing) -> Concern:
    assumed, other = ("increasing", "decreasing") if increasing else ("decreasing", "increasing")
    found = f"the band crosses on {abridged(band.crossing)}: the data contradict a"
    if curvature is None:
        return Concern(
            "falls" if increasing else "rises", f"{found} monotone {assumed} curve; is it {other}?"
        )
    return Concern("shape", f"{found} {curvature}{f', {assumed}' * (increasing is not None)} curve")


def _too_few_rows(method: Method, extent: str) -> Concern:
    has_constants = not isinstance(method, (SignBand, RangeBand))
    cause = "the method's constants" if has_constants else "this tau and alpha"
    return Concern(
        "too-few-rows", f"the band is {extent} everywhere: there are too few rows for {cause}"
    )


def _concerns(band: Band, method: Method, bounds: tuple[float, float]) -> Iterator[Concern]:
    if isinstance(method, RangeBand):
        bounds = max(bounds[0], method.low), min(bounds[1], method.high)
    if np.all(band.lower.values == bounds[0]) and np.all(band.upper.values == bounds[1]):
        yield _too_few_rows(
            method, "infinite" if np.isinf(bounds).all() else "no tighter than the bounds"
        )
    if isinstance(method, GrowthBand) and not band.guaranteed:
        yield Concern(
            "no-guarantee",
            f"no noise grows by slope * radius = {method.slope * method.radius:.3g}, which is over "
            "min(tau, 1 - tau): Assumption A cannot hold, and the band has no guarantee",
        )
