"""Rows of features, as users give them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit._support.frames import columns_of
from isobandit._support.inputs import (
    Floats,
    as_floats,
    as_names,
    column_names,
    is_misplaced,
    row_names,
)
from isobandit._support.text import plural

FeatureRow: TypeAlias = ArrayLike | Mapping[str, float | None]
FeatureTable: TypeAlias = ArrayLike | Mapping[str, ArrayLike]

MAX_FEATURES = 1024


class Layout(NamedTuple):
    """How many features a row has, and their names. Pickles of rules name this class."""

    width: int
    names: tuple[str, ...] | None = None

    def require(self, name: str, given: Layout) -> None:
        if given.width != self.width:
            features = plural("feature", self.width)
            raise ValueError(
                f"{name} must have {self.width} {features} in each row, as at first, "
                f"got {given.width}"
            )
        if self.names and given.names and given.names != self.names:
            j = next(j for j in range(self.width) if given.names[j] != self.names[j])
            raise ValueError(
                f"the columns of {name} must keep their names and order: column {j} is "
                f"{given.names[j]!r:.60}, but was {self.names[j]!r:.60} at first"
            )


def as_feature_row(
    name: str, x: Any, known: tuple[str, ...] | None = None
) -> tuple[Floats, Layout]:
    """From a sequence, a number, a series, a mapping, or a table of one row.

    A named tuple takes the order of the `known` names.
    """
    if type(x) in (np.ndarray, list, tuple):
        names = None
    elif isinstance(x, tuple):
        x, names = _by_field(x, known)
    else:
        names = row_names(x)
        x = list(x.values()) if isinstance(x, Mapping) else x
    row = _as_features(name, x)
    if row.ndim != 1:
        if row.ndim > 2 or (row.ndim == 2 and len(row) != 1):
            raise ValueError(f"{name} must be one row of features, got shape {row.shape}")
        row = row.reshape(-1)
    return row, _layout(name, row.size, names)


def as_feature_table(
    name: str, xs: Any, known: tuple[str, ...] | None = None
) -> tuple[Floats, Layout]:
    """Of shape (rows, features), from a table, a mapping of columns, or one column."""
    if isinstance(xs, (list, tuple)) and xs and hasattr(xs[0], "_fields"):
        _, names = _by_field(xs[0], known)
        table = _as_features(name, [_by_field(row, names)[0] for row in xs])
        return table, _layout(name, table.shape[1], names)
    if isinstance(xs, Mapping):
        columns = [_as_features(f"{name}[{key!r}]", column) for key, column in xs.items()]
        if len({column.shape for column in columns}) != 1 or columns[0].ndim != 1:
            raise ValueError(f"{name} must map names to columns of one length")
        return np.column_stack(columns), _layout(name, len(columns), as_names(xs))
    table = _as_features(name, xs)
    if table.ndim == 1:
        return table[:, None], Layout(1, as_names([getattr(xs, "name", None) or None]))
    if table.ndim != 2:
        raise ValueError(f"{name} must have shape (rows, features), got {table.shape}")
    return table, _layout(name, table.shape[1], column_names(xs))


def _by_field(row: Any, known: tuple[str, ...] | None) -> tuple[Any, tuple[str, ...] | None]:
    """A named tuple's values, and the names to hold it to."""
    fields = row_names(row)
    if fields is None or fields == known:
        return row, fields
    if known is None:  # A title that is no identifier has become a field such as _1.
        return row, None if any(field.startswith("_") for field in fields) else fields
    if sorted(fields) == sorted(known):
        return [getattr(row, field) for field in known], known
    return row, fields if is_misplaced(fields, known) else None


def _as_features(name: str, values: Any) -> Floats:
    """NaN stands for unknown, and so do None and pandas' NA."""
    try:
        features = as_floats(name, values)
    except TypeError:
        if columns := list(columns_of(name, values)):
            return np.column_stack([_as_features(*column) for column in columns])
        if (given := np.asarray(values)).dtype != object:
            raise
        cells = [math.nan if _is_missing(cell) else cell for cell in given.flat]
        features = as_floats(name, cells).reshape(given.shape)
    if np.count_nonzero(is_infinite := np.isinf(features)):
        place = ", ".join(map(str, np.argwhere(np.atleast_1d(is_infinite))[0]))
        raise ValueError(f"{name}[{place}] is infinite; a feature is finite, or NaN if unknown")
    return features


def _is_missing(cell: object) -> bool:
    return cell is None or type(cell).__name__ == "NAType"


def _layout(name: str, width: int, names: tuple[str, ...] | None) -> Layout:
    if not 1 <= width <= MAX_FEATURES:
        raise ValueError(f"{name} must have from 1 to {MAX_FEATURES:,} features, got {width:,}")
    return Layout(width, names)
