"""What `check_calibration` returns."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from isobandit._calibration.words import calibration_report
from isobandit._checks.caveats import caveat_of
from isobandit._curves.intervals import IntervalSet, abridged
from isobandit._data.target import MEAN, Target
from isobandit._isotonic.band import Band
from isobandit._reporting.phrases import Column, about
from isobandit._reporting.report import sentences_of
from isobandit._support.inputs import Floats
from isobandit._support.publishing import public
from isobandit._support.warnings import Code

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@public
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
    # The forecasts, and how many each stands for.
    _rows: tuple[Floats, Floats | None] | None = field(default=None, compare=False)
    _names: tuple[str, str] = field(default=("forecast", "outcome"), compare=False)
    _warned: tuple[Code, ...] = field(default=(), compare=False)

    def summary(self) -> str:
        """The sentences that ``isobandit calibration`` prints."""
        if self._rows is None:
            return f"{self._in_brief().capitalize()}."
        forecast, outcome = self._names
        values, counts = self._rows
        x = Column(forecast, values, counts=counts)
        return sentences_of(calibration_report(self, x, outcome, self._alpha))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the reliability diagram, and returns the axes."""
        from isobandit._calibration import picture

        curves = self.band._curves()
        wrong = self._wrong()
        if self._target.is_mean:
            ax = picture.plot_chances(curves, wrong, self._counts, self._alpha, self._names, ax)
        else:
            ax = picture.plot_quantiles(curves, wrong, self._target, self._alpha, self._names, ax)
        picture.say_whose(ax, self.band._subject)
        return ax

    def __repr__(self) -> str:
        found = self._in_brief()
        if caveat := self._caveat():
            found += f"; but {caveat}"
        return f"<{about('Calibration', self.band._subject)}: {found}>"

    @property
    def _target(self) -> Target:
        """What the forecasts are of."""
        return MEAN if self.band.tau is None else Target(tau=self.band.tau)

    def _in_brief(self) -> str:
        found = [
            f"{side} on {abridged(where, 3)}" for side, where in self._wrong().items() if where
        ]
        return "; ".join(found) or "no forecast is proved wrong"

    def _wrong(self) -> dict[str, IntervalSet]:
        return {"too high": self.too_high, "too low": self.too_low}

    def _scores(self) -> dict[str, float]:
        names = ("score", "miscalibration", "discrimination", "uncertainty")
        return {name: getattr(self, name) for name in names}

    def _caveat(self) -> str | None:
        """Why the result cannot be relied on, if so."""
        forecast, outcome = self._names
        if "swapped" in self._warned:
            return f"{forecast} and {outcome} look swapped"
        if self.band.crosses:
            return f"the data contradict that {outcome} rises with {forecast}"
        return caveat_of(self._warned)
