"""A rule's splits, and a table whose features are cut into bins."""

from __future__ import annotations

import copy
import math
from typing import NamedTuple, TypeAlias

import numpy as np

from isobandit import _core
from isobandit._data.categories import code_of, distinct_codes
from isobandit._data.features import Features
from isobandit._support.inputs import Bools, Floats, Indices

_SAMPLED_ROWS = 2**14  # Enough to place the edges.
_CATEGORY_SHARE = 1 / 4  # Of the least rows in a piece, for a category to be named.


class Split(NamedTuple):
    """Rows whose feature is at most `limit`, or else is one of `texts`, go `low`.

    Pickles of rules name this class.
    """

    feature: int
    limit: float
    is_unknown_low: bool
    low: Node
    high: Node
    texts: tuple[str, ...] | None = None  # None for a number.

    def goes_low(self, values: Floats) -> Bools:
        if self.texts is None:
            return ~(values > self.limit) if self.is_unknown_low else values <= self.limit
        is_named = np.isin(values, [code_of(text) for text in self.texts])
        return np.asarray(is_named | (np.isnan(values) & self.is_unknown_low))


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


def splits_of(node: Node) -> list[Split]:
    return [node, *splits_of(node.low), *splits_of(node.high)] if isinstance(node, Split) else []


class BinnedTable:
    """Bin b of a number holds the values up to its limit b, and each category has a bin of its own.

    A feature's last bin is for unknown values. Costs are of the order of 1.
    """

    def __init__(self, features: Features, costs: Floats, bins: int, least_rows: int) -> None:
        self.features = features.values
        self.is_text = features.layout.is_text
        self.costs = costs
        self.least_rows = least_rows  # In a piece of a rule.
        self._words = features.words
        sample = np.sort(self.features[:: len(features) // _SAMPLED_ROWS + 1].T)
        self._edges = [
            distinct_codes(self.features[:, j]) if self.is_text[j] else _edges(column, bins)
            for j, column in enumerate(sample)
        ]
        self._bins = _core.bin_rows(self.features, self._edges)
        self._starts = np.cumsum([0, *(len(edges) + 2 for edges in self._edges)])
        self._columns = np.column_stack([costs, np.ones(len(costs))])

    def limit(self, feature: int, bin_: int) -> float:
        edges = self._edges[feature]
        return edges[bin_] if bin_ < len(edges) else math.inf

    def sums(self, rows: Indices) -> Floats:
        """A row for each bin of each feature in turn: each arm's total cost, and the rows in it."""
        return _core.cost_histogram(self._bins, self._columns, rows=rows, starts=self._starts)

    def best_arm(self, sums: Floats) -> int:
        return int(sums[: self._starts[1], :-1].sum(axis=0).argmin())

    def best_cut(self, sums: Floats) -> _core.Cut:
        return _core.best_cut(
            sums,
            starts=self._starts,
            is_category=self.is_text,
            least_rows=self.least_rows,
            least_category=_CATEGORY_SHARE * self.least_rows,
        )

    def split(self, cut: _core.Cut) -> Split:
        """With placeholders for its branches."""
        *is_low, is_unknown_low = cut.is_low
        bins = np.flatnonzero(is_low).tolist()
        if not self.is_text[cut.feature]:
            return Split(cut.feature, self.limit(cut.feature, bins[-1]), is_unknown_low, 0, 0)
        texts = sorted(self._words[self.limit(cut.feature, bin_)] for bin_ in bins)
        return Split(cut.feature, math.inf, is_unknown_low, 0, 0, tuple(texts))

    def only(self, rows: Indices, costs: Floats) -> BinnedTable:
        """Some rows in the same bins, with other costs. One row is enough for a piece."""
        table = copy.copy(self)
        table.features = self.features[rows]
        table.least_rows = 1
        table._bins = self._bins[rows]
        return table.with_costs(costs)

    def with_costs(self, costs: Floats) -> BinnedTable:
        table = copy.copy(self)
        table.costs = costs
        table._columns = np.column_stack([costs, np.ones(len(costs))])
        return table


def _edges(rising: Floats, bins: int) -> list[float]:
    known = rising[~np.isnan(rising)]
    if not known.size:
        return []
    edges: list[float] = np.unique(known[(np.arange(1, bins) * known.size - 1) // bins]).tolist()
    return edges
