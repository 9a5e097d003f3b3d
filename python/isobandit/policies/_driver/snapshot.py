"""All that a policy knew at its last refit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from isobandit._data.objective import REMOVED, Arm, Objective
from isobandit._support.inputs import Indices
from isobandit._support.warnings import Code

Known = TypeVar("Known")


@dataclass(frozen=True, slots=True)
class Snapshot(Generic[Known]):
    """It never changes, so reading it needs no lock.

    Rows in the inbox name their arm by its *slot*. Unlike an index, that stays the same when other
    arms come and go, and is never used again.
    """

    objective: Objective
    knowledge: Known  # What only this kind of policy understands.
    due: int  # The number of observations at which to learn next.
    slots: Mapping[Arm, int]  # In the order of the arms.
    slots_used: int
    learnt: int = 0  # The number of observations behind the knowledge.
    removed: frozenset[Arm] = frozenset()
    warned: frozenset[tuple[Code, Arm | None]] = frozenset()

    @staticmethod
    def first(objective: Objective, knowledge: Known, due: int) -> Snapshot[Known]:
        slots = {arm: slot for slot, arm in enumerate(objective.arms)}
        return Snapshot(objective, knowledge, due, slots, len(slots))

    def with_arms(self, objective: Objective) -> Snapshot[Known]:
        """For other arms. The knowledge is left to the caller."""
        new = [arm for arm in objective.arms if arm not in self.slots]
        slots = {**self.slots, **{arm: self.slots_used + i for i, arm in enumerate(new)}}
        removed = self.removed.union(self.slots).difference(objective.arms)
        return replace(
            self,
            objective=objective,
            slots={arm: slots[arm] for arm in objective.arms},
            slots_used=self.slots_used + len(new),
            removed=removed,
            warned=frozenset((code, arm) for code, arm in self.warned if arm not in removed),
        )

    def slot(self, arm: Arm) -> int:
        try:
            return self.slots[arm]
        except (KeyError, TypeError):
            return self.objective.index(arm, "arm", self.removed)  # REMOVED, or an error.

    def slots_of(self, indices: Indices) -> Indices:
        # REMOVED is -1, so here and below it picks the extra entry at the end.
        return np.array([*self.slots.values(), REMOVED])[indices]

    def indices_of(self, slots: Indices) -> Indices:
        indices = np.full(self.slots_used + 1, REMOVED)
        indices[list(self.slots.values())] = np.arange(len(self.slots))
        return indices[slots]
