"""The band for two or three covariates."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from isobandit._curves.surfaces import Surface
from isobandit._isotonic.band import CROSSES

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

    @property
    def guaranteed(self) -> bool:
        """Whether the level is proved, given the assumptions of the method."""
        return True

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """For two covariates: draws the fit's contours, and the band around the middle one."""
        from isobandit._plots.surfaces import plot_surface

        if len(self._spans) != 2:
            raise ValueError(f"only two covariates can be drawn, not {len(self._spans)}")
        covariates = self.fit._names or ("x[0]", "x[1]")
        surfaces = (self.fit, self.lower, self.upper)
        names = (*covariates, self._outcome)
        return plot_surface(surfaces, self._spans, names, ax, crosses=self._crosses)

    def __repr__(self) -> str:
        verdict = f"guaranteed{CROSSES}" if self._crosses else "guaranteed"
        return f"<SurfaceBand of {len(self._spans)} covariates, {verdict}>"
