"""What a policy's rows say about time: the level that arms share, and changes that they do not."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit.policies._healing.changes import Review, most_evidence, review
from isobandit.policies._healing.level.dither import dithered
from isobandit.policies._healing.level.fitting import updated_level
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.level.links import possible_links
from isobandit.policies._healing.level.spells import clearest_move
from isobandit.policies._healing.tuning import Healing


class Past(NamedTuple):
    """What earlier appraisals have decided. Times are numbers of observations."""

    since: int = 0  # The rows up to this time are forgotten.
    settled: int = 0  # Those up to this one are level already.
    announced: int = 0  # Any move of the level up to this one is known.
    level: Level | None = None  # None while it has never moved.
    fitted: int = 0  # The level was fitted to the rows up to this time.


class Appraisal(NamedTuple):
    level: Level | None
    moved_near: int | None  # The time of a move of the level that was not known.
    review: Review
    rows: Sequence[Rows]  # Those after `review.since`, with the level taken out.


def appraise(rows: Sequence[Rows], past: Past, objective: Objective, healing: Healing) -> Appraisal:
    """Until the level is seen to move, the rows are used exactly as they are."""
    scan = partial(review, healing=healing, maximize=objective.maximize, since=past.since)
    if not any(map(len, rows)):
        return Appraisal(None, None, scan(rows), rows)
    # Once a level is taken out, settled rows cannot be set against raw ones.
    after = max(past.announced, past.settled if past.level else 0)
    moved_near = clearest_move(rows, healing, after=after, settled=past.settled)
    first_change = None
    if past.level is None:
        # Thinned rows are refitted often, and a sample of them shows any change that matters.
        found = scan(_samples(rows, healing) if past.settled > past.since else rows)
        if found.since > past.since:  # Before any row is forgotten, see if the change was shared.
            first_change = moved_near = found.since
        elif moved_near is None:
            return Appraisal(None, None, found, rows)

    level, scanned = _level_and_samples(rows, past, objective, healing)
    # The level hides a fall of each arm where it is the favourite, but not how that varies.
    parts = [part for mine in scanned for part in mine.parts(healing.parts)]
    found = scan(scanned)
    if first_change and _is_left([*scanned, *parts], past.since, healing):
        since = first_change
    else:
        since = max(found.since, scan(parts).since)
    if since == past.since:
        return Appraisal(level, moved_near, found, [level.removed_from(mine) for mine in rows])

    is_any_settled = past.settled > since
    afresh = past._replace(
        since=since, announced=since, level=past.level if is_any_settled else None
    )
    return appraise([mine.after(since) for mine in rows], afresh, objective, healing)


def _level_and_samples(
    rows: Sequence[Rows], past: Past, objective: Objective, healing: Healing
) -> tuple[Level, list[Rows]]:
    """The level, and for each arm a levelled sample in which to look for a change."""
    samples = _samples(rows, healing)
    links = possible_links(samples, objective.target, healing)
    level = updated_level(
        rows, links, past.level, healing, settled=past.settled, fitted=past.fitted
    )
    return level, [level.removed_from(mine) for mine in dithered(samples, level.link, past.settled)]


def _samples(rows: Sequence[Rows], healing: Healing) -> list[Rows]:
    return [mine.sampled(healing.scanned_rows) for mine in rows]


def _is_left(levelled: Sequence[Rows], since: int, healing: Healing) -> bool:
    """Whether the level leaves a trace of a change that is known to have come."""
    evidence = max(most_evidence(rows, since) for rows in levelled)
    return evidence > math.log(len(levelled)) + healing.alarm_first
