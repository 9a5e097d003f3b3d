"""Confidence bands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._checks.dependence import dependence
from isobandit._curves.intervals import IntervalSet, abridged
from isobandit._curves.steps import Curves, StepFunction
from isobandit._inputs import (
    Bounds,
    Floats,
    as_bounds,
    as_column,
    as_counts,
    as_number,
    as_probability,
    as_shape,
    as_threads,
)
from isobandit._methods import GrowthBand, Method, RangeBand, SignBand, as_method
from isobandit._warnings import Concern, DataWarning, warn

__all__ = ["Band", "DataWarning", "band_from_parts", "confidence_band"]  # Pickles name them here.

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FOR_MEANS = (_core.RangeBand, _core.MeanBand, _core.AnytimeRangeBand)


class Band:
    """A fitted curve between two step functions that bound the true curve at every x at once.

    Bands are immutable, and come from `confidence_band`.
    """

    __slots__ = ("_alpha", "_native", "_span", "_tau")

    def __init__(
        self,
        native: _core.Band,
        span: tuple[float, float],
        tau: float | None = None,
        alpha: float | None = None,
    ) -> None:
        self._native, self._tau = native, tau
        self._alpha = alpha if native.guaranteed else None
        self._span = span  # The least and the greatest x of the data.

    @classmethod
    def _build(
        cls,
        method: _core._Method,
        x: Floats,
        y: Floats,
        tau: float,
        alpha: float,
        shape: _core.Shape,
    ) -> Band:
        native = method.band(x, y, tau=tau, alpha=alpha, shape=shape)
        return cls(native, span_of(x), None if isinstance(method, _FOR_MEANS) else tau, alpha)

    @property
    def tau(self) -> float | None:
        """The quantile. It is None for a mean, and if a saved band did not keep it."""
        return self._tau

    @property
    def alpha(self) -> float | None:
        """The chance of missing the curve. It is None with no guarantee, or if it was not kept."""
        return self._alpha

    @property
    def fit(self) -> StepFunction:
        return StepFunction._wrap(self._native.fit)

    @property
    def lower(self) -> StepFunction:
        return StepFunction._wrap(self._native.lower)

    @property
    def upper(self) -> StepFunction:
        return StepFunction._wrap(self._native.upper)

    @property
    def guaranteed(self) -> bool:
        """Whether the level is proved, given the assumptions of the method."""
        return self._native.guaranteed

    @property
    def crossing(self) -> IntervalSet:
        """Where lower > upper: evidence against monotonicity."""
        return IntervalSet._wrap(self._native.crossing())

    def mean_width(self, lo: float, hi: float) -> float:
        """The average of upper - lower over [lo, hi]. A crossing counts as width 0."""
        return self._native.mean_width(as_number("lo", lo), as_number("hi", hi))

    def table(self, x: ArrayLike | None = None) -> dict[str, Floats]:
        """The columns x, fit, lower and upper, for ``pd.DataFrame`` or ``pl.DataFrame``.

        By default x holds the ends of the data and every place where one of the curves steps.
        """
        curves = {"fit": self.fit, "lower": self.lower, "upper": self.upper}
        if x is None:
            x = np.unique(np.concatenate([self._span, *(f.knots for f in curves.values())]))
        points = np.array(as_column("x", np.atleast_1d(x) if np.isscalar(x) else x))
        return {"x": points} | {name: curve(points) for name, curve in curves.items()}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the fit and the band over the range of the data, and returns the axes."""
        from isobandit._plots import plot_band

        return plot_band(self._curves(), ax)

    def __eq__(self, other: object) -> bool:
        return self._parts() == other._parts() if isinstance(other, Band) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._parts())

    def __reduce__(self) -> tuple[Any, ...]:
        return band_from_parts, (*self._parts(), self._span, self._tau, self._alpha)

    def __repr__(self) -> str:
        return (
            f"<Band on [{self._span[0]:.6g}, {self._span[1]:.6g}]: "
            f"fit of {self.fit.values.size} pieces, {'' if self.guaranteed else 'not '}guaranteed"
            f"{'; it crosses, so do not rely on it' * bool(self.crossing)}>"
        )

    def _curves(self) -> Curves:
        return Curves(self.fit, self.lower, self.upper, self._span)

    def _parts(self) -> tuple[StepFunction, StepFunction, StepFunction, bool]:
        return self.fit, self.lower, self.upper, self.guaranteed


