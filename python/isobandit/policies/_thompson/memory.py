"""What `IsotonicThompson` remembers of how its world has changed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._healing.level.watch import Watch
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning


@dataclass(frozen=True)
class Memory:
    """Times are numbers of observations."""

    since: int = 0  # Rewards changed after this time, and the rows up to it are forgotten.
    moved_at: int = 0  # Contexts last moved on to new ground after this time.
    novel_contexts: int = 0  # How many of the last refit's contexts lay beyond the known ones.
    level_moved_at: int = 0  # The shared level was last found to have moved at this time,
    level_fell_at: int = 0  # and to be worse than ever at this one.
    fitted_at: int = 0  # The time of the last refit.
    warned_at: int = 0  # The last warning of a change was given at this time.
    settled: int = 0  # The rows up to this time have been thinned, and hold levelled rewards.

    @property
    def is_thinned(self) -> bool:
        return self.settled > self.since

    @property
    def watch(self) -> Watch:
        return Watch(self.level_moved_at, self.level_fell_at)

    def novelty_allowed(self, tuning: Tuning) -> int:
        """Doubling keeps contexts that always move on, such as dates, to the usual schedule."""
        return tuning.novel_contexts + 2 * self.novel_contexts

    def meeting(self, contexts: Floats, beliefs: Beliefs, learnt: int, tuning: Tuning) -> Memory:
        """After `contexts` have followed the `learnt` observations behind `beliefs`."""
        low, high = familiar(beliefs)
        places = np.flatnonzero((contexts < low) | (contexts >= high))
        if places.size < self.novelty_allowed(tuning):
            return replace(self, novel_contexts=places.size)
        # The first few may be the ordinary records of the old ground.
        moved_at = learnt + int(places[places.size // 4])
        return replace(self, novel_contexts=places.size, moved_at=moved_at)


def familiar(beliefs: Beliefs) -> tuple[float, float]:
    """The contexts that have been seen lie in ``[low, high)``."""
    edges = beliefs.cells.edges
    return (float(edges[0]), float(edges[-1])) if edges.size else (-math.inf, math.inf)
