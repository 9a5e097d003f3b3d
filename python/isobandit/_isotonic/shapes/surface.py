"""A surface that is monotone in each of several covariates."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from isobandit import _core
from isobandit._checks.caveats import doubts_among
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import long_fits, misfit
from isobandit._isotonic.shapes.base import (
    Increasing,
    Shape,
    as_direction,
    no_clusters_with,
    require_window_tests,
    too_few_rows,
)
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import Bounds, as_flag
from isobandit._support.warnings import Concern, warn_the_user
from isobandit._support.wording import Wording

MOST_FOR_A_BAND = 3


class MonotoneSurface(Shape[SurfaceBand]):
    def __init__(self, width: int, increasing: Increasing, bounds: Bounds) -> None:
        self.increasing = _as_directions(increasing, width)
        super().__init__(bounds)
        self.native = _core.SurfaceShape(self.increasing, *self.bounds)

    def fit(
        self, sample: Sample, target: Target, threads: int = 1
    ) -> tuple[Surface, Iterator[Concern]]:
        told = self.forewarn(sample, target)
        surface = self._fitted(sample, target)
        found = misfit.wrong_directions(sample, surface, target, self.increasing)
        return surface, (concern for concern in found if concern not in told)

    def forewarn(self, sample: Sample, target: Target) -> list[Concern]:
        """Warns at once of what should not wait for a long fit, and returns those warnings."""
        width = len(self.increasing)
        if width < 3 or sample.y.size <= long_fits.QUICK_ROWS:
            return []
        points = _core.distinct_points(sample.x, sample.y, shape=self.native, weights=sample.masses)
        pilot = long_fits.pilot_of(sample)
        concerns = [
            *misfit.wrong_directions(pilot, self._fitted(pilot, target), target, self.increasing),
            *long_fits.likely_time(points, width),
        ]
        for concern in concerns:
            warn_the_user(concern)
        return concerns

    def _fitted(self, sample: Sample, target: Target) -> Surface:
        native = _core.fit_surface(
            sample.x, sample.y, tau=target.quantile, shape=self.native, weights=sample.weights
        )
        return Surface(native, sample.covariate_names)

    def require_level(
        self, method: Method, *, is_censored: bool, is_clustered: bool = False
    ) -> None:
        if is_clustered:
            raise no_clusters_with("several covariates")
        if is_censored:
            raise needs_one_covariate("censored", len(self.increasing))
        require_window_tests(method, "a second covariate")

    def band(
        self, sample: Sample, method: Method, target: Target, alpha: float, threads: int = 1
    ) -> SurfaceBand:
        # The core refuses a band in more covariates, and that comes first.
        told = self.forewarn(sample, target) if sample.width == MOST_FOR_A_BAND else []
        fit, lower, upper, crosses = _core.surface_band(
            sample.x,
            sample.y,
            method._native(),
            tau=target.tau,
            alpha=alpha,
            shape=self.native,
            counts=sample.counts,
        )
        return SurfaceBand(
            fit=Surface(fit, sample.covariate_names),
            lower=Surface(lower, sample.covariate_names),
            upper=Surface(upper, sample.covariate_names),
            tau=target.quantile,
            alpha=alpha,
            _crosses=crosses,
            _spans=sample.spans(),
            _outcome=sample.names[1],
            _doubts=doubts_among(concern.code for concern in told),
        )

    def concerns(
        self, band: SurfaceBand, sample: Sample, method: Method, target: Target
    ) -> Iterator[Concern]:
        if band.crosses:
            yield Concern(
                "shape",
                "the band crosses: the data contradict a surface that is monotone in these "
                "directions",
            )
        if not band.lower._has_anchors() and not band.upper._has_anchors():
            yield too_few_rows(method, "of no use")


def needs_one_covariate(argument: str, width: int) -> ValueError:
    """The refusal of an argument that only a curve takes."""
    template = "{" + argument + "} needs one covariate, but {x} {has} {width}"
    return ValueError(Wording(template, width=width))


def _as_directions(increasing: Increasing, width: int) -> list[bool]:
    if not isinstance(increasing, (list, tuple, np.ndarray)):
        return [as_direction(increasing)] * width
    if len(increasing) != width:
        raise ValueError(
            f"increasing must be one bool, or one for each of {width} covariates, "
            f"got {len(increasing)}"
        )
    return [as_flag(f"increasing[{j}]", each) for j, each in enumerate(increasing)]
