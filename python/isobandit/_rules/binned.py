"""A table whose features are cut into bins."""

from __future__ import annotations

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Bools, Floats, Indices

LEAST_ROWS = 20  # In a piece of a rule.
_SAMPLED_ROWS = 2**14  # Enough to place the edges.


class Split(NamedTuple):
    """Rows whose feature is at most `limit` go `low`. Pickles of rules name this class."""

    feature: int
    limit: float
    is_unknown_low: bool
    low: Node
    high: Node

    def goes_low(self, values: Floats) -> Bools:
        return ~(values > self.limit) if self.is_unknown_low else values <= self.limit


Node: TypeAlias = Split | int  # A leaf is the index of its arm.


def arms_at(node: Node, features: Floats, rows: Indices) -> Indices:
    """The arm of each of `rows`."""
    if not isinstance(node, Split):
        return np.full(rows.size, node, np.intp)
    is_low = node.goes_low(features[rows, node.feature])
    arms = np.empty(rows.size, np.intp)
    arms[is_low] = arms_at(node.low, features, rows[is_low])
    arms[~is_low] = arms_at(node.high, features, rows[~is_low])
    return arms


class BinnedTable:
    """Bin b of a feature holds the values up to its limit b. The last bin is for unknown values."""

    def __init__(self, features: Floats, costs: Floats, bins: int) -> None:
        self.features = features
        self.costs = costs
        self._count = bins + 1
        sample = np.sort(features[:: len(features) // _SAMPLED_ROWS + 1].T)
        self._edges = [_edges(column[~np.isnan(column)], bins) for column in sample]
        self._bins = _core.bin_rows(features, edges=self._edges, unknown=bins)
        self._columns = np.column_stack([costs, np.ones(len(costs))])

    def limit(self, feature: int, bin_: int) -> float:
        edges = self._edges[feature]
        return edges[bin_] if bin_ < len(edges) else math.inf

    def sums(self, rows: Indices) -> Floats:
        """Of shape (features, bins, arms + 1): each arm's total cost, and the number of rows."""
        return _core.cost_histogram(self._bins, self._columns, rows=rows, count=self._count)


def _edges(known: Floats, bins: int) -> list[float]:
    if not known.size:
        return []
    edges: list[float] = np.unique(known[(np.arange(1, bins) * known.size - 1) // bins]).tolist()
    return edges
