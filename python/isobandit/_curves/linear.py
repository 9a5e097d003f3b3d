"""Piecewise linear functions."""

from __future__ import annotations

from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._inputs import Floats, as_column, as_points, read_only


class PiecewiseLinear:
    """An immutable function of straight lines between knots, with its end values beyond them.

    A side of a band may have infinite values. It is then infinite up to the next knots.

    Examples
    --------
    >>> PiecewiseLinear([0, 2], [10, 20])([1, 5])
    array([15., 20.])
    """

    __slots__ = ("_native",)

    def __init__(self, knots: ArrayLike, values: ArrayLike) -> None:
        self._native = _core.PiecewiseLinear(as_column("knots", knots), as_column("values", values))

    @classmethod
    def _wrap(cls, native: _core.PiecewiseLinear) -> PiecewiseLinear:
        function = cls.__new__(cls)
        function._native = native
        return function

    @property
    def knots(self) -> Floats:
        """In increasing order."""
        return read_only(self._native.knots())

    @property
    def values(self) -> Floats:
        """The value at each knot."""
        return read_only(self._native.values())

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> Floats: ...
    def __call__(self, x: ArrayLike) -> float | Floats:
        points = as_points(x)
        values = self._native.at(points)
        return values.reshape(points.shape) if points.ndim else float(values[0])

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
