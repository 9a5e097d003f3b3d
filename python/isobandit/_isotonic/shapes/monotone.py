"""The paper's shape: a curve of one covariate that only rises, or only falls."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from isobandit import _core
from isobandit._checks.counts import SAMPLING_WEIGHTS, may_be_weights
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve, StepFunction
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import misfit
from isobandit._isotonic.shapes.base import (
    ShapeOfCurve,
    crossing_concern,
    direction_name,
    require_window_tests,
)
from isobandit._support.inputs import Bounds, as_bounds, as_flag
from isobandit._support.warnings import Concern

_RISING = _core.Shape(True, *as_bounds(None))


def native_shape(increasing: bool, bounds: Bounds) -> _core.Shape:
    """From the public arguments. To make one is much of a short fit, so the default is kept."""
    if increasing is True and bounds is None:
        return _RISING
    return _core.Shape(as_flag("increasing", increasing), *as_bounds(bounds))


class Monotone(ShapeOfCurve):
    def __init__(self, increasing: bool = True, bounds: Bounds = None) -> None:
        self.increasing = as_flag("increasing", increasing)
        super().__init__(bounds)
        self.native = native_shape(self.increasing, None if bounds is None else self.bounds)

    def fit(
        self, sample: Sample, target: Target, threads: int = 1
    ) -> tuple[Curve, Iterator[Concern]]:
        if target.is_mean:
            native = _core.fit_mean(sample.x, sample.y, shape=self.native, weights=sample.weights)
            steps = StepFunction._wrap(native)
        else:
            (steps,) = self.quantile_fits(sample, [target.tau], threads)
        return steps, misfit.wrong_direction(sample, steps, self.increasing)

    def quantile_fits(
        self, sample: Sample, taus: Sequence[float], threads: int
    ) -> list[StepFunction]:
        natives = _core.fit_quantiles(
            sample.x,
            sample.y,
            taus=np.array(taus),
            shape=self.native,
            weights=sample.weights,
            threads=threads,
        )
        return [StepFunction._wrap(native) for native in natives]

    def require_level(
        self, method: Method, *, is_censored: bool, is_clustered: bool = False
    ) -> None:
        if is_clustered:
            require_window_tests(method, "clusters")
        if is_censored:
            require_window_tests(method, "censored")

    def band(
        self, sample: Sample, method: Method, target: Target, alpha: float, threads: int = 1
    ) -> Band:
        build = method._native().band
        if sample.censored is not None:
            build = partial(method._native().censored, flags=sample.censored)
        native = build(
            sample.x,
            sample.y,
            tau=target.tau,
            alpha=alpha,
            shape=self.native,
            threads=threads,
            counts=sample.counts,
            clusters=None if sample.clusters is None else sample.clusters.native,
        )
        return Band._of_sample(native, sample, target, alpha)

    def _contradictions(self, band: Band, sample: Sample, target: Target) -> Iterator[Concern]:
        if not band.crosses:
            return
        cause = f"is it {direction_name(not self.increasing)}?"
        if may_be_weights(sample.x, sample.y, sample.counts, self.increasing):
            cause = SAMPLING_WEIGHTS
        assumed = f"monotone {direction_name(self.increasing)}"
        yield crossing_concern("falls" if self.increasing else "rises", band, assumed, cause)


class Smoothed(Monotone):
    """The same shape, but its fit joins the centres of the steps by lines."""

    def fit(
        self, sample: Sample, target: Target, threads: int = 1
    ) -> tuple[Curve, Iterator[Concern]]:
        native = _core.fit_smooth(
            sample.x, sample.y, tau=target.quantile, shape=self.native, weights=sample.weights
        )
        return PiecewiseLinear._wrap(native), self._concerns_of_steps(sample, target, threads)

    def _concerns_of_steps(self, sample: Sample, target: Target, threads: int) -> Iterator[Concern]:
        """Only steps show where a fit is flat. They are fitted only if the concerns are read."""
        _, concerns = super().fit(sample, target, threads)
        yield from concerns
