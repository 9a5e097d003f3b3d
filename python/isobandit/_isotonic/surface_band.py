"""The band for two or three covariates."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from isobandit._checks.caveats import doubts_among
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.band import verdict_of
from isobandit._reporting.phrases import about
from isobandit._support.warnings import Code

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, repr=False)
class SurfaceBand:
    """A fitted surface between two that bound the true one at every point at once.

    Attributes
    ----------
    fit, lower, upper : Surface
        The estimate, and the bounds below and above it.
    tau : float or None
        The quantile, or None for a mean.
    alpha : float
        The chance that the true surface leaves the band anywhere.
    """

    fit: Surface
    lower: Surface
    upper: Surface
    tau: float | None
    alpha: float
    _crosses: bool = field(compare=False)
    _spans: tuple[tuple[float, float], ...] = field(compare=False)  # Of each covariate.
    _outcome: str = field(compare=False)
    _doubts: tuple[Code, ...] = field(default=(), compare=False)  # Warnings that void the level.
    _subject: str = field(default="", compare=False)  # As in `Band`.

    @property
    def guaranteed(self) -> bool:
        """Whether no check found the method's assumptions broken. They prove its level."""
        return not self._doubts and not self.crosses

    @property
    def crosses(self) -> bool:
        """Whether lower > upper anywhere. If so, rely on none of it."""
        return self._crosses

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """For two covariates: draws the fit's contours, and returns its axes.

        With no `ax`, a new figure has the lower and the upper surface too, on either side.
        """
        from isobandit._plots.surfaces import Surfaces, plot_surface

        if len(self._spans) != 2:
            raise ValueError(f"only two covariates can be drawn, not {len(self._spans)}")
        covariates = self.fit._names or ("x[0]", "x[1]")
        names = (*covariates, about(self._outcome, self._subject))
        surfaces = Surfaces(self.fit, self.lower, self.upper, self.crosses, self._spans, names)
        return plot_surface(surfaces, ax)

    def __repr__(self) -> str:
        verdict = verdict_of(self.guaranteed, self.crosses, self._doubts)
        return (
            f"<{about('SurfaceBand', self._subject)} of {len(self._spans)} covariates, {verdict}>"
        )

    def _doubted(self, codes: Iterable[Code]) -> "SurfaceBand":
        """The same band, after these warnings."""
        return replace(self, _doubts=doubts_among([*self._doubts, *codes]))

    def _of_own(self, target: Target, subject: str) -> "SurfaceBand":
        """As in `Band`."""
        return replace(self, tau=target.quantile, _subject=subject)

    def _named(self, names: tuple[str, ...] | None) -> "SurfaceBand":
        fit, lower, upper = (side._named(names) for side in (self.fit, self.lower, self.upper))
        return replace(self, fit=fit, lower=lower, upper=upper)
