"""What `band` has read, and what it has found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isobandit import Band, Surface, SurfaceBand
from isobandit._checks.caveats import caveat_of
from isobandit._curves.steps import Curve
from isobandit._data.clusters import Clusters
from isobandit._data.target import Target
from isobandit._isotonic.runs import one_row_for_each_run
from isobandit._isotonic.sample import Sample
from isobandit._reporting.phrases import Column
from isobandit._support.inputs import Bools, Floats
from isobandit._support.text import plural
from isobandit.cli._inputs import named_clusters


class LabelColumn(NamedTuple):
    """The column of --cluster or of --runs."""

    name: str
    of_rows: NDArray[Any]
    of_blanks: NDArray[Any]
    are_runs: bool


@dataclass(frozen=True)
class Observations:
    xs: Sequence[Column]  # The covariates. Each holds the rows' counts, if they have any.
    y: Column
    censored: Bools | None
    blanks: Sequence[Column] = ()  # Covariates of the rows skipped for want of y, if there are any.
    labels: LabelColumn | None = None

    @cached_property
    def places(self) -> Floats:
        """One column, or a table of several."""
        if len(self.xs) == 1:
            return self.xs[0].values
        return np.column_stack([x.values for x in self.xs])

    @property
    def counts(self) -> Floats | None:
        return self.xs[0].counts

    @cached_property
    def groups(self) -> Clusters | None:
        """The clusters, or the runs."""
        labels = self.labels
        return None if labels is None else named_clusters(labels.name, labels.of_rows)

    @property
    def runs(self) -> Clusters | None:
        return self.groups if self.labels is not None and self.labels.are_runs else None

    @property
    def clusters(self) -> Clusters | None:
        return self.groups if self.runs is None else None

    @property
    def extent(self) -> str:
        rows = f"{self.xs[0].size:,} rows"
        if self.groups is None:
            return rows
        kind = plural("cluster" if self.runs is None else "run", len(self.groups))
        return f"{rows} in {len(self.groups):,} {kind}"

    def as_fitted(self, target: Target) -> Sample:
        """With the weights of the band's fit. Each run is one row."""
        censored = None if self.censored is None else self.censored.astype(np.float64)
        sample = Sample(
            self.places, self.y.values, None, self.counts, censored, clusters=self.clusters
        )
        if self.runs is not None:
            return one_row_for_each_run(sample, self.runs, target)
        return sample._replace(weights=sample.fit_weights())

    def fitted_target(self, target: Target) -> Target:
        """What is fitted to those."""
        return target if self.runs is None else target.over_clusters

    def only(self, kept: Bools) -> Observations:
        censored = None if self.censored is None else self.censored[kept]
        labels = self.labels and self.labels._replace(of_rows=self.labels.of_rows[kept])
        xs = [x.only(kept) for x in self.xs]
        return Observations(xs, self.y.only(kept), censored, labels=labels)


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
    def subject(self) -> str:
        """Such as "in a typical run", or nothing."""
        return next(iter(self.bands.values()))._subject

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
