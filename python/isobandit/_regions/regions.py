"""Where each arm may be, and certainly is, the best."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np

from isobandit import _core
from isobandit._comparing.comparison import Comparison
from isobandit._comparing.effect_words import main_effects
from isobandit._comparing.findings import Findings
from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm
from isobandit._isotonic.band import Band
from isobandit._regions.claims import Effect, Segment
from isobandit._reporting.phrases import Column
from isobandit._reporting.report import sentences_of
from isobandit._reporting.units import Unit
from isobandit._support.inputs import as_finite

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
        their own, which errs with chance alpha. The widest come first. There are none if the
        split is seen to depend on the context. Only `compare_arms` gives them.
        """
        return self._compared("segments").segments

    def effect(self, a: Arm, b: Arm) -> Effect:
        """How much better `a` is than `b`, like for like: an estimate, and an interval.

        It is the median, or the mean, of the difference between two units with neighbouring
        contexts, one on each arm. All the intervals hold together with probability 1 - alpha. They
        need independent rows, and a chance of each arm that is constant among neighbours, but no
        monotonicity and no constant split. Other quantiles have no effect, and raise a ValueError.
        """
        return self._compared("effects").effect(a, b)

    def summary(self) -> str:
        """What was found, in the sentences that ``isobandit compare`` prints."""
        if self._comparison is None:
            return f"{self._found()[0].upper()}{self._found()[1:]}."
        x, y = self._comparison.names
        contexts = np.concatenate([mine.contexts for mine in self._comparison.rows])
        return sentences_of(self._findings(Column(x, contexts), y, Unit()).report())

    def _findings(
        self, x: Column, outcome: str, unit: Unit, timeout: float | None = None
    ) -> Findings:
        return Findings(self._compared("findings"), self, x, outcome, unit, timeout)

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
        x, y = self._comparison.names if self._comparison else ("x", "reward")
        return plot_regions(curves, self.certain, ("context" if x == "x" else x, y), ax)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Regions):
            return NotImplemented
        return (self._candidates, self._bands) == (other._candidates, other._bands)

    def __hash__(self) -> int:
        return hash(frozenset(self._candidates.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Regions, (self._candidates, self._bands, self._comparison, self._remark)

    def __repr__(self) -> str:
        return f"<Regions of {len(self.arms)} arms: {self._found()}>"

    def _found(self) -> str:
        best = [f"{arm!r} on {where}" for arm, where in self.certain.items() if where]
        found = [f"certainly best: {'; '.join(best)}"] if best else []
        if (compared := self._comparison) is None:
            return "; ".join([*(found or ["nothing is certified"]), *filter(None, [self._remark])])
        wins = [f"{a!r} beats {b!r}" for (a, b), e in main_effects(compared).items() if e.lower > 0]
        found[:0] = [f"like for like, {', '.join(wins)}"] if wins else []
        if count := len(compared.segments):
            found.append(f"{count} claim{'s' * (count > 1)} about segments")
        return "; ".join(found) or "no difference is proved"
