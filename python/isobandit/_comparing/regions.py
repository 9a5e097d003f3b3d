"""Where each arm may be, and certainly is, the best."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from isobandit import _core
from isobandit._bands import Band
from isobandit._comparing.comparison import Comparison
from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.claims import Segment
from isobandit._data.objective import Arm
from isobandit._inputs import as_finite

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

    __slots__ = ("_bands", "_candidates", "_comparison", "_native", "_remark")

    def __init__(
        self,
        candidates: Mapping[Arm, IntervalSet],
        bands: Mapping[Arm, Band],
        comparison: Comparison | None = None,
        remark: str | None = None,
    ) -> None:
        self._comparison = comparison
        self._remark = remark  # Why nothing can be certified, if so.
        self._candidates = dict(candidates)
        self._bands = dict(bands)
        self._native = _core.Regions([where._native for where in candidates.values()])

    @classmethod
    def _undecided(cls, arms: Iterable[Arm]) -> Regions:
        return cls(dict.fromkeys(arms, ~IntervalSet()), {})

    def _narrowed(self, bands: Mapping[Arm, Band], maximize: bool) -> Regions:
        """Drops each arm where its band is wholly worse than another candidate's."""
        natives = [bands[arm]._native if arm in bands else _NO_DATA for arm in self.arms]
        left = self._native.narrowed(natives, maximize=maximize)
        candidates = {arm: IntervalSet._wrap(left.candidate(i)) for i, arm in enumerate(self.arms)}
        return Regions(candidates, bands)

    def _remarked(self, remark: str | None) -> Regions:
        return self if remark is None else Regions(self._candidates, self._bands, None, remark)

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

    def advantage(self, a: Arm, b: Arm) -> StepFunction:
        """A lower bound on how much better `a` is than `b`, in the units of the reward.

        It holds for every pair and context at once, together with the regions. Where it is
        negative, it caps how much worse `a` can be. Only `compare_arms` gives it.
        """
        return self._compared("advantage").advantage(a, b)

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Claims that, among all units with a context in `where`, `arm` beats `over` by `at_least`.

        They need independent units and randomised arms, but no monotonicity. They are a family of
        their own, which errs with chance alpha. The widest come first. Only `compare_arms` gives
        them.
        """
        return self._compared("segments").segments

    def _overall(self) -> dict[tuple[Arm, Arm], float]:
        return self._compared("segments").overall()

    def _compared(self, wanted: str) -> Comparison:
        if self._comparison is None:
            raise ValueError(
                f"only the regions from compare_arms have {wanted}: a policy's data are adaptive, "
                "and support its certificates alone"
            )
        return self._comparison

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the bands above a strip that marks the certain regions, and returns the axes."""
        from isobandit._plots import plot_regions

        curves = {arm: band._curves() for arm, band in self._bands.items()}
        return plot_regions(curves, self.certain, ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Regions):
            return NotImplemented
        return (self._candidates, self._bands) == (other._candidates, other._bands)

    def __hash__(self) -> int:
        return hash(frozenset(self._candidates.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Regions, (self._candidates, self._bands, self._comparison, self._remark)

    def __repr__(self) -> str:
        found = [f"{arm!r} on {where}" for arm, where in self.certain.items() if where]
        summary = f"certainly best: {'; '.join(found)}" if found else "nothing is certified"
        reason = f"; {self._remark}" if self._remark else ""
        return f"<Regions of {len(self.arms)} arms: {summary}{reason}>"
