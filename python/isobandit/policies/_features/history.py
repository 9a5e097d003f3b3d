"""The rows that `FeaturePolicy` keeps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit._data.objective import REMOVED
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit.policies._driver.inbox import Arrivals


class History(NamedTuple):
    """In order of arrival."""

    features: Floats  # (rows, features)
    rewards: Floats
    arms: Indices
    times: Floats  # The number of each observation, from 1.

    @classmethod
    def empty(cls) -> History:
        return cls(np.empty((0, 0)), np.empty(0), np.empty(0, np.intp), np.empty(0))

    @classmethod
    def of(cls, arrivals: Arrivals, learnt: int) -> History:
        """The rows that have come after the first `learnt`, less those of removed arms."""
        times = np.arange(learnt + 1, learnt + 1 + arrivals.arms.size, dtype=np.float64)
        return cls(*arrivals, times).only(arrivals.arms != REMOVED)

    @property
    def size(self) -> int:
        return self.arms.size

    def only(self, is_kept: Bools) -> History:
        return self if is_kept.all() else History._make(column[is_kept] for column in self)

    def after(self, time: int) -> History:
        return self.only(self.times > time)

    def followed_by(self, later: History) -> History:
        parts = [part for part in (self, later) if part.size] or [self]
        return History._make(np.concatenate(columns) for columns in zip(*parts, strict=True))

    def without_arm(self, index: int) -> History:
        rest = self.only(self.arms != index)
        return rest._replace(arms=rest.arms - (rest.arms > index))

    def is_latest(self, most_rows: int) -> Bools:
        """Each arm's latest rows, up to one limit that fills `most_rows`. Rare arms lose none."""
        is_kept = np.ones(self.size, np.bool_)
        if self.size > most_rows:
            counts = np.bincount(self.arms)
            rising = np.sort(counts)
            left = most_rows - (rising.cumsum() - rising)
            limit = (left // np.arange(rising.size, 0, -1)).max()
            for arm in np.flatnonzero(counts > limit):
                is_kept[np.flatnonzero(self.arms == arm)[:-limit]] = False
        return is_kept
