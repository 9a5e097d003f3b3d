"""What `band` has read, and what it has found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from isobandit import Band, Surface, SurfaceBand
from isobandit._checks.caveats import caveat_of
from isobandit._curves.steps import Curve
from isobandit._data.target import Target
from isobandit._reporting.phrases import Column
from isobandit._support.inputs import Bools, Floats


@dataclass(frozen=True)
class Observations:
    xs: Sequence[Column]  # The covariates. Each holds the rows' counts, if they have any.
    y: Column
    censored: Bools | None
    blanks: Sequence[Column] = ()  # Covariates of the rows skipped for want of y, if there are any.

    @cached_property
    def places(self) -> Floats:
        """One column, or a table of several."""
        if len(self.xs) == 1:
            return self.xs[0].values
        return np.column_stack([x.values for x in self.xs])

    @property
    def counts(self) -> Floats | None:
        return self.xs[0].counts

    def only(self, kept: Bools) -> Observations:
        censored = None if self.censored is None else self.censored[kept]
        return Observations([x.only(kept) for x in self.xs], self.y.only(kept), censored)


class Fallback(NamedTuple):
    """What holds if a condition of the main bands does not."""

    supposition: str
    bands: Mapping[Target, Band]


@dataclass(frozen=True)
class Results:
    rows: Observations
    bands: Mapping[Target, Band | SurfaceBand]
    fits: Mapping[Target, Curve | Surface]  # Each band's own, or with --smooth another.
    conditions: Sequence[str]  # What the bands assume beyond a monotone curve.
    fallbacks: Sequence[Fallback]

    @property
    def caveat(self) -> str | None:
        """Why the bands cannot be relied on, if so."""
        return caveat_of(code for band in self.bands.values() for code in band._doubts)

    @property
    def outcome(self) -> str:
        """Its name. With timeouts, nothing is known of what a mean has beyond its range."""
        y = self.rows.y
        limits = next(iter(self.bands)).mean_range
        if self.rows.censored is None or limits is None:
            return y.name
        return f"{y.name} capped at {y.unit.in_full(limits[1])}"

    def curves(self) -> dict[Target, tuple[Band, Curve]]:
        """Each band and fit, for one covariate."""
        return {
            target: (band, fit)
            for target, band in self.bands.items()
            if isinstance(band, Band) and not isinstance(fit := self.fits[target], Surface)
        }
