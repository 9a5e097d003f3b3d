"""Small trees on several features, grown best first by the cost that a split saves."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from isobandit._rules.binned import LEAST_ROWS, BinnedTable, Node, Split
from isobandit._support.inputs import Floats, Indices

MOST_LEAVES = 6
BINS = 32


@dataclass
class _Growing:
    rows: Indices
    sums: Floats
    saving: float
    split: Split  # The best one, whose branches are placeholders.
    branches: tuple[_Growing, _Growing] | None = None

    def node(self) -> Node:
        if self.branches is None:
            return int(self.sums[0, :, :-1].sum(axis=0).argmin())
        return self.split._replace(low=self.branches[0].node(), high=self.branches[1].node())


def cheapest_trees(table: BinnedTable, rows: Indices, sums: Floats) -> list[Node]:
    """For 1 to `MOST_LEAVES` leaves, from some `rows` and their `sums`."""
    root = _leaf(table, rows, sums)
    leaves = {0: root}  # By their place, numbered as in a binary heap.
    trees = [root.node()]
    while len(trees) < MOST_LEAVES:
        key = max(leaves, key=lambda each: leaves[each].saving)
        if leaves[key].saving > 0:
            leaf = leaves.pop(key)
            leaf.branches = _branches(table, leaf)
            leaves[2 * key + 1], leaves[2 * key + 2] = leaf.branches
        trees.append(root.node())
    return trees


def _branches(table: BinnedTable, leaf: _Growing) -> tuple[_Growing, _Growing]:
    is_low = leaf.split.goes_low(table.features[leaf.rows, leaf.split.feature])
    low = leaf.rows[is_low]
    high = leaf.rows[~is_low]
    # Only the smaller side is summed.
    low_sums = table.sums(low) if low.size < high.size else leaf.sums - table.sums(high)
    return _leaf(table, low, low_sums), _leaf(table, high, leaf.sums - low_sums)


def _leaf(table: BinnedTable, rows: Indices, sums: Floats) -> _Growing:
    whole = sums[0].sum(axis=0)
    unknown = sums[:, -1:]
    below = sums[:, :-1].cumsum(axis=1)
    low = np.array([below, below + unknown])  # With unknown values high, and with them low.
    high = whole - low
    savings = whole[:-1].min() - low[..., :-1].min(axis=3) - high[..., :-1].min(axis=3)
    is_idle = low[..., :-1].argmin(axis=3) == high[..., :-1].argmin(axis=3)
    savings[is_idle | (np.minimum(low[..., -1], high[..., -1]) < LEAST_ROWS)] = 0

    best = np.unravel_index(savings.argmax(), savings.shape)
    side, feature, bin_ = map(int, best)
    # With no unknown values to go by, they follow the majority.
    is_unknown_low = side == 1 if unknown[feature, 0, -1] else low[best][-1] >= high[best][-1]
    split = Split(feature, table.limit(feature, bin_), bool(is_unknown_low), 0, 0)
    return _Growing(rows, sums, float(savings[best]), split)
