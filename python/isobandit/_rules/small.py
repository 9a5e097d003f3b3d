"""Whether a switch is clear in a table that is too small for cross-validation to show it."""

from __future__ import annotations

import math

import numpy as np

from isobandit._rules.binned import BinnedTable
from isobandit._support.inputs import Bools, Floats, Indices

MOST_JOBS = 100  # A table with more clusters is not small.
_SHUFFLES = 499
_LEVEL = 0.04  # Of the test by shuffling.
_STEADY_LEVEL = 0.001  # Of that of a steady gap.
_TIED = 1e-9  # Savings that differ by a smaller share are equal but for rounding.


def is_switch_clear(table: BinnedTable, rows: Indices, clusters: Indices) -> bool:
    """If the `rows`' `clusters` have exchangeable costs, it errs with a chance of 4.2% at most."""
    jobs = _one_row_each(table, rows, clusters)
    every = np.arange(len(jobs.costs))
    cut = jobs.best_cut(jobs.sums(every))
    if not cut.saving:
        return False
    split = jobs.split(cut)
    values = jobs.features[:, split.feature]
    if split.texts is None and _is_gap_steady(values, split.goes_low(values), jobs):
        return True

    rng = np.random.default_rng(0)
    allowed = int(_LEVEL * (_SHUFFLES + 1)) - 1
    for _ in range(_SHUFFLES):
        shuffled = jobs.with_costs(rng.permutation(jobs.costs))
        allowed -= shuffled.best_cut(shuffled.sums(every)).saving >= (1 - _TIED) * cut.saving
        if allowed < 0:
            return False
    return True


def _one_row_each(table: BinnedTable, rows: Indices, clusters: Indices) -> BinnedTable:
    """Each cluster's first row, with the mean costs of all its rows that have the same features."""
    _, firsts, jobs = np.unique(clusters, return_index=True, return_inverse=True)
    features = table.features[rows]
    of_first = features[firsts[jobs]]
    is_alike = ((features == of_first) | (np.isnan(features) & np.isnan(of_first))).all(axis=1)
    totals = np.zeros((firsts.size, table.costs.shape[1]))
    np.add.at(totals, jobs[is_alike], table.costs[rows[is_alike]])
    return table.only(rows[firsts], totals / np.bincount(jobs[is_alike])[:, None])


def _is_gap_steady(values: Floats, is_low: Bools, jobs: BinnedTable) -> bool:
    """Whether the gap between the two sides' arms turns once at most, as the feature rises.

    Then there is little noise, so even one row at the end can be believed.
    """
    low_arm = jobs.costs[is_low].sum(axis=0).argmin()
    high_arm = jobs.costs[~is_low].sum(axis=0).argmin()
    order = np.argsort(values, kind="stable")
    gaps = jobs.costs[order, low_arm] - jobs.costs[order, high_arm]
    steps = np.sign(np.diff(gaps))
    turns = np.count_nonzero(np.diff(steps[steps != 0]))
    if turns > 1 or np.isnan(values).any():
        return False
    # The chance that noise does so, for some feature and pair of arms.
    distinct = np.unique(gaps).size
    orders = 2**distinct if turns else 2
    searched = jobs.features.shape[1] * math.comb(jobs.costs.shape[1], 2)
    return bool(searched * orders / math.factorial(distinct) <= _STEADY_LEVEL)
