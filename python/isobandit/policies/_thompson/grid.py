"""Cells of contexts, placed by rank so that units and skew do not matter."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats, Indices
from isobandit.policies._driver.cells import Cells
from isobandit.policies._thompson.tuning import Tuning


class Grid(NamedTuple):
    cells: Cells  # The outer two lie beyond every known context.
    positions: Floats  # Of each cell, from about 0 to about 1.
    masses: Floats  # Each cell's share of the contexts.


def grid_shape(rows: float, arms: int, tuning: Tuning) -> tuple[int, int]:
    """The numbers of cells and of levels."""
    rows *= min(1, tuning.full_grid_arms / arms)
    levels = min(int(tuning.levels * rows ** (1 / 3)) + tuning.least_levels, tuning.most_levels)
    cells = min(tuning.cells * math.sqrt(rows), tuning.most_entries / (arms * levels))
    return min(math.ceil(cells), tuning.most_cells), levels


def pooled_sample(columns: Sequence[Floats], tuning: Tuning) -> Floats:
    """An even sample of all the columns together, sorted."""
    stride = sum(column.size for column in columns) // tuning.sampled_rows + 1
    return np.sort(np.concatenate([column[::stride] for column in columns]))


def rank_grid(
    contexts: Sequence[Floats], pooled: Floats, cells: int, costly_end: int, tuning: Tuning
) -> Grid:
    """For columns that are each sorted either way, and not empty, and a `pooled_sample` of them.

    `costly_end` is 1 or -1 if rewards are costs that grow towards that end, and otherwise 0.
    """
    ends = [float(column[end]) for column in contexts for end in (0, -1)]
    ranks = np.arange(cells) / cells
    if costly_end > 0:
        ranks = 1 - (1 - ranks) ** tuning.top_cells
    elif costly_end < 0:
        ranks = ranks**tuning.top_cells
    inner = at_ranks(pooled, ranks)
    past_last = min(math.nextafter(max(ends), math.inf), sys.float_info.max)
    inner = inner[(inner > max(pooled[0], min(ends))) & (inner < past_last)]
    edges = np.unique(np.concatenate([[min(ends)], inner, [past_last]]))

    below = np.concatenate([[0], pooled.searchsorted(edges), [pooled.size]]) / pooled.size
    positions = (below[:-1] + below[1:]) / 2
    if costly_end and pooled[0] >= 0 and (by_size := _logarithmic_positions(edges)) is not None:
        positions += tuning.log_position * (by_size - positions)
    positions[0] -= tuning.beyond
    positions[-1] += tuning.beyond
    return Grid(Cells(edges), positions, masses=np.diff(below))


def cells_near(grid: Grid, places: Floats) -> Indices:
    """The bounded cells that hold `places`, and their neighbours."""
    near = np.unique(grid.cells.indices(places)[:, None] + np.arange(-1, 2))
    return near[(near > 0) & (near < len(grid.cells) - 1)]


def refined(grid: Grid, chosen: Indices, pieces: int) -> Grid:
    """With each `chosen` cell cut into equal `pieces`, over which its mass is spread evenly."""
    edges = grid.cells.edges
    shares = np.arange(1, pieces) / pieces
    cuts = edges[chosen - 1, None] * (1 - shares) + edges[chosen, None] * shares
    cells = Cells(np.union1d(edges, cuts.clip(edges[chosen - 1, None], edges[chosen, None])))

    parents = cells.within(grid.cells)
    siblings = np.bincount(parents)[parents]
    elder_siblings = np.arange(len(cells)) - parents.searchsorted(parents)
    # Each piece's place among the old cells, whose middles are at the whole numbers.
    places = parents + (elder_siblings + 0.5) / siblings - 0.5
    inner = np.arange(1, len(grid.cells) - 1)  # The outer two lie further off.
    positions = np.interp(places, inner, grid.positions[inner])
    positions[[0, -1]] = grid.positions[[0, -1]]
    return Grid(cells, positions, masses=grid.masses[parents] / siblings)


def at_ranks(ordered: Floats, ranks: Floats) -> Floats:
    """The values that have these shares of the others below them."""
    places = (ranks * ordered.size).astype(np.intp)
    return ordered.take(places, mode="clip")


def _logarithmic_positions(edges: Floats) -> Floats | None:
    """Of each cell, from 0 to 1, for edges that are not negative."""
    if edges.size <= 2:
        return None
    least = edges[1] / 2 or edges[1]  # The first edge may be 0.
    logs = np.log(np.maximum(edges, least))
    if logs[-1] <= logs[0]:  # Neighbouring doubles can share a logarithm.
        return None
    logs = (logs - logs[0]) / (logs[-1] - logs[0])
    return np.concatenate([[0], (logs[:-1] + logs[1:]) / 2, [1]])
