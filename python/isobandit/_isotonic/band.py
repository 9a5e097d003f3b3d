"""The band of a curve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._checks.caveats import caveat_of, doubts_among
from isobandit._curves.intervals import IntervalSet, Places, shown_apart
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve, Curves, StepFunction
from isobandit._data.target import Target
from isobandit._isotonic.sample import Sample
from isobandit._reporting.phrases import about
from isobandit._support.inputs import Floats, as_column, as_finite, as_number
from isobandit._support.warnings import Code

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Band:
    """A fitted curve between two that bound the true curve at every x at once.

    The curves are `StepFunction`s, or with `curvature` `PiecewiseLinear`. Bands are immutable, and
    come from `confidence_band`, or from `from_curves`.
    """

    __slots__ = ("_alpha", "_crosses", "_doubts", "_names", "_native", "_span", "_subject", "_tau")

    def __init__(
        self,
        native: _core.Band | _core.CurvedBand,
        span: tuple[float, float],
        tau: float | None = None,
        alpha: float | None = None,
        names: tuple[str, str] = ("x", "y"),
        doubts: tuple[Code, ...] = (),
        subject: str = "",
    ) -> None:
        self._native = native
        self._crosses: bool | None = None  # Until it is asked for.
        self._doubts = doubts  # The warnings that void its guarantee.
        self._subject = subject  # Such as "in a typical run", if the curve is not simply a row's.
        self._tau = tau
        self._names = names
        self._alpha = alpha if self._has_level else None
        self._span = span  # The least and the greatest x of the data.

    @classmethod
    def from_curves(cls, fit: StepFunction, lower: StepFunction, upper: StepFunction) -> Band:
        """A band of your own, for `Regions.narrowed` or `EpochElimination`. It is not `guaranteed`.

        Each curve holds on the whole line, so make a bound infinite wherever it says nothing.
        `table` and `plot` run from the first knot to the last, or over [0, 1] if there is none.

        Examples
        --------
        >>> fit = StepFunction([0.5], [1, 3])
        >>> lower = StepFunction([0.6], [-np.inf, 2])
        >>> upper = StepFunction([0.4], [2, np.inf], right_continuous=False)
        >>> print(Band.from_curves(fit, lower, upper).above(1.5))
        [0.6, inf)
        """
        for name, curve in {"fit": fit, "lower": lower, "upper": upper}.items():
            if not isinstance(curve, StepFunction):
                raise TypeError(f"{name} must be a StepFunction, got {curve!r:.60}")
        knots = np.concatenate([fit.knots, lower.knots, upper.knots])
        span = (float(knots.min()), float(knots.max())) if knots.size else (0.0, 1.0)
        return cls(_native_band(fit, lower, upper, guaranteed=False), span)

    @classmethod
    def _of_sample(
        cls, native: _core.Band | _core.CurvedBand, sample: Sample, target: Target, alpha: float
    ) -> Band:
        (span,) = sample.spans()
        return cls(native, span, target.quantile, alpha, sample.names, subject=sample.subject)

    @property
    def tau(self) -> float | None:
        """The quantile. It is None for a mean, and if a saved band did not keep it."""
        return self._tau

    @property
    def alpha(self) -> float | None:
        """The chance of missing the curve. None if the method has no level, or it was not kept."""
        return self._alpha

    @property
    def fit(self) -> Curve:
        """The estimate of the curve: the paper's θ̂."""
        return _curve(self._native.fit)

    @property
    def lower(self) -> Curve:
        """The paper's L. Without `bounds`, it is -inf where the data say nothing."""
        return _curve(self._native.lower)

    @property
    def upper(self) -> Curve:
        """The paper's U. Without `bounds`, it is inf where the data say nothing."""
        return _curve(self._native.upper)

    @property
    def guaranteed(self) -> bool:
        """Whether the method's level is proved, and no check found its assumptions broken."""
        return self._has_level and not self._doubts and not self.crosses

    @property
    def crosses(self) -> bool:
        """Whether lower > upper anywhere. If so, rely on none of it."""
        if self._crosses is None:
            self._crosses = self._native.crosses()
        return self._crosses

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
        return self._native.mean_width(as_number("lo", lo), as_number("hi", hi))

    def table(self, x: ArrayLike | None = None) -> dict[str, Floats]:
        """The columns x, fit, lower and upper, for ``pd.DataFrame`` or ``pl.DataFrame``.

        By default x holds the ends of the data and every knot between them.
        """
        if x is None:
            x = np.unique(self._curves().knots)
        elif np.isscalar(x):
            x = np.atleast_1d(x)
        points = as_column("x", x).copy()
        return {
            "x": points,
            "fit": self.fit(points),
            "lower": self.lower(points),
            "upper": self.upper(points),
        }

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the fit and the band over the range of the data, and returns the axes."""
        from isobandit._plots.bands import plot_band

        x, y = self._names
        return plot_band(self._curves(), (x, about(y, self._subject)), self.crosses, ax)

    def __eq__(self, other: object) -> bool:
        return self._parts() == other._parts() if isinstance(other, Band) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._parts())

    def __getstate__(self) -> dict[str, Any]:
        return {
            "parts": self._parts(),
            "span": self._span,
            "tau": self._tau,
            "alpha": self._alpha,
            "names": self._names,
            "doubts": self._doubts,
            "subject": self._subject,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        native = _native_band(*state["parts"])
        doubts = state.get("doubts", ())
        subject = state.get("subject", "")
        Band.__init__(
            self,
            native,
            state["span"],
            state["tau"],
            state["alpha"],
            state["names"],
            doubts,
            subject,
        )

    def __repr__(self) -> str:
        knots = self.fit.knots.size
        pieces = knots + 1 if isinstance(self.fit, StepFunction) else max(knots - 1, 1)
        first, last = shown_apart(*self._span, digits=6)
        verdict = verdict_of(self.guaranteed, self.crosses, self._doubts)
        kind = about("Band", self._subject)
        return f"<{kind} on [{first}, {last}]: fit of {pieces} pieces, {verdict}>"

    @property
    def _has_level(self) -> bool:
        """Whether the level is proved, given the assumptions of the method."""
        return not isinstance(self._native, _core.Band) or self._native.guaranteed

    def _doubted(self, codes: Iterable[Code]) -> Band:
        """The same band, after these warnings."""
        doubts = doubts_among([*self._doubts, *codes])
        if doubts == self._doubts:
            return self
        return Band(
            self._native, self._span, self._tau, self._alpha, self._names, doubts, self._subject
        )

    def _of_own(self, target: Target, subject: str) -> Band:
        """The same band, said to be of clusters that each gave their own `target`."""
        return Band(
            self._native,
            self._span,
            target.quantile,
            self._alpha,
            self._names,
            self._doubts,
            subject,
        )

    def _spans_all_of(self, lowest: float, highest: float) -> bool:
        """Whether it is no narrower than that anywhere."""
        native = self._native
        return bool(
            native.lower.values().max() == lowest and native.upper.values().min() == highest
        )

    def _crossed_places(self) -> Places:
        """Beyond the data, a crossing only repeats what they show."""
        return Places(self.crossing & IntervalSet([self._span]) or self.crossing)

    def _curves(self) -> Curves:
        return Curves(self.fit, self.lower, self.upper, self._span)

    def _parts(self) -> tuple[Curve, Curve, Curve, bool]:
        return self.fit, self.lower, self.upper, self._has_level


def verdict_of(is_guaranteed: bool, crosses: bool, doubts: Iterable[Code]) -> str:
    """For the repr of any band."""
    if is_guaranteed:
        return "guaranteed"
    cause = "it crosses" if crosses else caveat_of(doubts)
    return f"not guaranteed; {cause}, so do not rely on it" if cause else "not guaranteed"


def band_from_parts(
    fit: Curve,
    lower: Curve,
    upper: Curve,
    guaranteed: bool,
    span: tuple[float, float],
    tau: float | None = None,
    alpha: float | None = None,
    names: tuple[str, str] = ("x", "y"),
) -> Band:
    """Older pickles name this function, so it keeps its name and its arguments."""
    return Band(_native_band(fit, lower, upper, guaranteed), span, tau, alpha, names)


def _native_band(
    fit: Curve, lower: Curve, upper: Curve, guaranteed: bool
) -> _core.Band | _core.CurvedBand:
    match fit, lower, upper:
        case StepFunction(), StepFunction(), StepFunction():
            return _core.Band(fit._native, lower._native, upper._native, guaranteed)
        case PiecewiseLinear(), PiecewiseLinear(), PiecewiseLinear():
            return _core.CurvedBand(fit._native, lower._native, upper._native)
    raise TypeError("a band's three curves must be of one kind")


def _curve(native: _core.StepFunction | _core.PiecewiseLinear) -> Curve:
    if isinstance(native, _core.StepFunction):
        return StepFunction._wrap(native)
    return PiecewiseLinear._wrap(native)
