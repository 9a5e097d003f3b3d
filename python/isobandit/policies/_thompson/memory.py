"""What `IsotonicThompson` remembers of how its world has changed."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from isobandit._curves.steps import StepFunction
from isobandit._support.inputs import Floats
from isobandit.policies._thompson import tuning
from isobandit.policies._thompson.posterior import Beliefs


@dataclass(frozen=True)
class Memory:
    """Times are numbers of observations."""

    since: int = 0  # Rewards changed after this time, and the rows up to it are forgotten.
    wariness: float = 1.0  # Evidence of a change is divided by this.
    old_favourites: StepFunction | None = None  # The favourite's index, before that change.
    moved_at: int = 0  # Contexts last moved on to new ground after this time.
    strangers: int = 0  # How many of the last refit's contexts lay beyond the known ones.

    @property
    def strangers_allowed(self) -> int:
        """Doubling keeps contexts that always move on, such as dates, to the usual schedule."""
        return tuning.STRANGERS + 2 * self.strangers

    def meeting(self, contexts: Floats, beliefs: Beliefs, learnt: int) -> Memory:
        """After `contexts` have followed the `learnt` observations behind `beliefs`."""
        low, high = familiar(beliefs)
        places = np.flatnonzero((contexts < low) | (contexts >= high))
        if places.size < self.strangers_allowed:
            return replace(self, strangers=places.size)
        # The first few may be the ordinary records of the old ground.
        return replace(self, strangers=places.size, moved_at=learnt + int(places[places.size // 4]))

    def forgetting(self, since: int, beliefs: Beliefs) -> Memory:
        """A cycle that all arms share looks like change after change, but forgetting is idle."""
        favourites = StepFunction(beliefs.cells.edges, beliefs.means.argmax(axis=1))
        wariness = self.wariness
        if self.old_favourites is not None:
            places = beliefs.cells.starts
            agreement = beliefs.masses @ (favourites(places) == self.old_favourites(places))
            was_idle = agreement > tuning.SAME
            wariness = wariness * tuning.WARY if was_idle else max(wariness / tuning.WARY, 1)
        return replace(self, since=since, wariness=wariness, old_favourites=favourites)


def familiar(beliefs: Beliefs) -> tuple[float, float]:
    """The contexts that have been seen lie in ``[low, high)``."""
    edges = beliefs.cells.edges
    return (float(edges[0]), float(edges[-1])) if edges.size else (-math.inf, math.inf)
