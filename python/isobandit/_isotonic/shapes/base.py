"""What every shape can do."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic, Literal, TypeAlias, TypeVar

from isobandit._curves.steps import Curve
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import Bounds, as_bounds, as_flag
from isobandit._support.warnings import Code, Concern
from isobandit._support.wording import Wording

Curvature: TypeAlias = Literal["convex", "concave"] | None
Increasing: TypeAlias = bool | Sequence[bool] | None

_Band = TypeVar("_Band", Band, SurfaceBand)


class Shape(ABC, Generic[_Band]):
    """It is made from the public arguments, and refuses those that it does not take."""

    def __init__(self, bounds: Bounds) -> None:
        self.bounds = as_bounds(bounds)

    @abstractmethod
    def fit(
        self, sample: Sample, target: Target, threads: int = 1
    ) -> tuple[Curve | Surface, Iterator[Concern]]:
        """The fit, and the signs that the sample has another shape."""

    @abstractmethod
    def require_level(
        self, method: Method, *, is_censored: bool, is_clustered: bool = False
    ) -> None:
        """Refuses a band that would have no level under this shape."""

    @abstractmethod
    def band(
        self, sample: Sample, method: Method, target: Target, alpha: float, threads: int = 1
    ) -> _Band:
        """For a `method` that `require_level` accepts, and the `target` of that method."""

    @abstractmethod
    def concerns(
        self, band: _Band, sample: Sample, method: Method, target: Target
    ) -> Iterator[Concern]:
        """The signs that a band contradicts this shape, or says nothing."""


class ShapeOfCurve(Shape[Band]):
    """A shape for one covariate."""

    def concerns(
        self, band: Band, sample: Sample, method: Method, target: Target
    ) -> Iterator[Concern]:
        yield from self._contradictions(band, sample, target)
        low, high = method._known_range()
        lowest = max(self.bounds[0], low)
        highest = min(self.bounds[1], high)
        if band._spans_all_of(lowest, highest):
            is_unbounded = math.isinf(lowest) and math.isinf(highest)
            extent = "infinite" if is_unbounded else "no tighter than the bounds"
            yield too_few_rows(method, extent, "rows" if sample.clusters is None else "clusters")
        yield from method._concerns(is_guaranteed=band._has_level)

    @abstractmethod
    def _contradictions(self, band: Band, sample: Sample, target: Target) -> Iterator[Concern]:
        """The signs that the sample has another shape."""


def crossing_concern(code: Code, band: Band, assumed: str, cause: str = "") -> Concern:
    template = "the band crosses on {places}: the data contradict a {assumed} curve{cause}"
    ending = f"; {cause}" if cause else ""
    places = band._crossed_places()
    return Concern(code, Wording(template, places=places, assumed=assumed, cause=ending))


def as_direction(increasing: Increasing) -> bool:
    if increasing is None:
        raise TypeError("increasing must be True or False; it may be None only with curvature")
    return as_flag("increasing", increasing)


def direction_name(increasing: bool) -> str:
    return "increasing" if increasing else "decreasing"


def require_window_tests(method: Method, option: str) -> None:
    if not method._tests_windows:
        raise ValueError(f"{option} needs SignBand or RangeBand; {method} has no level with it")


def no_clusters_with(shape: str) -> ValueError:
    """`shape` is a template."""
    return ValueError(
        Wording(
            "{clusters} cannot go with " + shape + ": no such band is proved. If each cluster lies "
            "at one x, give {runs} instead, for the typical one"
        )
    )


def too_few_rows(method: Method, extent: str, units: str = "rows") -> Concern:
    cause = "this tau and alpha" if method._tests_windows else "the method's constants"
    return Concern(
        "too-few-rows", f"the band is {extent} everywhere: there are too few {units} for {cause}"
    )
