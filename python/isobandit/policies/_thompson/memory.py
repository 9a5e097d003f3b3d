"""What `IsotonicThompson` remembers of how its world has changed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from isobandit._curves.steps import StepFunction
from isobandit._support.inputs import Floats
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning


@dataclass(frozen=True)
class Memory:
    """Times are numbers of observations."""

    since: int = 0  # Rewards changed after this time, and the rows up to it are forgotten.
    wariness: float = 1.0  # Evidence of a change is divided by this.
    old_favourites: StepFunction | None = None  # The favourite's index, before that change.
    moved_at: int = 0  # Contexts last moved on to new ground after this time.
    novel_contexts: int = 0  # How many of the last refit's contexts lay beyond the known ones.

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

    def forgetting(self, since: int, beliefs: Beliefs, tuning: Tuning) -> Memory:
        """A cycle that all arms share looks like change after change, but forgetting is idle."""
        favourites = StepFunction(beliefs.cells.edges, beliefs.means.argmax(axis=1))
        wariness = self.wariness
        if self.old_favourites is not None:
            places = beliefs.cells.starts
            agreement = beliefs.masses @ (favourites(places) == self.old_favourites(places))
            was_idle = agreement > tuning.same
            wariness = wariness * tuning.wary if was_idle else max(wariness / tuning.wary, 1)
        return replace(self, since=since, wariness=wariness, old_favourites=favourites)


def familiar(beliefs: Beliefs) -> tuple[float, float]:
    """The contexts that have been seen lie in ``[low, high)``."""
    edges = beliefs.cells.edges
    return (float(edges[0]), float(edges[-1])) if edges.size else (-math.inf, math.inf)