def band_from_parts(
    fit: StepFunction,
    lower: StepFunction,
    upper: StepFunction,
    guaranteed: bool,
    span: tuple[float, float],
    tau: float | None = None,
    alpha: float | None = None,
) -> Band:
    """Pickles name this function, so it keeps its name, place and arguments."""
    return Band(_core.Band(fit._native, lower._native, upper._native, guaranteed), span, tau, alpha)


def span_of(x: Floats, counts: Floats | None = None) -> tuple[float, float]:
    x = x if counts is None else x[counts > 0]
    return float(x.min()), float(x.max())


def confidence_band(
    x: ArrayLike,
    y: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    increasing: bool = True,
    bounds: Bounds = None,
    method: Method = SignBand(),
    censored: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    threads: int = 1,
) -> Band:
    """A band that holds the whole monotone `tau`-quantile curve with probability 1 - `alpha`.

    Parameters
    ----------
    x, y : array-like of shape (n,)
        Finite observations in any order; `x` may have ties.
    tau, increasing, bounds, threads
        As in `isotonic_quantile`. With no bounds, a band is infinite where the data say nothing.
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
    native, xs, ys = as_method(method)._native(), as_column("x", x), as_column("y", y)
    options: dict[str, Any] = {
        "tau": as_probability("tau", tau),
        "alpha": as_probability("alpha", alpha),
        "shape": as_shape(increasing, bounds),
        "threads": as_threads(threads),
        "counts": as_counts(counts, ys.size),
    }
    if censored is None:
        result = native.band(xs, ys, **options)
    elif isinstance(native, (_core.SignBand, _core.RangeBand)):
        result = native.censored(xs, ys, _as_flags("censored", censored), **options)
    else:
        raise ValueError(f"censored needs SignBand or RangeBand; {method} has no level with it")
    level = None if isinstance(native, _FOR_MEANS) else options["tau"]
    band = Band(result, span_of(xs, options["counts"]), level, options["alpha"])
    warn(_concerns(band, method, increasing, as_bounds(bounds)))
    if counts is None and not band.crossing:
        warn(dependence(xs, ys, band.fit, band.tau))
    return band


def _as_flags(name: str, values: ArrayLike) -> Floats:
    flags = as_column(name, values)
    if (others := np.flatnonzero((flags != 0) & (flags != 1))).size:
        raise ValueError(f"{name}[{others[0]}] must be True or False, got {flags[others[0]]}")
    return flags


def _concerns(
    band: Band, method: Method, increasing: bool, bounds: tuple[float, float]
) -> Iterator[Concern]:
    if band.crossing:
        assumed, other = (
            ("increasing", "decreasing") if increasing else ("decreasing", "increasing")
        )
        yield Concern(
            "falls" if increasing else "rises",
            f"the band crosses on {abridged(band.crossing)}: "
            f"the data contradict a monotone {assumed} curve; is it {other}?",
        )
    if isinstance(method, RangeBand):
        bounds = max(bounds[0], method.low), min(bounds[1], method.high)
    if np.all(band.lower.values == bounds[0]) and np.all(band.upper.values == bounds[1]):
        extent = "infinite" if np.isinf(bounds).all() else "no tighter than the bounds"
        cause = (
            "this tau and alpha"
            if isinstance(method, (SignBand, RangeBand))
            else "the method's constants"
        )
        yield Concern(
            "too-few-rows", f"the band is {extent} everywhere: there are too few rows for {cause}"
        )
    if isinstance(method, GrowthBand) and not band.guaranteed:
        yield Concern(
            "no-guarantee",
            f"no noise grows by slope * radius = {method.slope * method.radius:.3g}, which is over "
            "min(tau, 1 - tau): Assumption A cannot hold, and the band has no guarantee",
        )
