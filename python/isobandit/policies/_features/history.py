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

    @classmethod
    def empty(cls) -> History:
        return cls(np.empty((0, 0)), np.empty(0), np.empty(0, np.intp))

    def only(self, rows: Bools) -> History:
        return History(self.features[rows], self.rewards[rows], self.arms[rows])

    def extended(self, arrivals: Arrivals, most_rows: int) -> History:
        is_kept = _latest(np.concatenate([self.arms, arrivals.arms]), most_rows)
        old = self.only(is_kept[: self.arms.size])
        new = is_kept[self.arms.size :]
        recent = History(*arrivals).only(new)
        if not old.arms.size:
            return recent
        return History._make(np.concatenate(parts) for parts in zip(old, recent, strict=True))

    def without_arm(self, index: int) -> History:
        rest = self.only(self.arms != index)
        return rest._replace(arms=rest.arms - (rest.arms > index))


def _latest(arms: Indices, most_rows: int) -> Bools:
    """Each arm's latest rows, up to one limit that fills `most_rows`. Rare arms lose none."""
    is_kept: Bools = arms != REMOVED
    counts = np.bincount(arms[is_kept])
    if counts.sum() > most_rows:
        rising = np.sort(counts)
        left = most_rows - (rising.cumsum() - rising)
        limit = (left // np.arange(rising.size, 0, -1)).max()
        for arm in np.flatnonzero(counts > limit):
            is_kept[np.flatnonzero(arms == arm)[:-limit]] = False
    return is_kept
