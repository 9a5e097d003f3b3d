"""Small trees on several features, grown best first by the cost that a split saves."""

from __future__ import annotations

from functools import cached_property

from isobandit import _core
from isobandit._rules.binned import BinnedTable, Node
from isobandit._support.inputs import Floats, Indices

MOST_LEAVES = 6
BINS = 32


def cheapest_trees(table: BinnedTable, rows: Indices, sums: Floats) -> list[Node]:
    """For 1 to `MOST_LEAVES` leaves, from some `rows` and their `sums`, which are used up."""
    root = _Growing(table, rows, sums)
    leaves = [root]
    trees = [root.node()]
    while len(trees) < MOST_LEAVES:
        leaf = max(leaves, key=lambda each: each.cut.saving)
        if leaf.cut.saving > 0:
            leaves.remove(leaf)
            leaves += leaf.branch()
        trees.append(root.node())
    return trees


class _Growing:
    def __init__(self, table: BinnedTable, rows: Indices, sums: Floats) -> None:
        self._table = table
        self._rows = rows
        self._sums = sums
        self._arm = table.best_arm(sums)
        self._branches: list[_Growing] = []

    @cached_property
    def cut(self) -> _core.Cut:
        return self._table.best_cut(self._sums)

    def branch(self) -> list[_Growing]:
        table = self._table
        self._split = table.split(self.cut)
        is_low = self._split.goes_low(table.features[self._rows, self._split.feature])
        low = self._rows[is_low]
        high = self._rows[~is_low]
        # Only the smaller side is summed. The other takes over this node's sums.
        smaller = table.sums(low if low.size < high.size else high)
        self._sums -= smaller
        sums = (smaller, self._sums) if low.size < high.size else (self._sums, smaller)
        self._branches = [_Growing(table, low, sums[0]), _Growing(table, high, sums[1])]
        return self._branches

    def node(self) -> Node:
        if not self._branches:
            return self._arm
        low, high = self._branches
        return self._split._replace(low=low.node(), high=high.node())
