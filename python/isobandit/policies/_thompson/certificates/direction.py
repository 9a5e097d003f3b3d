"""A rough check of the arms' directions, for a policy that has no bands to cross."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit._data.target import Target
from isobandit._isotonic.shapes.base import direction_name
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_GROUPS = 6
_LEAST_ROWS = 40  # Of a group.
_ERRORS = 4.0  # Standard errors on each side. This is a heuristic, so it keeps a wide berth.


def concerns_of_direction(objective: Objective, rows: Sequence[Rows]) -> Iterator[Concern]:
    for arm, increasing, mine in zip(objective.arms, objective.increasing, rows, strict=True):
        if _runs_backwards(mine, objective.target):
            does = "fall" if increasing else "rise"
            taken = direction_name(increasing)
            message = (
                f"the rewards of arm {arm!r} {does} with the context, at least in places: its "
                f"curve is not {taken}, or it drifts; does it run in the other direction?"
            )
            yield Concern("arm-direction", message, arm)


def _runs_backwards(rows: Rows, target: Target) -> bool:
    """Whether a group of rows is clearly above one that should be at least as high."""
    changes = np.flatnonzero(rows.contexts[1:] != rows.contexts[:-1]) + 1
    if len(rows) < 2 * _LEAST_ROWS or not changes.size:
        return False
    count = min(_GROUPS, len(rows) // _LEAST_ROWS)
    wanted = changes.searchsorted(np.arange(1, count) * len(rows) // count)
    rewards = rows.rewards / (np.abs(rows.rewards).max() or 1)
    span = float(np.ptp(rewards))
    groups = np.split(rewards, np.unique(changes.take(wanted, mode="clip")))
    lows, highs = np.transpose([_plausible(group, target, span) for group in groups])
    return bool((np.maximum.accumulate(lows) > highs).any())


def _plausible(rewards: Floats, target: Target, span: float) -> tuple[float, float]:
    """The interval in which a group's quantile or mean may lie."""
    size = rewards.size
    if size < _LEAST_ROWS:
        return -math.inf, math.inf
    if target.is_mean:
        # The second term is Bernstein's: the group may lack a few extreme rewards by chance.
        error = _ERRORS * rewards.std() / math.sqrt(size) + _ERRORS * span / size
        return rewards.mean() - error, rewards.mean() + error
    reach = _ERRORS * math.sqrt(size * target.tau * (1 - target.tau)) + _ERRORS
    ranks = np.clip([size * target.tau - reach, size * target.tau + reach + 1], 0, size + 1)
    low, high = np.concatenate([[-math.inf], np.sort(rewards), [math.inf]])[ranks.astype(np.intp)]
    return low, high
