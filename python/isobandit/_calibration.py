"""Checking forecasts of probabilities against what happened."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._bands import Band
from isobandit._curves.intervals import IntervalSet, abridged
from isobandit._inputs import as_column, as_probability
from isobandit._warnings import Concern, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS = 50


@dataclass(frozen=True, repr=False)
class Calibration:
    """What `check_calibration` returns.

    Attributes
    ----------
    band : Band
        For the true chance of the event, given the forecast.
    too_high, too_low : IntervalSet
        The forecasts that lie above the band, and below it.
    """

    band: Band
    too_high: IntervalSet
    too_low: IntervalSet
    _alpha: float = field(compare=False)
    _counts: tuple[int, ...] = field(compare=False)  # Of forecasts, in equal bins of [0, 1].

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the reliability diagram, and returns the axes."""
        from isobandit._plots import plot_calibration

        wrong = {"too high": self.too_high, "too low": self.too_low}
        return plot_calibration(self.band._curves(), wrong, self._counts, self._alpha, ax)

    def __repr__(self) -> str:
        wrong = {"high": self.too_high, "low": self.too_low}
        found = [f"too {side} on {abridged(where, 3)}" for side, where in wrong.items() if where]
        return f"<Calibration: {'; '.join(found) or 'no forecast is proved wrong'}>"


def check_calibration(
    forecast: ArrayLike, outcome: ArrayLike, *, alpha: float = 0.05
) -> Calibration:
    """Finds the forecasts of a probability that are provably too high or too low.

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

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> forecast = rng.random(20_000)
    >>> result = check_calibration(forecast, rng.random(20_000) < 0.25 + forecast / 2)
    >>> 0.9 in result.too_high, 0.1 in result.too_low
    (True, True)
    """
    xs, alpha = as_column("forecast", forecast), as_probability("alpha", alpha)
    native, high, low = _core.check_calibration(xs, as_column("outcome", outcome), alpha=alpha)
    band = Band(native, (float(xs.min()), float(xs.max())))
    if band.crossing:
        message = (
            f"the band crosses on {abridged(band.crossing)}: higher forecasts go with lower "
            "chances, so no claim can be trusted; is the outcome coded the other way round?"
        )
        warn([Concern("outcome-direction", message)])
    # Rounded forecasts lie on the bins' edges, where binary fractions would scatter them.
    bins = np.minimum(xs * _BINS + 1e-6, _BINS - 1).astype(np.intp)
    counts = tuple(np.bincount(bins, minlength=_BINS).tolist())
    return Calibration(band, IntervalSet._wrap(high), IntervalSet._wrap(low), alpha, counts)
