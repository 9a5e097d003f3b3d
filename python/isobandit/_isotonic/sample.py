"""The rows that a fit or a band is made from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.clusters import Clusters, Labels, as_optional_clusters
from isobandit._data.target import Target
from isobandit._support.inputs import (
    Floats,
    as_column,
    as_counts,
    as_finite_column,
    as_flags,
    as_floats,
    column_names,
    flatten_column,
    name_of,
)


class _Series(Protocol):
    """Of pandas or Polars."""

    def to_frame(self) -> object: ...
    def __array__(self) -> Floats: ...


# What a type checker can tell from a table. An array's type does not say how many columns it has.
OneColumn: TypeAlias = Sequence[float] | _Series


class Sample(NamedTuple):
    """Rows, as the arrays that the core takes.

    The core refuses unequal lengths and values that are not finite as it sorts the rows, which
    saves a pass over them here.
    """

    x: Floats  # Of shape (rows,), or (rows, covariates) for two or more.
    y: Floats
    weights: Floats | None = None  # For a fit.
    counts: Floats | None = None  # For a band: how many independent rows each one stands for.
    censored: Floats | None = None  # For a band: 1 where y is only known to be at least its value.
    names: tuple[str, str] = ("x", "y")
    covariate_names: tuple[str, ...] | None = None
    clusters: Clusters | None = None  # For a band: only these are independent.

    @classmethod
    def parse(
        cls,
        x: ArrayLike,
        y: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        censored: ArrayLike | None = None,
        clusters: Labels | None = None,
    ) -> Sample:
        """From the public arguments of these names."""
        covariates = as_covariates(x)
        outcomes = as_column("y", y)
        groups = as_optional_clusters(clusters, len(covariates), counts=counts)
        return cls(
            covariates,
            outcomes,
            weights=as_weights(weights),
            counts=as_counts(counts, outcomes.size),
            censored=None if censored is None else as_flags("censored", censored),
            names=(name_of(x, "x"), name_of(y, "y")),
            covariate_names=column_names(x),
            clusters=groups,
        )

    @property
    def width(self) -> int:
        """The number of covariates."""
        return 1 if self.x.ndim == 1 else int(self.x.shape[1])

    @property
    def masses(self) -> Floats | None:
        """The weights of a fit, or the counts of a band."""
        return self.counts if self.weights is None else self.weights

    @property
    def is_in_order(self) -> bool:
        """Whether the order of the rows may be that of time. Counted rows have none."""
        return self.counts is None

    @property
    def subject(self) -> str:
        """Whose curve a band of these rows holds, if that is not simply a row's."""
        return "" if self.clusters is None else f"for a random {self.clusters.noun}"

    def fit_weights(self) -> Floats | None:
        """Those of a band's fit."""
        if self.clusters is None:
            return self.counts
        weights, _ = self.clusters.native.weigh(self.x)
        return weights

    def require_sound(self, target: Target) -> None:
        """The core's checks, for rows that it will not see as they are."""
        for name, column in {"x": self.x, "censored": self.censored}.items():
            if column is not None and len(column) != self.y.size:
                raise ValueError(
                    f"{name} and y must have the same length, got {len(column)} and {self.y.size}"
                )
        if not self.y.size:
            raise ValueError("x and y must not be empty")
        for column in np.atleast_2d(self.x.T):
            as_finite_column("x", column)
        as_finite_column("y", self.y)
        target.require_in_range("y", self.y, "range")

    def spans(self) -> tuple[tuple[float, float], ...]:
        """The least and the greatest value of each covariate, among the rows that count."""
        x = self.without_idle_rows().x
        columns = [x] if x.ndim == 1 else x.T
        return tuple((float(column.min()), float(column.max())) for column in columns)

    def without_idle_rows(self) -> Sample:
        """Those of weight 0, or of count 0."""
        masses = self.masses
        if masses is None or masses.all():
            return self
        kept = masses > 0
        return self._replace(
            x=self.x[kept],
            y=self.y[kept],
            weights=None if self.weights is None else self.weights[kept],
            counts=None if self.counts is None else self.counts[kept],
            censored=None if self.censored is None else self.censored[kept],
        )


def as_covariates(x: ArrayLike) -> Floats:
    """One column, or a table of two or more."""
    values = as_floats("x", x)
    if values.ndim > 2:
        raise ValueError(f"x must have shape (rows,) or (rows, covariates), got {values.shape}")
    is_table = values.ndim == 2 and values.shape[1] > 1
    return values if is_table else flatten_column("x", values)


def as_weights(weights: ArrayLike | None) -> Floats | None:
    return None if weights is None else as_column("weights", weights)
