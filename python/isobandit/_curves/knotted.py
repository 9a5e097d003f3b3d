"""What step functions and piecewise linear ones share."""

from __future__ import annotations

from typing import Any, Generic, TypeVar, overload

from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._support.inputs import Floats, as_points, read_only

_Native = TypeVar("_Native", _core.StepFunction, _core.PiecewiseLinear)
_Self = TypeVar("_Self", bound="Knotted[Any]")


class Knotted(Generic[_Native]):
    __slots__ = ("_native",)
    _native: _Native

    @classmethod
    def _wrap(cls: type[_Self], native: _Native) -> _Self:
        function = cls.__new__(cls)
        function._native = native
        return function

    @property
    def knots(self) -> Floats:
        """The places where the pieces meet, in increasing order."""
        return read_only(self._native.knots())

    @property
    def values(self) -> Floats:
        """For steps, the value of each piece; for lines, the value at each knot."""
        return read_only(self._native.values())

    def _at(self, x: Floats) -> Floats:
        """For one column that has been checked."""
        return self._native.at(x)

    @overload
    def __call__(self, x: float) -> float: ...
    @overload
    def __call__(self, x: ArrayLike) -> Floats: ...
    def __call__(self, x: ArrayLike) -> float | Floats:
        """The value at a number, or the values at an array, in its shape."""
        points = as_points(x)
        values = self._native.at(points)
        return values.reshape(points.shape) if points.ndim else float(values[0])
