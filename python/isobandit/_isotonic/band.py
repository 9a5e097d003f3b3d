"""The bands that `confidence_band` returns."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._curves.intervals import IntervalSet
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve, Curves, StepFunction
from isobandit._support.inputs import (
    Floats,
    as_column,
    as_finite,
    as_number,
)
from isobandit._support.warnings import DataWarning

__all__ = ["Band", "DataWarning", "band_from_parts"]  # Pickles name them here.

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FOR_MEANS = (_core.RangeBand, _core.MeanBand, _core.AnytimeRangeBand)


class Band:
    """A fitted curve between two that bound the true curve at every x at once.

    The curves are `StepFunction`s, or with `curvature` `PiecewiseLinear`. Bands are immutable, and
    come from `confidence_band`.
    """

    __slots__ = ("_alpha", "_names", "_native", "_span", "_tau")

    def __init__(
        self,
        native: _core.Band | _core.CurvedBand,
        span: tuple[float, float],
        tau: float | None = None,
        alpha: float | None = None,
        names: tuple[str, str] = ("x", "y"),
    ) -> None:
        self._native: Any = native
        self._tau = tau
        self._names = names
        self._alpha = alpha if self.guaranteed else None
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
        return cls(native, span_of(x), None if isinstance(method, FOR_MEANS) else tau, alpha)

    @property
    def tau(self) -> float | None:
        """The quantile. It is None for a mean, and if a saved band did not keep it."""
        return self._tau

    @property
    def alpha(self) -> float | None:
        """The chance of missing the curve. It is None with no guarantee, or if it was not kept."""
        return self._alpha

    @property
    def fit(self) -> Curve:
        return _curve(self._native.fit)

    @property
    def lower(self) -> Curve:
        return _curve(self._native.lower)

    @property
    def upper(self) -> Curve:
        return _curve(self._native.upper)

    @property
    def guaranteed(self) -> bool:
        """Whether the level is proved, given the assumptions of the method."""
        return not isinstance(self._native, _core.Band) or self._native.guaranteed

    @property
    def crossing(self) -> IntervalSet:
        """Where lower > upper: evidence against the shape."""
        return IntervalSet._wrap(self._native.crossing())

    def above(self, level: float) -> IntervalSet:
        """Where the curve is proved to be over `level`. The guarantee covers all levels at once."""
        return IntervalSet._wrap(self._native.above(as_finite("level", level)))

    def below(self, level: float) -> IntervalSet:
        """Where the curve is proved to be under `level`."""
        return IntervalSet._wrap(self._native.below(as_finite("level", level)))

    def mean_width(self, lo: float, hi: float) -> float:
        """The average of upper - lower over [lo, hi]. A crossing counts as width 0."""
        return float(self._native.mean_width(as_number("lo", lo), as_number("hi", hi)))

    def table(self, x: ArrayLike | None = None) -> dict[str, Floats]:
        """The columns x, fit, lower and upper, for ``pd.DataFrame`` or ``pl.DataFrame``.

        By default x holds the ends of the data and every knot between them.
        """
        curves = {"fit": self.fit, "lower": self.lower, "upper": self.upper}
        if x is None:
            x = np.unique(self._curves().knots)
        points = np.array(as_column("x", np.atleast_1d(x) if np.isscalar(x) else x))
        return {"x": points} | {name: curve(points) for name, curve in curves.items()}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the fit and the band over the range of the data, and returns the axes."""
        from isobandit._plots import plot_band

        return plot_band(self._curves(), self._names, bool(self.crossing), ax)

    def __eq__(self, other: object) -> bool:
        return self._parts() == other._parts() if isinstance(other, Band) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._parts())

    def __reduce__(self) -> tuple[Any, ...]:
        return band_from_parts, (*self._parts(), self._span, self._tau, self._alpha, self._names)

    def __repr__(self) -> str:
        pieces = self.fit.knots.size + (1 if isinstance(self.fit, StepFunction) else -1)
        return (
            f"<Band on [{self._span[0]:.6g}, {self._span[1]:.6g}]: "
            f"fit of {max(pieces, 1)} pieces, {'' if self.guaranteed else 'not '}guaranteed"
            f"{'; it crosses, so do not rely on it' * bool(self.crossing)}>"
        )

    def _curves(self) -> Curves:
        return Curves(self.fit, self.lower, self.upper, self._span)

    def _parts(self) -> tuple[Curve, Curve, Curve, bool]:
        return self.fit, self.lower, self.upper, self.guaranteed


def band_from_parts(
    fit: Any,
    lower: Any,
    upper: Any,
    guaranteed: bool,
    span: tuple[float, float],
    tau: float | None = None,
    alpha: float | None = None,
    names: tuple[str, str] = ("x", "y"),
) -> Band:
    """Pickles name this function, so it keeps its name, place and arguments."""
    curves = fit._native, lower._native, upper._native
    native = (
        _core.Band(*curves, guaranteed)
        if isinstance(fit, StepFunction)
        else _core.CurvedBand(*curves)
    )
    return Band(native, span, tau, alpha, names)


def _curve(native: _core.StepFunction | _core.PiecewiseLinear) -> Curve:
    if isinstance(native, _core.StepFunction):
        return StepFunction._wrap(native)
    return PiecewiseLinear._wrap(native)


def span_of(x: Floats, counts: Floats | None = None) -> tuple[float, float]:
    x = x if counts is None else x[counts > 0]
    return float(x.min()), float(x.max())
