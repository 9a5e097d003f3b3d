"""Which rows are left out together."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from isobandit._data.features import Features
from isobandit._support.inputs import Floats, Indices

_FOLDS = 10
_FEWER_FOLDS = 5  # With over `_MANY_ROWS` rows, where leaving out a fifth costs little.
_MANY_ROWS = 20_000

# Rows with the same features are repeats of one job if there are many such groups, each with a
# small share of the rows. Otherwise new rows will have those features too.
_MANY_GROUPS = 30
_SMALL_SHARE = 0.1


@dataclass(frozen=True)
class Folds:
    clusters: Indices  # Of each row, numbered from 0.
    of_row: Indices
    count: int

    @classmethod
    def at_random(cls, clusters: Indices) -> Folds:
        number = int(clusters.max()) + 1
        count = min(number, _FEWER_FOLDS if clusters.size > _MANY_ROWS else _FOLDS)
        of_cluster = np.random.default_rng(0).permutation(number) % count
        return cls(clusters, of_cluster[clusters], count)

    def as_stretches(self) -> Folds:
        """As many folds, each of neighbours in the table."""
        _, first_rows = np.unique(self.clusters, return_index=True)
        ranks = first_rows.argsort().argsort()
        return Folds(self.clusters, (ranks * self.count // ranks.size)[self.clusters], self.count)

    def rows_in(self, fold: int) -> Indices:
        return np.flatnonzero(self.of_row == fold)

    def rows_outside(self, folds: frozenset[int]) -> Indices:
        return np.flatnonzero(~np.isin(self.of_row, list(folds)))


def with_repeats(features: Features, clusters: Indices | None) -> Indices:
    """A cluster for each row. Those that are given merge if they are repeats of one job."""
    clusters = np.arange(len(features)) if clusters is None else clusters
    if features.layout.is_text.all():
        return clusters
    groups = _groups_of_equal_rows(features.values)
    sizes = np.bincount(groups)
    if sizes.size < _MANY_GROUPS or sizes.max() > _SMALL_SHARE * groups.size:
        return clusters
    group_of_cluster = np.empty(clusters.max() + 1, np.intp)
    group_of_cluster[clusters] = groups
    is_coarser = sizes.size < group_of_cluster.size and np.all(group_of_cluster[clusters] == groups)
    return groups if is_coarser else clusters


def standard_error(values: Floats, clusters: Indices) -> float:
    """Of the mean of `values`, if only their clusters are independent."""
    totals = np.bincount(clusters, weights=values - values.mean())
    return math.sqrt(totals @ totals) / values.size


def _groups_of_equal_rows(values: Floats) -> Indices:
    groups = np.zeros(len(values), np.intp)
    for column in values.T:
        _, ranks = np.unique(column, return_inverse=True)
        distinct, groups = np.unique(groups * len(values) + ranks, return_inverse=True)
        if distinct.size == len(values):
            break
    return groups
