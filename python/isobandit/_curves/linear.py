"""Piecewise linear functions."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._curves.knotted import Knotted
from isobandit._support.inputs import as_column


class PiecewiseLinear(Knotted[_core.PiecewiseLinear]):
    """An immutable function of straight lines between knots, with its end values beyond them.

    A side of a band may have infinite values. It is then infinite up to the next knots.

    Examples
    --------
    >>> PiecewiseLinear([0, 2], [10, 20])([1, 5])
    array([15., 20.])
    """

    __slots__ = ()

    def __init__(self, knots: ArrayLike, values: ArrayLike) -> None:
        self._native = _core.PiecewiseLinear(as_column("knots", knots), as_column("values", values))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, PiecewiseLinear):
            return NotImplemented
        return np.array_equal(self.knots, other.knots) and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash((self.knots + 0.0).tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return PiecewiseLinear, (self.knots, self.values)

    def __repr__(self) -> str:
        values = self.values
        if values.size == 1:
            return f"<PiecewiseLinear: constant {values[0]:.6g}>"
        return f"<PiecewiseLinear: {values.size} knots, from {values[0]:.6g} to {values[-1]:.6g}>"
