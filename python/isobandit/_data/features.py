"""Rows of features, as users give them. Text becomes a code, and an unknown value NaN."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._data.categories import code_of
from isobandit._data.layout import TEXT, Layout, checked_width
from isobandit._support.frames import columns_of, is_null
from isobandit._support.inputs import (
    Bools,
    Floats,
    as_floats,
    as_names,
    column_names,
    is_misplaced,
    row_names,
)

__all__ = ["Layout"]  # Older pickles of rules name it here.

Cell: TypeAlias = float | str | None
FeatureRow: TypeAlias = ArrayLike | Sequence[Cell] | Mapping[str, Cell]
FeatureTable: TypeAlias = (
    ArrayLike | Sequence[Sequence[Cell]] | Sequence[Cell] | Mapping[str, ArrayLike | Sequence[Cell]]
)


@dataclass(frozen=True)
class Features:
    """A table that has been read."""

    values: Floats  # (rows, features)
    layout: Layout
    words: Mapping[float, str]  # The text behind each code.

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: slice) -> Features:
        return replace(self, values=self.values[rows])

    def copy(self) -> Features:
        return replace(self, values=self.values.copy())

    def cells(self) -> NDArray[np.object_]:
        """With text for each code, and None for unknown text."""
        cells = self.values.astype(object)
        for j in np.flatnonzero(self.layout.is_text):
            cells[:, j] = [self.words.get(code) for code in cells[:, j]]
        return cells


class _Coded(NamedTuple):
    values: Floats
    is_text: Bools | None = None  # For each value. None if none is.
    words: Mapping[float, str] = {}


def as_feature_row(
    name: str, x: Any, known: tuple[str, ...] | None = None
) -> tuple[Floats, Layout]:
    """From a sequence, one value, a series, a mapping, or a table of one row.

    A named tuple takes the order of the `known` names.
    """
    if type(x) is np.ndarray and x.ndim == 1 and x.dtype.kind == "f":
        row = as_floats(name, x)
        if False not in np.isfinite(row).tobytes():  # The usual row skips all that follows.
            return row, _only_numbers(name, row.size)
    if type(x) in (np.ndarray, list, tuple):
        names = None
    elif isinstance(x, tuple):
        x, names = _by_field(x, known)
    else:
        names = row_names(x)
        x = list(x.values()) if isinstance(x, Mapping) else x
    row, is_text, _ = _coded(name, x)
    if row.ndim != 1:
        if row.ndim > 2 or (row.ndim == 2 and len(row) != 1):
            raise ValueError(f"{name} must be one row of features, got shape {row.shape}")
        row = row.reshape(-1)
    kinds: NDArray[Any] = np.isnan(row)
    if is_text is not None:
        _refuse_spelt_numbers(name, x, row.size)
        kinds = np.where(is_text.ravel(), TEXT, kinds).astype(np.uint8)
    return row, Layout(checked_width(name, row.size), names, kinds.tobytes())


def as_feature_table(name: str, xs: Any, known: tuple[str, ...] | None = None) -> Features:
    """From a table, a mapping of columns, or one column."""
    if isinstance(xs, Features):
        return xs
    (values, is_text, words), names = _coded_table(name, xs, known)
    layout = Layout(checked_width(name, values.shape[1]), names)
    is_unknown = np.isnan(values)
    kinds = np.asarray(is_unknown.all(axis=0), np.uint8)
    if is_text is not None:
        _refuse_spelt_numbers(name, xs, layout.width)
        _refuse_mixtures(name, layout, values, is_text, words)
        kinds[is_text.any(axis=0)] = TEXT
    return Features(values, layout._replace(kinds=kinds.tobytes()), words)


@lru_cache(maxsize=16)
def _only_numbers(name: str, width: int) -> Layout:
    return Layout(checked_width(name, width), kinds=bytes(width))


def _coded_table(
    name: str, xs: Any, known: tuple[str, ...] | None
) -> tuple[_Coded, tuple[str, ...] | None]:
    """Of shape (rows, features), and the features' names."""
    if isinstance(xs, (list, tuple)) and xs and hasattr(xs[0], "_fields"):
        _, names = _by_field(xs[0], known)
        return _coded(name, [_by_field(row, names)[0] for row in xs]), names
    if isinstance(xs, Mapping):
        columns = [_coded(f"{name}[{key!r}]", column) for key, column in xs.items()]
        if len({column.values.shape for column in columns}) != 1 or columns[0].values.ndim != 1:
            raise ValueError(f"{name} must map names to columns of one length")
        return _side_by_side(columns), as_names(xs)
    table = _coded(name, xs)
    if table.values.ndim == 1:
        return _side_by_side([table]), as_names([getattr(xs, "name", None) or None])
    if table.values.ndim != 2:
        raise ValueError(f"{name} must have shape (rows, features), got {table.values.shape}")
    return table, column_names(xs)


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


