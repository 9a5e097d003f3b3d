"""The look-up table from which a policy decides."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from isobandit._inputs import Bools, Floats, Indices
from isobandit._intervals import Interval, IntervalSet
from isobandit.policies._objective import Arm
from isobandit.policies._regions import Regions


class DecisionTable:
    """Each arm's probability on each cell of the line; cell i is ``[edges[i - 1], edges[i])``.

    A table never changes. A policy swaps in a new one, so deciding never waits for a refit.
    """

    def __init__(self, edges: Floats, probabilities: Floats, certified: Bools) -> None:
        changes = (probabilities[1:] != probabilities[:-1]).any(axis=1)
        changes |= certified[1:] != certified[:-1]
        kept = np.flatnonzero(np.concatenate([[True], changes]))
        self.edges: Floats = edges[changes]
        self.probabilities: Floats = np.ascontiguousarray(probabilities[kept])
        self.certified: Bools = certified[kept]
        self._cumulative = cumulative(self.probabilities)

        # Single decisions read plain Python objects, which are several times quicker to index.
        self._arms = probabilities.shape[1]
        self._edge_list: list[float] = self.edges.tolist()
        self._certified_list: list[bool] = self.certified.tolist()
        self._flat_cumulative = self._cumulative.ravel().data
        self._flat_probabilities = self.probabilities.ravel().data

    @classmethod
    def uniform(cls, regions: Regions) -> DecisionTable:
        """An equal chance for every candidate."""
        edges, candidates = candidate_cells(regions, np.empty(0))
        counts = candidates.sum(axis=1)
        return cls(edges, candidates / counts[:, None], counts == 1)

    def row(self, x: float) -> Floats:
        row: Floats = self.probabilities[bisect_right(self._edge_list, x)]
        return row

    def draw(self, x: float, uniform: float) -> tuple[int, float, bool]:
        cell = bisect_right(self._edge_list, x)
        first = cell * self._arms
        place = bisect_right(self._flat_cumulative, uniform, first, first + self._arms)
        return place - first, self._flat_probabilities[place], self._certified_list[cell]

    def draw_many(self, xs: Floats, uniforms: Floats) -> tuple[Indices, Floats, Bools]:
        cells = self.edges.searchsorted(xs, side="right")
        arms = np.zeros(xs.size, dtype=np.intp)
        for column in self._cumulative.T[:-1]:
            arms += column[cells] <= uniforms
        return arms, self.probabilities[cells, arms], self.certified[cells]


def candidate_cells(regions: Regions, extra_edges: Floats) -> tuple[Floats, Bools]:
    """Edges of cells on which the candidates are constant, and a (cells, arms) mask of them."""
    edges = []
    for where in regions._candidates.values():
        for part in where:
            edges.append(part.lower if part.lower_closed else math.nextafter(part.lower, math.inf))
            edges.append(math.nextafter(part.upper, math.inf) if part.upper_closed else part.upper)
    least = np.finfo(np.float64).min
    cuts = np.union1d(extra_edges, [edge for edge in edges if least < edge < math.inf])
    starts = np.concatenate([[least], cuts])
    masks = [where.contains(starts) for where in regions._candidates.values()]
    return cuts, np.stack(masks, axis=1)


def cumulative(probabilities: Floats) -> Floats:
    """Each row ends in exactly 1, so a draw in [0, 1) never lands on an arm of probability 0."""
    totals = probabilities.cumsum(axis=1)
    return np.asarray(totals / totals[:, -1:])


def rule_from_cells(arms: Sequence[Arm], edges: Floats, best: Indices) -> dict[Arm, IntervalSet]:
    """The contexts of each arm, given the index of the arm in each cell."""
    changes = np.flatnonzero(best[1:] != best[:-1])
    ends = [-math.inf, *edges[changes].tolist(), math.inf]
    parts: dict[Arm, list[Interval]] = {arm: [] for arm in arms}
    for lower, upper, index in zip(ends, ends[1:], [best[0], *best[changes + 1]], strict=False):
        parts[arms[index]].append(Interval(lower, upper, upper_closed=False))
    return {arm: IntervalSet(intervals) for arm, intervals in parts.items()}
