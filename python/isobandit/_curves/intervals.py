"""Sets of real numbers with exact ends."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._support.inputs import Bools, as_flag, as_number, as_points


class Interval(NamedTuple):
    """One interval of an `IntervalSet`.

    Attributes
    ----------
    lower, upper : float
        Its ends, which may be infinite.
    lower_closed, upper_closed : bool
        Whether it holds each end.
    """

    lower: float
    upper: float
    lower_closed: bool = True
    upper_closed: bool = True

    def __str__(self) -> str:
        lower, upper = shown_apart(self.lower, self.upper, digits=7)
        opening = "[" if self.lower_closed else "("
        closing = "]" if self.upper_closed else ")"
        return f"{opening}{lower}, {upper}{closing}"


class IntervalSet:
    """An immutable finite union of intervals, each end open or closed.

    Build one from `Interval`s or from ``(lower, upper)`` pairs, which are closed. Infinite ends are
    always open. Iteration gives the maximal intervals from left to right.

    Examples
    --------
    >>> rest = IntervalSet([(0, 1)]) - IntervalSet([(0.25, 0.5)])
    >>> print(rest)
    [0, 0.25) | (0.5, 1]
    >>> 0.5 in rest, rest.length
    (False, 0.75)
    """

    __slots__ = ("_native",)

    def __init__(self, intervals: Iterable[Interval | tuple[float, float]] = ()) -> None:
        parts = [_as_interval(f"intervals[{i}]", part) for i, part in enumerate(intervals)]
        self._native = _core.IntervalSet(parts)

    @classmethod
    def _wrap(cls, native: _core.IntervalSet) -> IntervalSet:
        result = cls.__new__(cls)
        result._native = native
        return result

    @property
    def length(self) -> float:
        """The total length, which may be infinite. A single point has length 0."""
        return self._native.length()

    def contains(self, x: ArrayLike) -> Bools:
        """Whether each of `x` is in the set."""
        points = as_points(x)
        return self._native.contains(points).reshape(points.shape)

    def __contains__(self, x: float) -> bool:
        return bool(self.contains(as_number("x", x)))

    def __iter__(self) -> Iterator[Interval]:
        return map(Interval._make, self._native.intervals())

    def __len__(self) -> int:
        return len(self._native.intervals())

    def __bool__(self) -> bool:
        return not self._native.empty()

    def __or__(self, other: IntervalSet) -> IntervalSet:
        if not isinstance(other, IntervalSet):
            return NotImplemented
        return self._wrap(self._native | other._native)

    def __and__(self, other: IntervalSet) -> IntervalSet:
        if not isinstance(other, IntervalSet):
            return NotImplemented
        return self._wrap(self._native & other._native)

    def __sub__(self, other: IntervalSet) -> IntervalSet:
        if not isinstance(other, IntervalSet):
            return NotImplemented
        return self._wrap(self._native - other._native)

    def __invert__(self) -> IntervalSet:
        return self._wrap(~self._native)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, IntervalSet):
            return NotImplemented
        return tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return IntervalSet, (self._native.intervals(),)

    def __str__(self) -> str:
        return " | ".join(map(str, self)) or "{}"

    def __repr__(self) -> str:
        return f"<IntervalSet: {abridged(self)}>"


class Places(NamedTuple):
    """Contexts in a message. A command shows them in its column's own terms, such as dates."""

    intervals: IntervalSet
    most: int = 6

    def listed(self, parts: Sequence[object]) -> str:
        """`parts` stand for the intervals."""
        if len(parts) <= self.most:
            return " | ".join(map(str, parts)) or "{}"
        shown = " | ".join(map(str, parts[: self.most - 1]))
        return f"{shown} and {len(parts) - self.most + 1} more intervals"

    def __str__(self) -> str:
        return self.listed(list(self.intervals))


def shown_apart(lower: float, upper: float, digits: int) -> tuple[str, str]:
    """With more digits if need be, so that ends that differ print differently, and only 1 as 1."""

    def misleads(digits: int) -> bool:
        shown = [float(f"{end:.{digits}g}") for end in (lower, upper)]
        is_false_one = any(a == 1 and b < 1 for a, b in zip(shown, (lower, upper), strict=True))
        return is_false_one or (lower < upper and shown[0] == shown[1])

    while misleads(digits):
        digits += 1
    return f"{lower:.{digits}g}", f"{upper:.{digits}g}"


def abridged(intervals: IntervalSet, most: int = 6) -> str:
    """The set as text that fits in a message."""
    return str(Places(intervals, most))


def _as_interval(name: str, part: Any) -> Interval:
    try:
        interval = Interval(*part)
    except TypeError:
        raise TypeError(f"{name} must be a pair or an Interval, got {part!r:.60}") from None
    return Interval(
        as_number(f"{name}.lower", interval.lower),
        as_number(f"{name}.upper", interval.upper),
        as_flag(f"{name}.lower_closed", interval.lower_closed),
        as_flag(f"{name}.upper_closed", interval.upper_closed),
    )
