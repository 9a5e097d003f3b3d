"""Choosing a rule's size by cross-validation, and judging the result by another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit._data.features import Features
from isobandit._rules import pieces, small, trees
from isobandit._rules.binned import BinnedTable, Node, Split, arms_at
from isobandit._rules.folds import Folds, standard_error, with_repeats
from isobandit._support.inputs import Floats, Indices

_LEAST_ROWS = 20  # In a piece of a rule,
_LEAST_SHARE = 1 / 25  # or this share of a smaller table.
_NEGLIGIBLE = 0.005  # A further piece must save this share of the cost, counted from its least.
_CLEAR = 1.0  # The standard errors by which a rule must beat the best arm,
_CLEAR_IF_SMALL = 3.0  # and the same in a small table, which has another test too.
_WORSE = 1.5  # On unseen stretches, a rule is worse if it is so by this many,
_MUCH_WORSE = 0.03  # and by this share of its cost.


class Choice(NamedTuple):
    rule: Node
    unseen: Indices  # Each row's arm under a rule that was chosen without it.
    on_stretches: Indices | None = None  # The same without its stretch of rows, if that is worse.
    is_small: bool = False  # Whether the table is.
    lacks_rows: bool = False  # Whether a switch would have paid, but it is too small to confirm it.


def choose_rule(features: Features, costs: Floats, clusters: Indices | None) -> Choice:
    costs, least = _regrets(costs)
    folds = Folds.at_random(with_repeats(features, clusters))
    validation = _Validation(features, costs, least, folds)
    nothing: frozenset[int] = frozenset()

    unseen = np.empty(len(costs), np.intp)
    for fold in range(folds.count):
        rows = folds.rows_in(fold)
        # One cluster leaves nothing to learn from.
        left_out = frozenset([fold]) if folds.count > 1 else nothing
        rule = validation.rules_without(left_out)[validation.size_without(left_out)]
        unseen[rows] = arms_at(rule, features.values, rows)

    rules = validation.rules_without(nothing)
    size = validation.size_without(nothing)
    every = np.arange(len(costs))
    if validation.is_small:
        lacks_rows = not size and validation.would_switch_pay()
        return Choice(rules[size], unseen, is_small=True, lacks_rows=lacks_rows)
    if not isinstance(rules[size], Split) or costs[every, unseen].mean() >= _fixed(costs).mean():
        return Choice(rules[0], unseen)
    if features.layout.is_one_number:  # A table that is sorted by it has no families.
        return Choice(rules[size], unseen)
    return Choice(rules[size], unseen, validation.if_worse_on_stretches(size, unseen))


def _regrets(costs: Floats) -> tuple[Floats, float]:
    """Each cost over its row's least, of the order of 1, and in that unit the mean of the least.

    A regret beyond the best arm's total rules out any piece that has it, however much larger it is.
    So it becomes logarithmic there, and then cannot drown the small ones in rounding.
    """
    costs = costs / (np.abs(costs).max() or 1)
    costs -= costs.min()
    least = costs.min(axis=1, keepdims=True)
    costs -= least
    unit = float(min(2 * costs.sum(axis=0).min(), costs.max())) or 1.0
    beyond = np.log(costs.clip(min=unit)) - np.log(unit)
    return costs.clip(max=unit) / unit + beyond, float(least.mean()) / unit


class _Validation:
    """A size is a place in the list of rules, whose first uses one arm."""

    def __init__(self, features: Features, costs: Floats, least: float, folds: Folds) -> None:
        least_rows = int(np.clip(_LEAST_SHARE * len(costs), 1, _LEAST_ROWS))
        if features.layout.is_one_number:
            bins = min(pieces.MOST_BINS, len(costs) // least_rows + 1)
            self._grow = pieces.cheapest_pieces
        else:
            bins = trees.BINS
            self._grow = trees.cheapest_trees
        self._table = BinnedTable(features, costs, bins, least_rows)
        self._least = least
        self._folds = folds
        self._sums = [self._table.sums(folds.rows_in(fold)) for fold in range(folds.count)]
        self._total = np.sum(self._sums, axis=0)
        # The inner validation of one fold leaves out the same pairs as those of the others.
        self._rules: dict[frozenset[int], list[Node]] = {}
        self.is_small = folds.clusters.max() < small.MOST_JOBS

    def rules_without(self, left_out: frozenset[int]) -> list[Node]:
        if left_out not in self._rules:
            sums = self._total.copy()
            for fold in left_out:
                sums -= self._sums[fold]
            self._rules[left_out] = self._grow(
                self._table, self._folds.rows_outside(left_out), sums
            )
        return self._rules[left_out]

    def size_without(self, left_out: frozenset[int]) -> int:
        used = [fold for fold in range(self._folds.count) if fold not in left_out]
        if len(used) < 2:
            return 0
        rows = np.concatenate([self._folds.rows_in(fold) for fold in used])
        clusters = self._folds.clusters[rows]
        paid = np.hstack(
            [
                self._paid(self.rules_without(left_out | {fold}), self._folds.rows_in(fold))
                for fold in used
            ]
        )
        gains = _fixed(self._table.costs[rows]) - paid
        best = int(paid.mean(axis=1).argmin())
        clear = _CLEAR_IF_SMALL if self.is_small else _CLEAR
        is_clear = gains[best].mean() > clear * standard_error(gains[best], clusters)
        if self.is_small and (is_clear or small.is_switch_clear(self._table, rows, clusters)):
            return 1 + self._simplest(paid[1:], clusters)
        return self._simplest(paid, clusters) if is_clear else 0

    def would_switch_pay(self) -> bool:
        """On the rows that it is fitted to."""
        rules = self.rules_without(frozenset())[:2]
        fixed, switching = self._paid(rules, np.arange(len(self._table.costs))).mean(axis=1)
        return bool(fixed - switching > _NEGLIGIBLE * (self._least + switching))

    def if_worse_on_stretches(self, size: int, unseen: Indices) -> Indices | None:
        """Each row's arm under a rule of this size that did not see the row's stretch."""
        table = self._table
        stretches = self._folds.as_stretches()
        arms = np.empty_like(unseen)
        for fold in range(stretches.count):
            rows = stretches.rows_in(fold)
            others = stretches.rows_outside(frozenset([fold]))
            rule = self._grow(table, others, self._total - table.sums(rows))[size]
            arms[rows] = arms_at(rule, table.features, rows)
        every = np.arange(unseen.size)
        usual = table.costs[every, unseen]
        losses = table.costs[every, arms] - usual
        margin = max(
            _WORSE * standard_error(losses, stretches.clusters),
            _MUCH_WORSE * (self._least + usual.mean()),
        )
        return arms if losses.mean() > margin else None

    def _simplest(self, paid: Floats, clusters: Indices) -> int:
        """The first rule that is within one paired standard error of the best, or nearly equal."""
        means = paid.mean(axis=1)
        errors = [standard_error(each - paid[means.argmin()], clusters) for each in paid]
        negligible = _NEGLIGIBLE * (self._least + means.min())
        return int(np.argmax(means - means.min() <= np.maximum(errors, negligible)))

    def _paid(self, rules: list[Node], rows: Indices) -> Floats:
        """Of shape (rules, rows)."""
        table = self._table
        return np.array([table.costs[rows, arms_at(rule, table.features, rows)] for rule in rules])


def _fixed(costs: Floats) -> Floats:
    """Those of the arm that is best in hindsight."""
    return np.asarray(costs[:, costs.mean(axis=0).argmin()])
