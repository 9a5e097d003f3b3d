"""Checking forecasts of a probability, or of a quantile, against what happened."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._calibration.words import calibration_report
from isobandit._checks.dependence import dependence
from isobandit._curves.intervals import IntervalSet, abridged
from isobandit._isotonic.band import Band, span_of
from isobandit._reporting.phrases import Column
from isobandit._reporting.report import sentences_of
from isobandit._support.inputs import Floats, as_column, as_counts, as_probability, name_of
from isobandit._support.warnings import Code, Concern, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 50
_Rows: TypeAlias = tuple[Floats, Floats | None]  # Forecasts, and their counts.


@dataclass(frozen=True, repr=False)
class Calibration:
    """What `check_calibration` returns.

    Attributes
    ----------
    band : Band
        For the true chance of the event, or the true quantile, given the forecast.
    too_high, too_low : IntervalSet
        The forecasts that lie above the band, and below it.
    score : float
        The mean Brier score, or pinball loss. It is miscalibration - discrimination + uncertainty.
    miscalibration, discrimination, uncertainty : float
        What a monotone recalibration would save; what that then saves over the best constant; and
        the score of that constant. They describe these rows, and have no level. All four are NaN in
        a pickle that did not keep them.
    """

    band: Band
    too_high: IntervalSet
    too_low: IntervalSet
    _alpha: float = field(compare=False)
    _counts: tuple[int, ...] = field(compare=False)  # Of forecasts, in equal bins of [0, 1].
    score: float = field(default=math.nan, compare=False)
    miscalibration: float = field(default=math.nan, compare=False)
    discrimination: float = field(default=math.nan, compare=False)
    uncertainty: float = field(default=math.nan, compare=False)
    _rows: _Rows | None = field(default=None, compare=False)
    _names: tuple[str, str] = field(default=("forecast", "outcome"), compare=False)
    _warned: tuple[Code, ...] = field(default=(), compare=False)

    def summary(self) -> str:
        """The sentences that ``isobandit calibration`` prints."""
        if self._rows is None:
            return f"{self._found().capitalize()}."
        x = Column(self._names[0], self._rows[0], counts=self._rows[1])
        return sentences_of(calibration_report(self, x, self._names[1], self._alpha))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the reliability diagram, and returns the axes."""
        from isobandit._calibration import picture

        curves = self.band._curves()
        wrong = self._wrong()
        if self.band.tau is None:
            return picture.plot_chances(curves, wrong, self._counts, self._alpha, self._names, ax)
        return picture.plot_quantiles(curves, wrong, self.band.tau, self._alpha, self._names, ax)

    def __repr__(self) -> str:
        doubt = self._doubt()
        return f"<Calibration: {self._found()}{f'; but {doubt}' if doubt else ''}>"

    def _found(self) -> str:
        found = [
            f"{side} on {abridged(where, 3)}" for side, where in self._wrong().items() if where
        ]
        return "; ".join(found) or "no forecast is proved wrong"

    def _wrong(self) -> dict[str, IntervalSet]:
        return {"too high": self.too_high, "too low": self.too_low}

    def _scores(self) -> dict[str, float]:
        names = ("score", "miscalibration", "discrimination", "uncertainty")
        return {name: getattr(self, name) for name in names}

    def _doubt(self) -> str | None:
        forecast, outcome = self._names
        if "swapped" in self._warned:
            return f"{forecast} and {outcome} look swapped"
        if self.band.crossing:
            return f"{outcome} does not rise with {forecast}"
        return "rows that are close in the input err together" if self._warned else None


