"""Claims about all the units in a segment of contexts. They need no monotonicity."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from isobandit import _core
from isobandit._comparing.contest import Pairs
from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._regions.claims import Segment
from isobandit._support.inputs import Floats
from isobandit._support.threads import mapped

# Shares of alpha: the whole line, three overlapping halves, and seven overlapping quarters.
WHOLE = 1 / 2
_PARTS = {(start, start + 4): 1 / 12 for start in (0, 2, 4)}  # In eighths of the contexts.
_PARTS |= {(start, start + 2): 1 / 28 for start in range(7)}
_SET_ASIDE = 20  # One row in this many places the edges, and is used for nothing else.


def segment_claims(
    objective: Objective, rows: Sequence[Rows], pairs: Pairs, alpha: float, threads: int = 1
) -> tuple[Segment, ...]:
    def claims(segment: tuple[IntervalSet, list[Floats], float]) -> list[Segment]:
        where, rewards, share = segment
        bounds = pair_bounds(objective, rewards, pairs, alpha * share)
        found = [Segment(a, b, where, bound) for (a, b), bound in bounds.items() if bound > 0]
        return sorted(found, key=lambda claim: -claim.at_least)

    return tuple(chain.from_iterable(mapped(claims, _segments(rows), threads)))


def pair_bounds(
    objective: Objective, rewards: Sequence[Floats], pairs: Pairs, alpha: float
) -> dict[tuple[Arm, Arm], float]:
    """For random samples of each arm, lower bounds on each pair's lead, which all hold at alpha."""
    arms = objective.arms
    target = objective.target
    level = alpha / len(pairs)
    bounds = {}
    for high, low in pairs:
        better, worse = (high, low) if objective.maximize else (low, high)
        bounds[arms[better], arms[worse]] = _core.sample_advantage(
            rewards[high], rewards[low], tau=target.tau, alpha=level, mean_in=target.mean_range
        )
    return bounds


def _segments(rows: Sequence[Rows]) -> Iterator[tuple[IntervalSet, list[Floats], float]]:
    """Each segment, each arm's rewards in it, and its share of alpha."""
    yield ~IntervalSet(), [mine.rewards for mine in rows], WHOLE

    # Rows are sorted, so the same ones are drawn whatever the file's order and units.
    generator = np.random.default_rng([len(mine) for mine in rows])
    aside = [generator.integers(_SET_ASIDE, size=len(mine)) == 0 for mine in rows]
    sample = np.sort(np.concatenate([r.contexts[a] for r, a in zip(rows, aside, strict=True)]))
    if not sample.size:
        return
    edges = [-math.inf, *sample[np.arange(1, 8) * sample.size // 8].tolist(), math.inf]

    shares: dict[IntervalSet, float] = {}  # Tied contexts can make segments coincide.
    for (start, stop), share in _PARTS.items():
        is_point = edges[start] == edges[stop]
        where = IntervalSet([Interval(edges[start], edges[stop], upper_closed=is_point)])
        shares[where] = shares.get(where, 0) + share
    for where, share in shares.items():
        if not all(where.contains(mine.contexts[[0, -1]]).all() for mine in rows):
            rewards = []
            for mine, is_aside in zip(rows, aside, strict=True):
                inside = _stretch(mine.contexts, where)
                rewards.append(mine.rewards[inside][~is_aside[inside]])
            yield where, rewards, share


def _stretch(contexts: Floats, where: IntervalSet) -> slice:
    """The rows in one interval. `contexts` are sorted, in either direction."""
    ((lower, upper, _, is_closed),) = where
    is_rising = contexts[0] <= contexts[-1]
    rising = contexts if is_rising else contexts[::-1]
    start = bisect_left(rising, lower)
    stop = bisect_right(rising, upper) if is_closed else bisect_left(rising, upper)
    return slice(start, stop) if is_rising else slice(contexts.size - stop, contexts.size - start)
