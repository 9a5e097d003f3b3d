"""The cheapest rules of few pieces on one feature, by a dynamic program."""

from __future__ import annotations

import math

import numpy as np

from isobandit._rules.binned import BinnedTable, Node, Split
from isobandit._support.inputs import Floats, Indices

MOST_PIECES = 4
MOST_BINS = 200


def cheapest_pieces(table: BinnedTable, rows: Indices, sums: Floats) -> list[Node]:
    """For 1 to `MOST_PIECES` pieces, from the `sums` of some `rows`. Unknown is one more."""
    known = sums[:-1]
    unknown = sums[-1]
    usual = table.best_arm(sums)
    if_unknown = int(unknown[:-1].argmin()) if unknown[-1] >= table.least_rows else usual

    before = np.vstack([0 * unknown, known.cumsum(axis=0)])
    spans = before[None] - before[:, None]  # [i, j] is for the bins from i up to, but without, j.
    arms = spans[..., :-1].argmin(axis=2)
    prices = np.where(spans[..., -1] >= table.least_rows, spans[..., :-1].min(axis=2), np.inf)

    # From each bin to the end: the least cost in so many pieces, and where the first one stops.
    rest = prices[:, -1]
    end = len(known)
    stops: list[Indices] = []
    rules: list[Node] = [usual]
    for _ in range(1, MOST_PIECES):
        totals = prices + rest
        is_better = totals.min(axis=1) < rest
        stops.insert(0, np.where(is_better, totals.argmin(axis=1), np.arange(end + 1)))
        rest = np.minimum(rest, totals.min(axis=1))
        chain = _chain(table, arms, stops, 0)
        is_plain = chain == if_unknown
        rules.append(chain if is_plain else Split(0, math.inf, False, chain, if_unknown))
    return rules


def _chain(table: BinnedTable, arms: Indices, stops: list[Indices], start: int) -> Node:
    if not stops:
        return int(arms[start, -1])
    stop = int(stops[0][start])
    later = _chain(table, arms, stops[1:], stop)
    first_later = later.low if isinstance(later, Split) else later
    if stop == start or arms[start, stop] == first_later:
        return later
    return Split(0, table.limit(0, stop - 1), False, int(arms[start, stop]), later)
