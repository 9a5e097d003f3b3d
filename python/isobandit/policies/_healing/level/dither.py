"""Spreading rounded rewards, such as whole milliseconds, over the range that each stands for.

Taking a level out of rounded rewards breaks their ties, all one way within a spell. To ranks, that
looks like a change.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._data.rows import Rows
from isobandit.policies._healing.level.links import Link, Odds, Shift
from isobandit.policies._healing.lots import FOR_DITHERING, lots

_SAMPLED = 512  # Of each arm's rows.
_MOSTLY_TIED = 0.5  # Rounded rewards have at most this many distinct values a row.


def dithered(rows: Sequence[Rows], link: Link, settled: int) -> Sequence[Rows]:
    """Rows up to the time `settled` are level already, so they do not show the rounding."""
    if isinstance(link, Odds):  # It changes no reward.
        return rows
    sample = np.concatenate([mine.sampled(_SAMPLED).after(settled).rewards for mine in rows])
    values = np.unique(sample)
    if not 1 < values.size <= _MOSTLY_TIED * sample.size:
        return rows
    grain = np.quantile(Shift().excess(values[1:], values[:-1]), 0.25, method="lower")

    def spread(mine: Rows) -> Rows:
        # A 0 stays exact, since a factor would magnify its dither without limit.
        offsets = grain * (lots(mine.times, FOR_DITHERING) - 0.5) * (mine.rewards != 0)
        return mine.with_rewards(Shift().applied(mine.rewards, offsets))

    return [spread(mine) for mine in rows]
