"""Labels that say which rows belong together."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._data.target import Target
from isobandit._support.frames import is_null
from isobandit._support.inputs import Floats, Indices, name_of
from isobandit._support.wording import Wording


@dataclass(frozen=True)
class Clusters:
    numbers: Indices  # Of each row's cluster, in order of appearance.
    labels: list[Any]  # By number.
    noun: str  # What sentences call one of them.

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def native(self) -> _core.Clusters:
        return _core.Clusters(self.numbers)

    @cached_property
    def first_rows(self) -> Indices:
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.numbers), prepend=-1))

    def own(self, y: Floats, target: Target) -> Floats:
        """Each cluster's own quantile, or its own mean within the target's limits."""
        if target.mean_range is None:
            return self.native.own_quantiles(y, target.tau)
        _, exponent = np.frexp(np.abs(y).max())
        sums = np.bincount(self.numbers, np.ldexp(y, -exponent))  # So that none overflows.
        means = np.ldexp(sums / np.bincount(self.numbers), exponent)
        return np.asarray(means.clip(*target.mean_range))

    def first_change(self, values: Floats | Indices) -> tuple[Any, int, int] | None:
        """The label of a cluster whose `values` differ, if one's do, and two rows that show it."""
        first_rows = self.first_rows[self.numbers]
        differs = (values != values[first_rows]).reshape(len(values), -1).any(axis=1)
        if not differs.any():
            return None
        row = int(differs.argmax())
        return self.labels[self.numbers[row]], int(first_rows[row]), row


Labels: TypeAlias = "ArrayLike | Sequence[Hashable] | Clusters"  # The commands pass the last.


def as_clusters(name: str, labels: Any, rows: int, *, beside: str = "x") -> Clusters:
    """From a column of labels of any type, which must be as long as the column it is `beside`."""
    if isinstance(labels, Clusters):
        return labels
    if isinstance(labels, (str, bytes)) or not hasattr(labels, "__len__"):
        raise TypeError(f"{name} must be a column of labels, got {labels!r:.60}")
    if getattr(labels, "ndim", 1) != 1:
        raise ValueError(f"{name} must be one column, got shape {np.shape(labels)}")
    if len(labels) != rows:
        raise ValueError(f"{name} has {len(labels)} rows, but {beside} has {rows}")
    cells = labels.tolist() if hasattr(labels, "tolist") else labels  # Far quicker to hash.
    known: dict[Any, int] = {}
    try:
        numbers = np.array([known.setdefault(cell, len(known)) for cell in cells], np.intp)
    except TypeError as error:
        raise TypeError(f"{name} must hold labels such as numbers or text: {error}") from None
    for label, number in known.items():
        if is_null(label) or label != label:
            row = int(np.argmax(numbers == number))
            raise ValueError(f"{name}[{row}] is blank; every row needs a label")
    return Clusters(numbers, list(known), name_of(labels, "cluster"))


def counts_with(argument: str) -> ValueError:
    """The refusal of counts beside "clusters" or "runs"."""
    template = "give {counts} or {" + argument + "}, not both: counts stand for independent rows"
    return ValueError(Wording(template))
