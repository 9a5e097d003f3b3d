"""Cells of contexts, placed by rank so that units and skew do not matter."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._driver.cells import Cells
from isobandit.policies._thompson import tuning


class Grid(NamedTuple):
    cells: Cells  # The outer two lie beyond every known context.
    positions: Floats  # Of each cell, from about 0 to about 1.
    masses: Floats  # Each cell's share of the contexts.


def grid_shape(rows: float, arms: int) -> tuple[int, int]:
    """The numbers of cells and of levels."""
    rows *= min(1, tuning.FULL_GRID_ARMS / arms)
    levels = min(int(tuning.LEVELS * rows ** (1 / 3)) + tuning.LEAST_LEVELS, tuning.MOST_LEVELS)
    cells = min(tuning.CELLS * math.sqrt(rows), tuning.MOST_ENTRIES / (arms * levels))
    return min(math.ceil(cells), tuning.MOST_CELLS), levels


def pooled_sample(columns: Sequence[Floats]) -> Floats:
    """An even sample of all the columns together, sorted."""
    stride = sum(column.size for column in columns) // tuning.SAMPLED_ROWS + 1
    return np.sort(np.concatenate([column[::stride] for column in columns]))


def rank_grid(contexts: Sequence[Floats], cells: int, costly_end: int = 0) -> Grid:
    """For columns that are each sorted either way, and not empty.

    `costly_end` is 1 or -1 if rewards are costs that grow towards that end, and otherwise 0.
    """
    pooled = pooled_sample(contexts)
    ends = [float(column[end]) for column in contexts for end in (0, -1)]
    ranks = np.arange(cells) / cells
    if costly_end:
        ranks = 1 - (1 - ranks) ** tuning.TOP_CELLS if costly_end > 0 else ranks**tuning.TOP_CELLS
    inner = pooled[(ranks * pooled.size).astype(np.intp).clip(max=pooled.size - 1)]
    past_last = min(math.nextafter(max(ends), math.inf), sys.float_info.max)
    edges = np.unique(np.concatenate([[min(ends)], inner[inner > pooled[0]], [past_last]]))

    below = np.concatenate([[0], pooled.searchsorted(edges), [pooled.size]]) / pooled.size
    positions = (below[:-1] + below[1:]) / 2
    if costly_end and pooled[0] >= 0 and edges.size > 2:
        logs = np.log(np.maximum(edges, edges[1] / 2 or edges[1]))
        if logs[-1] > logs[0]:  # Neighbouring doubles can share a logarithm.
            logs = (logs - logs[0]) / (logs[-1] - logs[0])
            by_size = np.concatenate([[0], (logs[:-1] + logs[1:]) / 2, [1]])
            positions += tuning.LOG_POSITION * (by_size - positions)
    positions[0] -= tuning.BEYOND
    positions[-1] += tuning.BEYOND
    return Grid(Cells(edges), positions, below[1:] - below[:-1])