def _side_by_side(columns: Sequence[_Coded]) -> _Coded:
    values = np.column_stack([column.values for column in columns])
    if all(column.is_text is None for column in columns):
        return _Coded(values)
    is_text = np.zeros(values.shape, np.bool_)
    words: dict[float, str] = {}
    for j, column in enumerate(columns):
        if column.is_text is not None:
            is_text[:, j] = column.is_text
            words |= column.words
    return _Coded(values, is_text, words)


def _coded(name: str, given: Any) -> _Coded:
    """Values of any shape. None and pandas' NA stand for unknown, as NaN does."""
    if type(given) in (list, tuple) and str in map(type, given):  # To fail first would be slow.
        coded = _cell_by_cell(name, given)
    else:
        try:
            coded = _Coded(as_floats(name, given))
        except TypeError:
            if columns := list(columns_of(name, given)):
                return _side_by_side([_coded(*column) for column in columns])
            if np.asarray(given).dtype.kind not in "OUT":
                raise
            coded = _cell_by_cell(name, given)
    if np.count_nonzero(is_infinite := np.isinf(coded.values)):
        place = ", ".join(map(str, np.argwhere(np.atleast_1d(is_infinite))[0]))
        raise ValueError(f"{name}[{place}] is infinite; a feature is finite, or NaN if unknown")
    return coded


def _cell_by_cell(name: str, given: Any) -> _Coded:
    table = np.asarray(given, dtype=object)
    cells = table.ravel().tolist()
    codes = {cell: code_of(cell) for cell in cells if isinstance(cell, str)}
    numbers = [codes[cell] if isinstance(cell, str) else _or_nan(cell) for cell in cells]
    values = as_floats(name, numbers).reshape(table.shape)
    if not codes:
        return _Coded(values)
    is_text = np.array([isinstance(cell, str) for cell in cells]).reshape(table.shape)
    return _Coded(values, is_text, {code: str.__str__(text) for text, code in codes.items()})


def _or_nan(cell: Any) -> Any:
    return math.nan if is_null(cell) else cell


def _refuse_mixtures(
    name: str, layout: Layout, values: Floats, is_text: Bools, words: Mapping[float, str]
) -> None:
    """A stray word among numbers is far likelier than a category that has both."""
    is_number = ~is_text & ~np.isnan(values)
    for j in np.flatnonzero(is_text.any(axis=0) & is_number.any(axis=0))[:1]:
        word = int(is_text[:, j].argmax())
        number = int(is_number[:, j].argmax())
        column = layout.title(name, int(j)) if layout.names else f"column {j} of {name}"
        raise TypeError(
            f"{column} mixes numbers and text: row {word} has {words[values[word, j]]!r:.60}, and "
            f"row {number} has {values[number, j]:.15g}; write None for an unknown value"
        )


def _refuse_spelt_numbers(name: str, given: Any, width: int) -> None:
    """`np.array(["us", 3.5])` spells the number out, which would make it a category."""
    if width == 1 or not isinstance(given, np.ndarray) or given.dtype.kind != "U":
        return
    for text in np.unique(given).tolist():
        try:
            float(text)
        except ValueError:
            continue
        raise TypeError(
            f"{name} is an array of text, where {text!r:.60} looks like a number; make the array "
            "with dtype=object, which keeps numbers and text apart"
        )
