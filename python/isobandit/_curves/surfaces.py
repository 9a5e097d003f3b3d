"""Monotone functions of several covariates."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._curves.steps import StepFunction
from isobandit._support.inputs import Floats, as_points, column_names


class Surface:
    """An immutable function of several covariates, which is monotone in each of them everywhere.

    Call it on one row for a number, or on a table of rows for an array. Surfaces come from the fits
    and from `confidence_band`.
    """

    __slots__ = ("_names", "_native")

    def __init__(self, native: _core.Surface, names: tuple[str, ...] | None = None) -> None:
        self._native = native
        self._names = names

    def __call__(self, x: ArrayLike) -> Any:
        rows = as_points(x)
        width = self._native.width()
        if rows.shape[-1:] != (width,):
            raise ValueError(f"x must have {width} covariates in each row, got shape {rows.shape}")
        if self._names and (names := column_names(x)) and names != self._names:
            raise ValueError(f"x must have the columns {self._names}, in that order, got {names}")
        values = self._native.at(rows.reshape(-1, width))
        return values.reshape(rows.shape[:-1]) if rows.ndim > 1 else float(values[0])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surface):
            return NotImplemented
        mine = self._parts()
        theirs = other._parts()
        return all(map(np.array_equal, mine[:2], theirs[:2])) and mine[2:] == theirs[2:]

    def __hash__(self) -> int:
        return hash(self._parts()[2:])

    def __reduce__(self) -> tuple[Any, ...]:
        return surface_from_parts, (*self._parts(), self._names)

    def __repr__(self) -> str:
        return f"<Surface of {self._native.width()} covariates>"

    def _parts(self) -> tuple[Floats, Floats, tuple[StepFunction, ...], StepFunction]:
        signs, anchors, terms, link = self._native.parts()
        table = anchors.reshape(-1, signs.size + 1)
        in_order = table[np.lexsort(table.T)]
        return signs, in_order, tuple(map(StepFunction._wrap, terms)), StepFunction._wrap(link)


def surface_from_parts(
    signs: Floats,
    anchors: Floats,
    terms: tuple[StepFunction, ...],
    link: StepFunction,
    names: tuple[str, ...] | None,
) -> Surface:
    """Pickles name this function, so it keeps its name, place and arguments."""
    guide = [term._native for term in terms], link._native
    return Surface(_core.Surface(signs, anchors[:, :-1], anchors[:, -1], *guide), names)
