"""Trying every arm while the level moves, since a fall of the favourite alone looks shared."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.retries import most_share, rounds_to_probe, watching_share
from isobandit.policies._healing.tuning import Healing

_LATELY = 0.05  # The present level is that of this last share of the time between refits.
_EARLIER = 1.2  # In times between refits: a fall just before the last one is still new.
_HURRY = 3  # Retries bring a refit forward once they are this many times those of watching.


class Watch(NamedTuple):
    """Times are numbers of observations, and `learnt` is the present one."""

    moved_at: int = 0  # The level was last found to have moved at this time,
    fell_at: int = 0  # and to be worse than ever at this one.

    def is_on(self, learnt: int, most_rows: int, healing: Healing) -> bool:
        """Whether the level has moved lately."""
        lately = healing.watch_span * min(learnt, most_rows)
        return max(self) > max(learnt - lately, 0)

    def least_share(self, learnt: int, arms: int, rows: float, healing: Healing) -> float:
        """Of the plays, for each arm. It is greatest until they have been tried after a fall."""
        probing = most_share(arms, healing)
        is_probing = self.fell_at > max(learnt - rounds_to_probe(probing, arms, healing), 0)
        return probing if is_probing else watching_share(arms, rows, healing)

    def noting_fall(
        self,
        level: Level | None,
        first_move: int | None,
        *,
        learnt: int,
        wait: int,
        better: int,
        healing: Healing,
    ) -> Watch:
        """Notes the time, if the level has just become worse than ever.

        `first_move` is the time of its move if it had never moved, and refits are `wait` apart.
        """
        earlier = learnt - _EARLIER * wait
        if level is None or self.fell_at > earlier:
            return self
        if first_move:  # A small move takes long to be seen.
            earlier = min(earlier, 2 * first_move - learnt)
        lately = np.arange(learnt - int(_LATELY * wait), learnt + 1.0)
        has_fallen = level.is_worse_than_ever(earlier, lately, better, by=healing.record)
        return self._replace(fell_at=learnt) if has_fallen else self


def longest_wait(retried_share: float, arms: int, rows: float, healing: Healing) -> float:
    """For the next refit, while watching: it is short if the retries will soon show something."""
    if retried_share > _HURRY * watching_share(arms, rows, healing):
        return rounds_to_probe(retried_share, arms, healing)
    return math.inf
