"""Noticing that an arm's rewards have changed over time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._thompson import tuning


class Review(NamedTuple):
    """Times are those of the last row before a change."""

    since: int  # No arm's rows up to this time are of any more use.
    starts: list[int]  # For each arm: its rows up to this time are in doubt.
    hopes: Floats  # For each arm: the evidence, in nats, that it has improved after that.


def review(rows: Sequence[Rows], *, maximize: bool, since: int, wariness: float) -> Review:
    """Modest evidence puts one arm's earlier rows in doubt. Strong evidence condemns every arm's.

    An arm that is seldom played cannot show its own change, so one arm's must stand for all.
    """
    starts: list[int] = []
    hopes = np.zeros(len(rows))
    while len(starts) < len(rows):
        mine = rows[len(starts)]
        start = since
        while (change := _find_change(mine, start, wariness)).evidence:
            start = int(change.time)
            if change.evidence > math.log(start - since) + tuning.ALARM_ALL:
                since = start
                starts = []
                break
        else:
            hopes[len(starts)] = change.rise if maximize else change.fall
            starts.append(start)
    return Review(since, starts, hopes)


def _find_change(rows: Rows, after: int, wariness: float) -> _core.Change:
    return _core.find_change(
        rows.contexts,
        rows.rewards,
        rows.times,
        after=after,
        margin=tuning.ALARM,
        wariness=wariness,
        slack=tuning.LATENESS,
    )
