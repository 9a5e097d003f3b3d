"""Each arm's observations, sorted by context."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit._support.threads import mapped


class Rows:
    """One arm's observations, which never change.

    They run the way that the curve rises, and tied contexts by falling reward. That is the core's
    own order, so it need not sort them again.
    """

    def __init__(self, columns: Floats, weights: Floats | None = None) -> None:
        """`columns` are contexts, rewards and, in a policy that keeps them, times of arrival."""
        self._columns = columns
        self.contexts: Floats = columns[0]
        self.rewards: Floats = columns[1]
        self.weights = weights

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles of compared arms name this class."""
        return Rows, (self._columns, self.weights)

    @classmethod
    def empty(cls, timed: bool = False) -> Rows:
        return cls(np.empty((3 if timed else 2, 0)))

    def __len__(self) -> int:
        return self.contexts.size

    @property
    def is_timed(self) -> bool:
        return len(self._columns) > 2

    @property
    def times(self) -> Floats:
        """The number of each observation among those of all arms, from 1."""
        times: Floats = self._columns[2]
        return times

    @property
    def weight(self) -> float:
        return len(self) if self.weights is None else float(self.weights.sum())

    def merged(self, columns: Floats, increasing: bool) -> Rows:
        """With more rows, given in any order."""
        if not columns.size:
            return self
        return Rows(_core.merged_rows(self._columns, columns, increasing=increasing))

    def after(self, time: float) -> Rows:
        return self if time < 1 else self.only(self.times > time)

    def only(self, is_kept: Bools) -> Rows:
        return self if is_kept.all() else Rows(self._columns.compress(is_kept, axis=1))

    def with_rewards(self, rewards: Floats) -> Rows:
        """For timed rows. Those with tied contexts may change places."""
        return Rows(_core.rows_with_rewards(self.contexts, rewards, self.times))

    def sampled(self, most: int) -> Rows:
        """At most so many, evenly spread over the contexts."""
        return Rows(self._columns[:, :: len(self) // (most + 1) + 1])

    def parts(self, count: int) -> list[Rows]:
        """Runs of about equally many rows."""
        return [Rows(columns) for columns in np.array_split(self._columns, count, axis=1)]

    def faded(self, now: float, half_life: float | None) -> Rows:
        """With weights that halve in each `half_life` before `now`, if there is one."""
        if half_life is None:
            return self
        return Rows(self._columns, np.exp2((self.times - now) / half_life))


def merged_by_arm(
    rows: Sequence[Rows],
    increasing: Sequence[bool],
    columns: Floats,
    indices: Indices,
    threads: int = 1,
) -> tuple[Rows, ...]:
    """Each arm's rows, with those of `columns` that have its index."""
    order = indices.astype(np.int16).argsort(kind="stable")
    ends = indices[order].searchsorted(range(len(rows) + 1)).tolist()

    def merged(arm: int) -> Rows:
        mine = order[ends[arm] : ends[arm + 1]]
        return rows[arm].merged(columns.take(mine, axis=1), increasing[arm])

    return tuple(mapped(merged, range(len(rows)), threads))
