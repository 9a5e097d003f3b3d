"""Noticing that an arm's rewards have changed over time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._healing.tuning import Healing


class Review(NamedTuple):
    """Times are those of the last row before a change."""

    since: int  # No arm's rows up to this time are of any more use.
    starts: list[int]  # For each arm: its rows up to this time are left out for now.
    improvement: Floats  # For each arm: the evidence, in nats, that it has improved after that.


def review(rows: Sequence[Rows], healing: Healing, *, maximize: bool, since: int) -> Review:
    """Modest evidence sets one arm's earlier rows aside. Strong evidence condemns every arm's.

    An arm that is seldom played cannot show its own change, so one arm's must stand for all.
    """
    starts: list[int] = []
    improvement = np.zeros(len(rows))
    while len(starts) < len(rows):
        arm = len(starts)
        start, change = _last_change(rows[arm], healing, since)
        if change.evidence:  # It is strong, so every arm is read again from there.
            since = start
            starts = []
        else:
            improvement[arm] = change.rise if maximize else change.fall
            starts.append(start)
    return Review(since, starts, improvement)


def most_evidence(rows: Rows, since: int) -> float:
    """Of a change in either direction at any time, in nats."""
    change = _core.find_change(
        rows.contexts, rows.rewards, rows.times, after=since, margin=math.inf, slack=0
    )
    return max(change.rise, change.fall)


def _last_change(rows: Rows, healing: Healing, since: int) -> tuple[int, _core.Change]:
    """Scans on from change to change, until there is no other, or one is strong.

    Returns the time that it reached, and its last scan.
    """
    start = since
    while True:
        change = _core.find_change(
            rows.contexts,
            rows.rewards,
            rows.times,
            after=start,
            margin=healing.alarm,
            inflation=healing.inflation,
            slack=healing.lateness,
        )
        if not change.evidence:
            return start, change
        start = int(change.time)
        if change.evidence > math.log(start - since) + healing.alarm_all:
            return start, change
