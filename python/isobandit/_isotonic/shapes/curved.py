"""A curve of one covariate that bends only one way."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from isobandit import _core
from isobandit._curves.intervals import IntervalSet, Places
from isobandit._curves.linear import PiecewiseLinear
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import misfit
from isobandit._isotonic.shapes.base import (
    Increasing,
    ShapeOfCurve,
    crossing_concern,
    direction_name,
    no_clusters_with,
    require_window_tests,
)
from isobandit._support.inputs import Bounds, as_flag
from isobandit._support.warnings import Concern
from isobandit._support.wording import Wording


class Curved(ShapeOfCurve):
    def __init__(self, curvature: str, increasing: Increasing, bounds: Bounds) -> None:
        if not isinstance(curvature, str) or curvature not in ("convex", "concave"):
            raise ValueError(
                f'curvature must be "convex", "concave" or None, got {curvature!r:.60}'
            )
        self.curvature = curvature
        self.increasing = None if increasing is None else as_flag("increasing", increasing)
        super().__init__(bounds)
        self.native = _core.CurvedShape(curvature == "convex", self.increasing, *self.bounds)

    def fit(
        self, sample: Sample, target: Target, threads: int = 1
    ) -> tuple[PiecewiseLinear, Iterator[Concern]]:
        native = _core.fit_curved(
            sample.x, sample.y, tau=target.quantile, shape=self.native, weights=sample.weights
        )
        lines = PiecewiseLinear._wrap(native)
        return lines, misfit.wrong_curvature(sample, lines, target, self.curvature, self.increasing)

    def require_level(
        self, method: Method, *, is_censored: bool, is_clustered: bool = False
    ) -> None:
        if is_clustered:
            raise no_clusters_with("{curvature}")
        if is_censored:
            raise ValueError(Wording("give {censored} or {curvature}, not both"))
        require_window_tests(method, "curvature")

    def band(
        self, sample: Sample, method: Method, target: Target, alpha: float, threads: int = 1
    ) -> Band:
        native = _core.curved_band(
            sample.x,
            sample.y,
            method._native(),
            tau=target.tau,
            alpha=alpha,
            shape=self.native,
            counts=sample.counts,
        )
        return Band._of_sample(native, sample, target, alpha)

    def _contradictions(self, band: Band, sample: Sample, target: Target) -> Iterator[Concern]:
        assumed = self.curvature
        if self.increasing is not None:
            assumed += f", {direction_name(self.increasing)}"
        if band.crosses:
            yield crossing_concern("shape", band, assumed)
        elif (stretch := misfit.missed_stretch(sample, band.fit, target)) is not None:
            best = (
                "the best one" if np.isinf(self.bounds).all() else "the best one within the bounds"
            )
            template = "the data contradict a {assumed} curve: {best} misses them on {places}"
            places = Places(IntervalSet([stretch]))
            yield Concern("shape", Wording(template, assumed=assumed, best=best, places=places))
