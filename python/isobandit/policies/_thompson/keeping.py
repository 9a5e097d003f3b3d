"""Keeping a bounded number of rows: all the latest, and the older ones that decide most."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.lots import FOR_KEEPING, lots
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning


def settled_rows(rows: Rows, level: Level, time: int, limits: tuple[float, float] | None) -> Rows:
    """With the level taken out for good up to `time`, since thinned rows cannot show it again."""
    levelled = level.until(time).removed_from(rows)
    return levelled if limits is None else levelled.with_rewards(levelled.rewards.clip(*limits))


def thinned(
    rows: Sequence[Rows], increasing: Sequence[bool], beliefs: Beliefs, settled: int, tuning: Tuning
) -> tuple[Rows, ...]:
    """With at most `most_rows` less `recent_rows` of those up to the time `settled`.

    This is priority sampling: a row keeps its lot, so its fate is the same at every thinning for
    as long as its worth is. No reward has a say in which of a cell's rows go.
    """
    room = tuning.most_rows - tuning.recent_rows
    are_old = [mine.times <= settled for mine in rows]
    if sum(map(np.count_nonzero, are_old)) <= room:
        return tuple(rows)
    sampled = _sampled_share(rows, tuning)
    ranks = []
    for mine, rises, worth in zip(rows, increasing, _worth(beliefs, tuning).T, strict=True):
        counts = np.diff(beliefs.cells.row_starts(mine.contexts, rises))
        drawn = lots(mine.times, FOR_KEEPING)
        rank = drawn / np.repeat(worth if rises else worth[::-1], counts)
        rank[drawn < sampled] = 0
        ranks.append(rank)
    old_ranks = np.concatenate([rank[is_old] for rank, is_old in zip(ranks, are_old, strict=True)])
    limit = np.partition(old_ranks, room)[room]
    return tuple(
        mine.only((rank < limit) | ~is_old)
        for mine, rank, is_old in zip(rows, ranks, are_old, strict=True)
    )


def even_sample(rows: Sequence[Rows], tuning: Tuning) -> list[Rows]:
    """Rows that thinning always spares, and which so stand for all that ever came."""
    sampled = _sampled_share(rows, tuning)
    return [mine.only(lots(mine.times, FOR_KEEPING) < sampled) for mine in rows]


def _sampled_share(rows: Sequence[Rows], tuning: Tuning) -> float:
    times = [mine.times for mine in rows if len(mine)]
    span = max(map(np.max, times)) - min(map(np.min, times)) + 1
    return float(tuning.sampled_rows / max(span, sum(map(len, rows))))


def _worth(beliefs: Beliefs, tuning: Tuning) -> Floats:
    """Of a row in each cell, for each arm: least where that arm is far ahead of all the others."""
    runner_up = np.partition(beliefs.means, -2, axis=1)[:, -2:-1]
    leads = (beliefs.means - runner_up).clip(min=0)
    return np.asarray(1 / (tuning.close_race + leads) ** 2)
