"""Where each arm may be, and certainly is, the best."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from isobandit import _core
from isobandit._bands import Band
from isobandit._inputs import as_finite
from isobandit._intervals import IntervalSet
from isobandit._steps import StepFunction
from isobandit.policies._objective import Arm

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NO_DATA = _core.Band(
    StepFunction([], [0])._native,
    StepFunction([], [-math.inf])._native,
    StepFunction([], [math.inf])._native,
    True,
)


class Regions:
    """The paper's Cert and Unc sets, which together cover the whole line.

    Regions are immutable, and come from a policy's `regions` or from `compare_arms`.
    """

    __slots__ = ("_bands", "_candidates", "_native")

    def __init__(self, candidates: Mapping[Arm, IntervalSet], bands: Mapping[Arm, Band]) -> None:
        self._candidates = dict(candidates)
        self._bands = dict(bands)
        self._native = _core.Regions([where._native for where in candidates.values()])

    @classmethod
    def _undecided(cls, arms: Iterable[Arm]) -> Regions:
        return cls(dict.fromkeys(arms, ~IntervalSet()), {})

    def _narrowed(self, bands: Mapping[Arm, Band], maximize: bool) -> Regions:
        """Drops each arm where its band is wholly worse than another candidate's."""
        natives = [bands[arm]._native if arm in bands else _NO_DATA for arm in self.arms]
        left = self._native.narrowed(natives, maximize)
        candidates = {arm: IntervalSet._wrap(left.candidate(i)) for i, arm in enumerate(self.arms)}
        return Regions(candidates, bands)

    @property
    def arms(self) -> tuple[Arm, ...]:
        return tuple(self._candidates)

    @property
    def uncertain(self) -> IntervalSet:
        """The contexts where two or more arms may still be the best."""
        return IntervalSet._wrap(self._native.uncertain())

    @property
    def certain(self) -> Mapping[Arm, IntervalSet]:
        """For each arm, the contexts where it is certainly the best."""
        return MappingProxyType(
            {arm: IntervalSet._wrap(self._native.certain(i)) for i, arm in enumerate(self.arms)}
        )

    @property
    def bands(self) -> Mapping[Arm, Band]:
        """The latest band of each arm that had data when the regions were drawn."""
        return MappingProxyType(self._bands)

    def candidates(self, x: float) -> tuple[Arm, ...]:
        """The arms that may be the best at `x`."""
        context = as_finite("x", x)
        return tuple(arm for arm, where in self._candidates.items() if context in where)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the bands above a strip that marks the certain regions, and returns the axes."""
        from isobandit._plots import plot_regions

        return plot_regions(self, ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Regions):
            return NotImplemented
        return (self._candidates, self._bands) == (other._candidates, other._bands)

    def __hash__(self) -> int:
        return hash(frozenset(self._candidates.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Regions, (self._candidates, self._bands)

    def __repr__(self) -> str:
        found = [f"{arm!r} on {where}" for arm, where in self.certain.items() if where]
        summary = f"certainly best: {'; '.join(found)}" if found else "nothing is certified"
        return f"<Regions of {len(self.arms)} arms: {summary}>"
