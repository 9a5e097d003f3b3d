"""Cells of contexts, placed by rank so that units and skew do not matter."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats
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


def rank_grid(contexts: Sequence[Floats], cells: int, costly_end: int, tuning: Tuning) -> Grid:
    """For columns that are each sorted either way, and not empty.

    `costly_end` is 1 or -1 if rewards are costs that grow towards that end, and otherwise 0.
    """
    pooled = pooled_sample(contexts, tuning)
    ends = [float(column[end]) for column in contexts for end in (0, -1)]
    ranks = np.arange(cells) / cells
    if costly_end > 0:
        ranks = 1 - (1 - ranks) ** tuning.top_cells
    elif costly_end < 0:
        ranks = ranks**tuning.top_cells
    inner = at_ranks(pooled, ranks)
    past_last = min(math.nextafter(max(ends), math.inf), sys.float_info.max)
    edges = np.unique(np.concatenate([[min(ends)], inner[inner > pooled[0]], [past_last]]))

    below = np.concatenate([[0], pooled.searchsorted(edges), [pooled.size]]) / pooled.size
    positions = (below[:-1] + below[1:]) / 2
    if costly_end and pooled[0] >= 0 and (by_size := _logarithmic_positions(edges)) is not None:
        positions += tuning.log_position * (by_size - positions)
    positions[0] -= tuning.beyond
    positions[-1] += tuning.beyond
    return Grid(Cells(edges), positions, masses=np.diff(below))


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
