"""Labels that say which rows belong together."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit import _core
from isobandit._data.target import Target
from isobandit._support.frames import is_null
from isobandit._support.inputs import Floats, Indices, name_of
from isobandit._support.wording import Wording


@dataclass(frozen=True)
class Clusters:
    native: _core.Clusters
    labels: Sequence[Any] | NDArray[Any]  # By row.
    noun: str  # What sentences call one of them.

    def __len__(self) -> int:
        return self.native.count()

    @cached_property
    def numbers(self) -> Indices:
        """Of each row's cluster, in order of appearance."""
        return self.native.numbers().astype(np.intp)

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
        firsts = values[self.first_rows]
        differs = (values != firsts[self.numbers]).reshape(len(values), -1).any(axis=1)
        if not differs.any():
            return None
        row = int(differs.argmax())
        label = self.labels[row]
        shown = label.item() if isinstance(label, np.generic) else label
        return shown, int(self.first_rows[self.numbers[row]]), row


Labels: TypeAlias = ArrayLike | Sequence[Hashable] | Clusters  # The commands pass the last.


def as_clusters(name: str, labels: Any, rows: int, *, beside: str = "x") -> Clusters:
    """From a column of labels of any type, which must be as long as the column it is `beside`."""
    if isinstance(labels, Clusters):
        return labels
    if isinstance(labels, (str, bytes, set, frozenset, dict)) or not hasattr(labels, "__len__"):
        raise TypeError(f"{name} must be a column of labels, got {labels!r:.60}")
    if getattr(labels, "ndim", 1) != 1:
        raise ValueError(f"{name} must be one column, got shape {np.shape(labels)}")
    if len(labels) != rows:
        raise ValueError(f"{name} has {len(labels)} rows, but {beside} has {rows}")
    noun = name_of(labels, "cluster")
    if (integers := _as_integers(labels)) is not None:
        return Clusters(_core.Clusters(integers), integers, noun)
    cells = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    return Clusters(_core.Clusters(_numbered(name, cells)), cells, noun)


def as_optional_clusters(
    clusters: Labels | None, rows: int, *, counts: object, beside: str = "x"
) -> Clusters | None:
    """From the public argument of that name, which cannot go with `counts`."""
    if clusters is None:
        return None
    if counts is not None:
        raise counts_with("clusters")
    return as_clusters("clusters", clusters, rows, beside=beside)


def counts_with(argument: str) -> ValueError:
    """The refusal of counts beside "clusters" or "runs"."""
    template = "give counts or {" + argument + "}, not both: counts stand for independent rows"
    return ValueError(Wording(template))


def _as_integers(labels: Any) -> NDArray[Any] | None:
    """An array or a series of them, with no blank. The core numbers those ten times as fast."""
    if not hasattr(labels, "dtype") or np.ma.is_masked(labels):
        return None
    array = np.asarray(labels)
    return array if array.dtype.kind in "iu" else None


def _numbered(name: str, cells: Sequence[Any]) -> Indices:
    known: dict[Any, int] = {}
    try:
        numbers = np.array([known.setdefault(cell, len(known)) for cell in cells], np.intp)
    except TypeError as error:
        raise TypeError(f"{name} must hold labels such as numbers or text: {error}") from None
    for label, number in known.items():
        if is_null(label) or label != label:
            row = int(np.argmax(numbers == number))
            raise ValueError(f"{name}[{row}] is blank; every row needs a label")
    return numbers
