"""Each arm's observations, sorted by context."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from isobandit import _core
from isobandit._inputs import Floats, Indices


class Rows:
    """One arm's observations, which never change.

    They run the way that the curve rises, and tied contexts by falling reward. That is the core's
    own order, so it need not sort them again.
    """

    def __init__(self, columns: Floats) -> None:
        self._columns = columns
        self.contexts: Floats = columns[0]
        self.rewards: Floats = columns[1]
        self.weights: Floats | None = columns[2] if len(columns) > 2 else None

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles of compared arms name this class."""
        return Rows, (self._columns,)

    @classmethod
    def empty(cls, weighted: bool = False) -> Rows:
        return cls(np.empty((2 + weighted, 0)))

    def __len__(self) -> int:
        return self.contexts.size

    @property
    def weight(self) -> float:
        return len(self) if self.weights is None else float(self.weights.sum())

    def merged(self, columns: Floats, increasing: bool) -> Rows:
        """With more rows, given in any order as contexts, rewards and, if weighted, weights."""
        if not columns.size:
            return self
        return Rows(_core.merged_rows(self._columns, columns, increasing=increasing))

    def faded(self, factor: float, least: float) -> Rows:
        """With weights scaled by `factor`, and without the rows that then weigh under `least`."""
        columns = self._columns.compress(self._columns[2] * factor >= least, axis=1)
        columns[2] *= factor
        return Rows(columns)


def merged_by_arm(
    rows: Sequence[Rows], increasing: Sequence[bool], columns: Floats, indices: Indices
) -> tuple[Rows, ...]:
    """Each arm's rows, with those of `columns` that have its index."""
    order = indices.astype(np.int16).argsort(kind="stable")
    columns, ends = columns[:, order], indices[order].searchsorted(range(len(rows) + 1)).tolist()
    return tuple(
        mine.merged(columns[:, start:end], rising)
        for mine, rising, start, end in zip(rows, increasing, ends, ends[1:], strict=False)
    )
