"""What brings a refit forward, before the count of rewards makes it due."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from isobandit._data.objective import REMOVED
from isobandit.policies._driver.inbox import Arrivals
from isobandit.policies._driver.snapshot import Snapshot

_ENDLESS = sys.maxsize


class Patience(NamedTuple):
    """How many new rows of each kind a learner will wait for."""

    by_arm: Sequence[int]
    novel: int = _ENDLESS  # Rows whose context starts with a number that is not familiar.
    familiar: tuple[float, float] = (-math.inf, math.inf)  # [low, high)

    @classmethod
    def endless(cls, arms: int) -> Patience:
        return cls([_ENDLESS] * arms)


@dataclass(slots=True)
class Allowance:
    """What is left of a `Patience`. The runtime counts it down as rows come."""

    by_slot: dict[int, int]  # From REMOVED up, with every slot that was ever used.
    novel: int
    low: float
    high: float

    @classmethod
    def granted(cls, patience: Patience, now: Snapshot[Any]) -> Allowance:
        by_slot = dict.fromkeys(range(REMOVED, now.slots_used), _ENDLESS)
        by_slot.update(zip(now.slots.values(), patience.by_arm, strict=True))
        return cls(by_slot, patience.novel, *patience.familiar)

    @classmethod
    def endless(cls, now: Snapshot[Any]) -> Allowance:
        return cls.granted(Patience.endless(len(now.slots)), now)

    @property
    def is_spent(self) -> bool:
        return self.novel <= 0 or min(self.by_slot.values()) <= 0

    def less(self, arrivals: Arrivals) -> Allowance:
        counts = np.bincount(arrivals.arms - REMOVED, minlength=len(self.by_slot)).tolist()
        spent = zip(self.by_slot.items(), counts, strict=True)
        by_slot = {slot: left - count for (slot, left), count in spent}
        xs = arrivals.contexts[:, :1]
        novel = int(np.count_nonzero((xs < self.low) | (xs >= self.high)))
        return Allowance(by_slot, self.novel - novel, self.low, self.high)
