"""Where in time the level of all arms' rewards moves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._healing.tuning import Healing


class Span(NamedTuple):
    """The level may move at the times after `origin`, and up to `last`."""

    origin: int
    last: int

    @classmethod
    def of(cls, rows: Sequence[Rows], settled: int) -> Span:
        """There must be a row. Those up to the time `settled` are never cut apart."""
        times = [mine.times for mine in rows if len(mine)]
        earliest = int(min(map(np.min, times)))
        return cls(max(settled, earliest - 1), last=int(max(map(np.max, times))))


def clearest_move(
    rows: Sequence[Rows], healing: Healing, *, after: int, settled: int
) -> int | None:
    """The time of one move among the rows `after` a time, if the evidence of any is strong."""
    timeline = _timeline(rows, Span.of(rows, max(after, settled)), after)
    spells = timeline.best_spells(healing.toll, known=np.empty(0))
    return int(timeline.clearest_cut()) if spells.evidence > healing.alarm_level else None


def finer_cuts(rows: Sequence[Rows], known: Floats, span: Span, healing: Healing) -> Floats:
    """The `known` cuts, and any more that the rows call for."""
    spells = _timeline(rows, span, after=0).best_spells(healing.toll, known[known > span.origin])
    return np.union1d(known, spells.cuts)


def _timeline(rows: Sequence[Rows], span: Span, after: int) -> _core.Timeline:
    timeline = _core.Timeline(*span)
    for mine in rows:
        timeline.add(mine.contexts, mine.rewards, mine.times, after=after)
    return timeline