def check_calibration(
    forecast: ArrayLike,
    outcome: ArrayLike,
    *,
    alpha: float = 0.05,
    tau: float | None = None,
    counts: ArrayLike | None = None,
) -> Calibration:
    """Finds the forecasts that are provably too high or too low.

    With probability 1 - `alpha`, the band holds the true chance at every forecast at once, and so
    no forecast is wrongly accused. It assumes that a higher forecast never means a lower chance,
    and that outcomes are independent given the forecasts, which several forecasts of one game are
    not. Finding nothing does not prove calibration: the band shows what is still possible.

    Parameters
    ----------
    forecast : array-like of shape (n,)
        Probabilities, from 0 to 1.
    outcome : array-like of shape (n,)
        1 where the event happened and 0 where not. A draw may count as a share between.
    tau : float, optional
        If given, the forecasts are of this quantile of the outcome, and both are any numbers.
    counts : array-like of whole numbers, optional
        Each row stands for that many independent ones.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> forecast = rng.random(20_000)
    >>> result = check_calibration(forecast, rng.random(20_000) < 0.25 + forecast / 2)
    >>> 0.9 in result.too_high, 0.1 in result.too_low
    (True, True)
    """
    xs = as_column("forecast", forecast)
    ys = as_column("outcome", outcome)
    alpha = as_probability("alpha", alpha)
    rows = as_counts(counts, ys.size)
    tau = None if tau is None else as_probability("tau", tau)
    native, high, low = _core.check_calibration(xs, ys, tau=tau, alpha=alpha, counts=rows)
    if rows is not None:
        xs, ys, rows = (column[rows > 0] for column in (xs, ys, rows))
    band = Band(native, span_of(xs), tau, alpha)
    concerns = list(_concerns(band, xs, ys, is_in_order=rows is None))
    warn(concerns)
    return Calibration(
        band,
        IntervalSet._wrap(high),
        IntervalSet._wrap(low),
        alpha,
        _histogram(xs, rows) if tau is None else (),
        *_score_and_parts(band, xs, ys, rows),
        _rows=(xs.copy(), rows),
        _names=(name_of(forecast, "forecast"), name_of(outcome, "outcome")),
        _warned=tuple(concern.code for concern in concerns),
    )


def _score_and_parts(
    band: Band, forecast: Floats, outcome: Floats, counts: Floats | None
) -> tuple[float, float, float, float]:
    """The CORP decomposition of Dimitriadis, Gneiting and Jordan (2021)."""

    def score(stated: Floats | float) -> float:
        error = outcome - stated
        losses = error**2 if band.tau is None else error * (band.tau - (error < 0))
        return float(np.average(losses, weights=counts))

    if band.tau is None:
        constant = np.average(outcome, weights=counts)
    else:
        constant = Column("", outcome, counts=counts).quantiles([band.tau])[0]
    given = score(forecast)
    fitted = score(band.fit(forecast))
    flat = score(constant)
    return given, max(given - fitted, 0.0), max(flat - fitted, 0.0), flat


def _histogram(forecast: Floats, counts: Floats | None) -> tuple[int, ...]:
    # Rounded forecasts lie on the bins' edges, where binary fractions would scatter them.
    bins = np.minimum(forecast * _BINS + 1e-6, _BINS - 1).astype(np.intp)
    return tuple(map(int, np.bincount(bins, counts, minlength=_BINS)))


def _concerns(
    band: Band, forecast: Floats, outcome: Floats, *, is_in_order: bool
) -> Iterator[Concern]:
    if band.tau is None and _is_binary(forecast) and not _is_binary(outcome):
        yield Concern(
            "swapped",
            "every forecast is 0 or 1 and the outcomes are not, so the two look swapped; the "
            "forecast comes first, unlike in scikit-learn",
        )
    elif band.crossing:
        yield Concern(
            "outcome-direction",
            f"the band crosses on {abridged(band.crossing)}: higher forecasts go with lower "
            "outcomes, so no claim can be trusted; is the outcome coded the other way round?",
        )
    elif is_in_order:
        yield from dependence(forecast, outcome, band.fit, band.tau)


def _is_binary(values: Floats) -> bool:
    return bool(values[0] in (0, 1) and ((values == 0) | (values == 1)).all())
