"""What `band` has read, and what it has found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isobandit import Band, Surface, SurfaceBand
from isobandit._curves.steps import Curve
from isobandit._data.target import Target
from isobandit._reporting.phrases import Column
from isobandit._support.inputs import Bools, Floats


@dataclass(frozen=True)
class Observations:
    xs: Sequence[Column]  # The covariates. Each holds the rows' counts, if they have any.
    y: Column
    censored: Bools | None

    @cached_property
    def places(self) -> Floats:
        """One column, or a table of several."""
        if len(self.xs) == 1:
            return self.xs[0].values
        return np.column_stack([x.values for x in self.xs])

    @property
    def counts(self) -> Floats | None:
        return self.xs[0].counts


@dataclass(frozen=True)
class Results:
    rows: Observations
    bands: Mapping[Target, Band | SurfaceBand]
    fits: Mapping[Target, Curve | Surface]  # Each band's own, or with --smooth another.
    caveat: str | None  # Why the bands cannot be relied on, if so.

    def curves(self) -> dict[Target, tuple[Band, Curve]]:
        """Each band and fit, for one covariate."""
        return {
            target: (band, fit)
            for target, band in self.bands.items()
            if isinstance(band, Band) and not isinstance(fit := self.fits[target], Surface)
        }
