"""Claims about all the units in a segment of contexts. They need no monotonicity."""

from __future__ import annotations

import math
import zlib
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from isobandit import _core
from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._data.claims import Segment
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._inputs import Floats, as_shape

# Shares of alpha: the whole line, three overlapping halves, and seven overlapping quarters.
WHOLE = 1 / 2
_PARTS = {(start, start + 4): 1 / 12 for start in (0, 2, 4)}  # In eighths of the contexts.
_PARTS |= {(start, start + 2): 1 / 28 for start in range(7)}
_SET_ASIDE = 20  # One row in this many places the edges, and is used for nothing else.


def segment_claims(objective: Objective, rows: Sequence[Rows], alpha: float) -> tuple[Segment, ...]:
    claims = []
    for where, rewards, share in _segments(rows):
        bounds = pair_bounds(objective, rewards, alpha * share)
        found = [Segment(a, b, where, bound) for (a, b), bound in bounds.items() if bound > 0]
        claims += sorted(found, key=lambda claim: -claim.at_least)
    return tuple(claims)


def pair_bounds(
    objective: Objective, rewards: Sequence[Floats], alpha: float
) -> dict[tuple[Arm, Arm], float]:
    """For random samples of each arm, lower bounds on every lead, which all hold at level alpha."""
    pairs = list(permutations(range(len(rewards)), 2))
    if objective.target.is_mean:
        ends = [_mean_interval(objective, y, alpha / len(rewards)) for y in rewards]
        leads = [ends[a][0] - ends[b][1] for a, b in pairs]
    else:
        level = alpha / len(pairs)
        leads = [
            _core.quantile_advantage(rewards[a], rewards[b], tau=objective.target.tau, alpha=level)
            for a, b in pairs
        ]
    arms = objective.arms
    return {
        (arms[high], arms[low]) if objective.maximize else (arms[low], arms[high]): lead
        for (high, low), lead in zip(pairs, leads, strict=True)
    }


def _mean_interval(objective: Objective, rewards: Floats, alpha: float) -> tuple[float, float]:
    limits = objective.target.limits or (0.0, 1.0)
    if not rewards.size:
        return limits
    place = np.zeros(rewards.size)  # With one context, a band is one interval.
    band = _core.RangeBand(*limits).band(
        place, rewards, tau=0.5, alpha=alpha, shape=as_shape(True, None)
    )
    return float(band.lower.at(place[:1])[0]), float(band.upper.at(place[:1])[0])


def _segments(rows: Sequence[Rows]) -> Iterator[tuple[IntervalSet, list[Floats], float]]:
    """Each segment, each arm's rewards in it, and its share of alpha."""
    yield ~IntervalSet(), [mine.rewards for mine in rows], WHOLE

    # Rows are sorted, so a seed from their bytes draws the same ones whatever the file's order.
    checksums = [zlib.crc32(column.data) for r in rows for column in (r.contexts, r.rewards)]
    generator = np.random.default_rng(checksums)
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
        inside = [where.contains(mine.contexts) for mine in rows]
        if not all(mask.all() for mask in inside):
            kept = zip(rows, inside, aside, strict=True)
            yield where, [mine.rewards[mask & ~used] for mine, mask, used in kept], share
