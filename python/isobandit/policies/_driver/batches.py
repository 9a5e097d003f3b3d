"""Batches whose order says nothing of time, such as a benchmark that ran arm after arm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._support.inputs import Indices

_LEAST_ROWS = 16  # Fewer cannot look like a change.
_MOST_PASSES = 10  # A benchmark may go through all the arms this many times.
_FEW_SWITCHES = 0.1  # Of those that chance would make.
_SMALL_SHARE = 0.1  # Of the rows that an arm already has.


def learning_order(arms: Indices, rows_by_arm: Sequence[float]) -> Indices | slice:
    """A shuffle if the batch is grouped by arm, and otherwise its own order.

    In a grouped batch, a slow spell falls on one arm, and would read as a change in it. Shuffled,
    the batch is as good as one moment. `rows_by_arm` are those that the policy has already.
    """
    if arms.size < _LEAST_ROWS or not _is_grouped(arms, rows_by_arm):
        return slice(None)
    return np.random.default_rng(arms.size).permutation(arms.size)


def _is_grouped(arms: Indices, rows_by_arm: Sequence[float]) -> bool:
    switches = np.count_nonzero(arms[1:] != arms[:-1])
    if not switches:
        # A policy that has a favourite makes small batches of one arm, and those are in time order.
        return bool(arms.size > _SMALL_SHARE * rows_by_arm[arms[0]])
    counts = np.bincount(arms - arms.min())
    distinct = np.count_nonzero(counts)
    by_chance = arms.size - np.square(counts).sum() / arms.size
    is_in_passes = switches < min(_MOST_PASSES * distinct, _FEW_SWITCHES * by_chance)
    return bool(switches < distinct or is_in_passes)
