"""Step functions."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._curves.knotted import Knotted
from isobandit._curves.linear import PiecewiseLinear
from isobandit._support.inputs import Floats, as_column, as_flag


class StepFunction(Knotted[_core.StepFunction]):
    """An immutable piecewise constant function on the whole line.

    ``values[i]`` holds between ``knots[i - 1]`` and ``knots[i]``. At a knot the function takes the
    value to the right if `right_continuous`, and otherwise the value to the left.

    Examples
    --------
    >>> step = StepFunction([0.5], [10, 20])
    >>> step(0.5), step([0, 1])
    (20.0, array([10., 20.]))
    """

    __slots__ = ()

    def __init__(self, knots: ArrayLike, values: ArrayLike, right_continuous: bool = True) -> None:
        self._native = _core.StepFunction(
            as_column("knots", knots),
            as_column("values", values),
            as_flag("right_continuous", right_continuous),
        )

    @property
    def right_continuous(self) -> bool:
        """Whether the value at a knot is that of the piece to its right."""
        return self._native.right_continuous()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StepFunction):
            return NotImplemented
        return (
            np.array_equal(self.knots, other.knots)
            and np.array_equal(self.values, other.values)
            and (self.right_continuous == other.right_continuous or not self.knots.size)
        )

    def __hash__(self) -> int:
        return hash(self.knots.tobytes())

    def __reduce__(self) -> tuple[Any, ...]:
        return StepFunction, (self.knots, self.values, self.right_continuous)

    def __repr__(self) -> str:
        values = self.values
        if values.size == 1:
            return f"<StepFunction: constant {values[0]:.6g}>"
        return f"<StepFunction: {values.size} pieces, from {values[0]:.6g} to {values[-1]:.6g}>"


Curve: TypeAlias = StepFunction | PiecewiseLinear


class Curves(NamedTuple):
    """A band as pictures take it."""

    fit: Curve
    lower: Curve
    upper: Curve
    span: tuple[float, float]  # The least and the greatest x of the data.

    @property
    def knots(self) -> Floats:
        """The ends of the data and the knots of all three, within the span, and with repeats."""
        every = np.concatenate([self.span, self.fit.knots, self.lower.knots, self.upper.knots])
        return every.clip(*self.span)
