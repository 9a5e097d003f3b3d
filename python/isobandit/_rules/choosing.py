"""Choosing a rule's size by cross-validation, and judging the result by another."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from isobandit._rules import pieces, trees
from isobandit._rules.binned import LEAST_ROWS, BinnedTable, Node, arms_at
from isobandit._support.inputs import Floats, Indices

_FOLDS = 10
_FEWER_FOLDS = 5  # With over `_MANY_ROWS` rows, where leaving out a fifth costs little.
_MANY_ROWS = 20_000
_NEGLIGIBLE = 0.005  # A further piece must save this share of the cost, counted from its least.


def choose_rule(features: Floats, costs: Floats) -> tuple[Node, Indices]:
    """The rule for all rows, and each row's arm under a rule that was chosen without it."""
    size = len(costs)
    costs = costs / (np.abs(costs).max() or 1)
    costs -= costs.min()
    if features.shape[1] == 1:
        bins = min(pieces.MOST_BINS, size // LEAST_ROWS + 1)
        table = BinnedTable(features, costs, bins)
        grow = pieces.cheapest_pieces
    else:
        table = BinnedTable(features, costs, trees.BINS)
        grow = trees.cheapest_trees

    count = min(size, _FEWER_FOLDS if size > _MANY_ROWS else _FOLDS)
    fold_of = np.random.default_rng(0).permutation(size) % count
    folds = [np.flatnonzero(fold_of == fold) for fold in range(count)]
    sums = np.array([table.sums(rows) for rows in folds])

    @cache  # The inner validation of one fold leaves out the same pairs as those of the others.
    def rules_without(left_out: frozenset[int]) -> list[Node]:
        is_used = ~np.isin(range(count), list(left_out))
        return grow(table, np.flatnonzero(is_used[fold_of]), sums[is_used].sum(axis=0))

    def chosen_without(left_out: frozenset[int]) -> Node:
        paid = [
            [
                costs[rows, arms_at(rule, features, rows)]
                for rule in rules_without(left_out | {fold})
            ]
            for fold, rows in enumerate(folds)
            if fold not in left_out
        ]
        if not paid:
            return rules_without(left_out)[0]
        fixed = costs[~np.isin(fold_of, list(left_out))].mean(axis=0).min()
        return rules_without(left_out)[_simplest(np.hstack(paid), fixed)]

    unseen = np.empty(size, np.intp)
    for fold, rows in enumerate(folds):
        unseen[rows] = arms_at(chosen_without(frozenset([fold])), features, rows)
    return chosen_without(frozenset()), unseen


def _simplest(paid: Floats, fixed: float) -> int:
    """The first rule that is within one paired standard error of the best, or nearly equal.

    It must also cost less than `fixed`, the mean of the best arm. If not, that arm is the rule.
    """
    means = paid.mean(axis=1)
    errors = (paid - paid[means.argmin()]).std(axis=1) / math.sqrt(paid.shape[1])
    first = int(np.argmax(means - means.min() <= np.maximum(errors, _NEGLIGIBLE * means.min())))
    return first if means[first] < fixed else 0
