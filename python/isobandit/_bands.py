"""Confidence bands."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._inputs import (
    Bounds,
    Floats,
    as_bounds,
    as_column,
    as_number,
    as_probability,
    as_shape,
)
from isobandit._intervals import IntervalSet, abridged
from isobandit._methods import GrowthBand, Method, SignBand, as_method
from isobandit._steps import StepFunction

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class DataWarning(UserWarning):
    """The answer is valid but of little use, or the data contradict an assumption."""


class Band:
    """A fitted curve between two step functions that bound the true curve at every x at once.

    Bands are immutable, and come from `confidence_band`.
    """

    __slots__ = ("_native", "_span")

    def __init__(self, native: _core.Band, span: tuple[float, float]) -> None:
        self._native = native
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
        return cls(method.band(x, y, tau, alpha, shape), (float(x.min()), float(x.max())))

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

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the fit and the band over the range of the data, and returns the axes."""
        from isobandit._plots import plot_band

        return plot_band(self, ax)

    def __eq__(self, other: object) -> bool:
        return self._parts() == other._parts() if isinstance(other, Band) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._parts())

    def __reduce__(self) -> tuple[Any, ...]:
        return band_from_parts, (*self._parts(), self._span)

    def __repr__(self) -> str:
        return (
            f"<Band on [{self._span[0]:.6g}, {self._span[1]:.6g}]: "
            f"fit of {self.fit.values.size} pieces, {'' if self.guaranteed else 'not '}guaranteed>"
        )

    def _parts(self) -> tuple[StepFunction, StepFunction, StepFunction, bool]:
        return self.fit, self.lower, self.upper, self.guaranteed


def band_from_parts(
    fit: StepFunction,
    lower: StepFunction,
    upper: StepFunction,
    guaranteed: bool,
    span: tuple[float, float],
) -> Band:
    """Pickles name this function, so it keeps its name, place and arguments."""
    return Band(_core.Band(fit._native, lower._native, upper._native, guaranteed), span)


def confidence_band(
    x: ArrayLike,
    y: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    increasing: bool = True,
    bounds: Bounds = None,
    method: Method = SignBand(),
) -> Band:
    """A band that holds the whole monotone `tau`-quantile curve with probability 1 - `alpha`.

    Parameters
    ----------
    x, y : array-like of shape (n,)
        Finite observations in any order; `x` may have ties.
    tau, increasing, bounds
        As in `isotonic_quantile`. With no bounds, a band is infinite where the data say nothing.
    alpha : float
        The chance that the curve leaves the band anywhere.
    method : SignBand, BlockBand or MeanBand
        Each states its own assumptions.

    Warns
    -----
    DataWarning
        If the band crosses, or says nothing anywhere.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x = rng.random(5000)
    >>> band = confidence_band(x, x + 0.1 * rng.standard_cauchy(5000), bounds=(0, 1))
    >>> band.lower(0.5) < 0.5 < band.upper(0.5), round(band.mean_width(0, 1), 1)
    (True, 0.1)
    """
    band = Band._build(
        as_method(method)._native(),
        as_column("x", x),
        as_column("y", y),
        as_probability("tau", tau),
        as_probability("alpha", alpha),
        as_shape(increasing, bounds),
    )
    for message in _complaints(band, method, increasing, as_bounds(bounds)):
        warnings.warn(message, DataWarning, stacklevel=2)
    return band


def _complaints(
    band: Band, method: Method, increasing: bool, bounds: tuple[float, float]
) -> Iterator[str]:
    if band.crossing:
        assumed, other = (
            ("increasing", "decreasing") if increasing else ("decreasing", "increasing")
        )
        yield (
            f"the band crosses on {abridged(band.crossing)}: "
            f"the data contradict a monotone {assumed} curve; is it {other}?"
        )
    if np.all(band.lower.values == bounds[0]) and np.all(band.upper.values == bounds[1]):
        extent = "infinite" if np.isinf(bounds).all() else "no tighter than the bounds"
        cause = "this tau and alpha" if isinstance(method, SignBand) else "the method's constants"
        yield f"the band is {extent} everywhere: there are too few rows for {cause}"
    if isinstance(method, GrowthBand) and not band.guaranteed:
        yield (
            f"no noise grows by slope * radius = {method.slope * method.radius:.3g}, which is over "
            "min(tau, 1 - tau): Assumption A cannot hold, and the band has no guarantee"
        )
