"""Fitting the shared level and the arms' curves by turns.

Each sweep takes the level so far out of the rows, cuts time more finely, fits each arm's monotone
curve, and adds to each spell's height what its rows still have in common.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isobandit._data.rows import Rows
from isobandit.policies._healing.level.dither import dithered
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.level.links import Link
from isobandit.policies._healing.level.pool import Pool
from isobandit.policies._healing.level.spells import Span, finer_cuts
from isobandit.policies._healing.tuning import Healing


def updated_level(
    rows: Sequence[Rows],
    links: Sequence[Link],
    known: Level | None,
    healing: Healing,
    *,
    settled: int,
    fitted: int,
) -> Level:
    """By one of the possible `links`, which stays that of `known` until the rows speak against it.

    The `known` level was fitted up to the time `fitted`. Rows up to the time `settled` are level
    already, and keep a height of 0.
    """
    if known is None or known.link.name not in [link.name for link in links]:
        return _fitted(rows, links, healing, settled)
    rivals = [link for link in links if link.name != known.link.name]
    span = Span.of(rows, settled)
    overlap = int(healing.overlap * (span.last - fitted))
    fixed = min(span.last - healing.window, fitted - overlap)
    if fixed <= span.origin:
        return _fitted(rows, [known.link, *rivals], healing, settled)

    # Only the later times are fitted again, so the work follows the new rows and not all of them.
    later, pool = _swept(_anchored(rows, known, fixed, healing), known.link, healing, fixed)
    if rivals and pool.vote_for(rivals[0]) > healing.clear_vote:
        return _fitted(rows, rivals, healing, settled)
    return known.followed_by(later.after(fixed))


def _fitted(rows: Sequence[Rows], links: Sequence[Link], healing: Healing, settled: int) -> Level:
    """By the first link, unless there is a second that the rows prefer."""
    level, pool = _swept(rows, links[0], healing, settled)
    if len(links) > 1 and pool.vote_for(links[1]) > healing.vote:
        level, _ = _swept(rows, links[1], healing, settled)
    return level


def _anchored(rows: Sequence[Rows], known: Level, fixed: int, healing: Healing) -> list[Rows]:
    """The rows after the time `fixed`, and a levelled sample of the others."""
    earlier = known.until(fixed)
    most_anchors = math.ceil(healing.anchors * min(1, healing.few_arms / len(rows)))
    anchored = []
    for mine in rows:
        is_used = mine.times > fixed
        older = np.flatnonzero(~is_used)
        is_used[older[:: older.size // most_anchors + 1]] = True
        anchored.append(earlier.removed_from(mine.only(is_used)))
    return anchored


def _swept(rows: Sequence[Rows], link: Link, healing: Healing, settled: int) -> tuple[Level, Pool]:
    rows = dithered(rows, link, settled)
    span = Span.of(rows, settled)
    has_past = any((mine.times <= span.origin).any() for mine in rows)
    level = Level.flat(link).after(span.origin) if has_past else Level.flat(link)
    for _ in range(healing.sweeps):
        levelled = [level.removed_from(mine) for mine in rows]
        level = level.cut_at(finer_cuts(levelled, level.cuts, span, healing))
        pool = Pool(levelled, level)
        heights = level.heights + pool.steps(healing)
        heights -= heights[0] if has_past else pool.usual(heights)
        level = replace(level, heights=heights.clip(-link.most, link.most))
    is_blind = pool.is_blind(healing)
    is_blind[0] &= not has_past
    return replace(level, is_blind=is_blind), pool
