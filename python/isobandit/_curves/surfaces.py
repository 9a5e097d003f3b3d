"""Monotone functions of several covariates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._curves.steps import StepFunction
from isobandit._support.inputs import Floats, as_points, column_names, is_misplaced, row_names


class _Parts(NamedTuple):
    """What a surface is made of. See `Surface` in cpp/include/isobandit/surface.hpp."""

    signs: Floats
    anchors: Floats  # Each row is a point, followed by the value there.
    terms: tuple[StepFunction, ...]
    link: StepFunction

    def native(self) -> _core.Surface:
        points = self.anchors[:, :-1]
        values = self.anchors[:, -1]
        terms = [term._native for term in self.terms]
        return _core.Surface(self.signs, points, values, terms, self.link._native)


class Surface:
    """An immutable function of several covariates, which is monotone in each of them everywhere.

    Call it on one row for a number, or on a table of rows for an array. If it was fitted to a data
    frame, then a frame, a series, a mapping or a named tuple is matched to it by name. Surfaces
    come from the fits and from `confidence_band`.
    """

    __slots__ = ("_names", "_native")

    def __init__(self, native: _core.Surface, names: tuple[str, ...] | None = None) -> None:
        self._native = native
        self._names = names

    @overload
    def __call__(self, x: Sequence[float] | Mapping[str, float]) -> float: ...
    @overload
    def __call__(self, x: Sequence[Sequence[float]]) -> Floats: ...
    @overload
    def __call__(self, x: ArrayLike | Mapping[str, ArrayLike]) -> float | Floats: ...
    def __call__(self, x: ArrayLike | Mapping[str, ArrayLike]) -> float | Floats:
        """The value at one row, or the values at an array whose last axis runs along rows."""
        rows = self._in_order(x)
        width = self._native.width()
        if rows.shape[-1:] != (width,):
            raise ValueError(f"x must have {width} covariates in each row, got shape {rows.shape}")
        values = self._native.at(rows.reshape(-1, width))
        return values.reshape(rows.shape[:-1]) if rows.ndim > 1 else float(values[0])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surface):
            return NotImplemented
        mine = self._parts()
        theirs = other._parts()
        return (
            np.array_equal(mine.signs, theirs.signs)
            and np.array_equal(mine.anchors, theirs.anchors)
            and mine.terms == theirs.terms
            and mine.link == theirs.link
        )

    def __hash__(self) -> int:
        parts = self._parts()
        return hash((parts.terms, parts.link))

    def __getstate__(self) -> dict[str, Any]:
        return {"parts": tuple(self._parts()), "names": self._names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._native = _Parts(*state["parts"]).native()
        self._names = state["names"]

    def __repr__(self) -> str:
        return f"<Surface of {self._native.width()} covariates>"

    def _in_order(self, x: Any) -> Floats:
        """The numbers of `x`, with the covariates in this surface's order."""
        known = self._names
        if isinstance(x, Mapping):
            if known is None:
                raise TypeError("this surface was fitted with no names, so x cannot be a mapping")
            if missing := [name for name in known if name not in x]:
                raise ValueError(f"x must have the keys {known}, but lacks {missing[0]!r}")
            return np.stack(np.broadcast_arrays(*(as_points(x[name]) for name in known)), axis=-1)
        if isinstance(x, list) and x and hasattr(x[0], "_fields"):
            return np.array([self._in_order(row) for row in x])
        rows = as_points(x)
        names = row_names(x)
        if not known or not names or names == known:
            return rows
        if sorted(names) == sorted(known) and len(set(known)) == len(known):
            return rows[..., [names.index(name) for name in known]]
        if column_names(x) or is_misplaced(names, known):
            raise ValueError(f"x must have the covariates {known}, got {names}")
        return rows

    def _named(self, names: tuple[str, ...] | None) -> Surface:
        return Surface(self._native, names)

    def _has_anchors(self) -> bool:
        """A side of a band has none if the data bound it nowhere."""
        _, anchors, _, _ = self._native.parts()
        return anchors.size > 0

    def _parts(self) -> _Parts:
        signs, anchors, terms, link = self._native.parts()
        table = anchors.reshape(-1, signs.size + 1)
        return _Parts(
            signs,
            anchors=table[np.lexsort(table.T)],
            terms=tuple(map(StepFunction._wrap, terms)),
            link=StepFunction._wrap(link),
        )


def surface_from_parts(
    signs: Floats,
    anchors: Floats,
    terms: tuple[StepFunction, ...],
    link: StepFunction,
    names: tuple[str, ...] | None,
) -> Surface:
    """Older pickles name this function, so it keeps its name, place and arguments."""
    return Surface(_Parts(signs, anchors, terms, link).native(), names)
