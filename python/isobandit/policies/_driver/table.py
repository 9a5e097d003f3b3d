"""The look-up table from which a policy decides."""

from __future__ import annotations

from bisect import bisect_right

import numpy as np

from isobandit._regions.regions import Regions
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit.policies._driver.cells import Cells


class DecisionTable:
    """Each arm's probability in each cell.

    A table never changes. A policy swaps in a new one, so deciding never waits for a refit.
    """

    def __init__(self, cells: Cells, probabilities: Floats, certified: Bools) -> None:
        changes = (probabilities[1:] != probabilities[:-1]).any(axis=1)
        changes |= certified[1:] != certified[:-1]
        kept = np.flatnonzero(np.concatenate([[True], changes]))
        self.cells = Cells(cells.edges[changes])
        self.probabilities: Floats = np.ascontiguousarray(probabilities[kept])
        self.certified: Bools = certified[kept]
        self._cumulative = cumulative(self.probabilities)

        # Single decisions read plain Python objects, which are several times quicker to index.
        self._arms = probabilities.shape[1]
        self._edge_list: list[float] = self.cells.edges.tolist()
        self._certified_list: list[bool] = self.certified.tolist()
        self._flat_cumulative = self._cumulative.ravel().data
        self._flat_probabilities = self.probabilities.ravel().data

    @classmethod
    def uniform(cls, regions: Regions) -> DecisionTable:
        """An equal chance for every candidate."""
        cells, candidates = candidate_cells(regions, Cells())
        counts = candidates.sum(axis=1)
        return cls(cells, candidates / counts[:, None], counts == 1)

    def row(self, x: float) -> Floats:
        row: Floats = self.probabilities[bisect_right(self._edge_list, x)]
        return row

    def draw(self, x: float, uniform: float) -> tuple[int, float, bool]:
        cell = bisect_right(self._edge_list, x)
        first = cell * self._arms
        place = bisect_right(self._flat_cumulative, uniform, first, first + self._arms)
        return place - first, self._flat_probabilities[place], self._certified_list[cell]

    def draw_many(self, xs: Floats, uniforms: Floats) -> tuple[Indices, Floats, Bools]:
        cells = self.cells.indices(xs)
        arms = np.zeros(xs.size, dtype=np.intp)
        for column in self._cumulative.T[:-1]:
            arms += column[cells] <= uniforms
        return arms, self.probabilities[cells, arms], self.certified[cells]


def candidate_cells(regions: Regions, coarse: Cells) -> tuple[Cells, Bools]:
    """Cells that also follow the regions, and their candidates, of shape (cells, arms)."""
    cells = coarse.cut_along(regions._candidates.values())
    starts = cells.starts
    masks = [where.contains(starts) for where in regions._candidates.values()]
    return cells, np.stack(masks, axis=1)


def cumulative(probabilities: Floats) -> Floats:
    """Each row ends in exactly 1, so a draw in [0, 1) never lands on an arm of probability 0."""
    totals = probabilities.cumsum(axis=1)
    return np.asarray(totals / totals[:, -1:])
