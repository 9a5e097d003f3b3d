"""The paper's Cert and Unc (section 2.1): where each arm may be, and certainly is, the best."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Protocol

from isobandit import _core
from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm, Objective
from isobandit._isotonic.band import Band
from isobandit._regions.claims import Effect, Segment
from isobandit._support.inputs import as_finite, as_flag
from isobandit._support.publishing import public

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An arm with no rows beats none, and is beaten by none.
_NO_DATA = _core.Band(
    fit=StepFunction([], [0])._native,
    lower=StepFunction([], [-math.inf])._native,
    upper=StepFunction([], [math.inf])._native,
    guaranteed=True,
)


@public
class Regions:
    """The paper's Cert and Unc sets, which together cover the whole line.

    Each arm is a *candidate* at the contexts where it has not been proved worse than another. Cert
    is where one candidate is left, and Unc is where there are more. Regions are immutable, and come
    from a policy's `regions`, from `compare_arms`, or from `undecided` and `narrowed`.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 2.1, which has two arms.
    """

    __slots__ = ("_bands", "_candidates", "_comparison", "_native", "_remark")

    def __init__(
        self,
        candidates: Mapping[Arm, IntervalSet],
        bands: Mapping[Arm, Band],
        comparison: Experiment | None = None,
        remark: str | None = None,
    ) -> None:
        self._candidates = dict(candidates)
        self._bands = dict(bands)
        self._comparison = comparison
        self._remark = remark  # Why nothing can be certified, if so.
        self._native = _core.Regions([where._native for where in candidates.values()])

    @classmethod
    def undecided(cls, arms: Iterable[Arm]) -> Regions:
        """Before the first epoch: every arm is a candidate everywhere, so Unc is the whole line."""
        everywhere = ~IntervalSet()
        return cls(dict.fromkeys(Objective(arms).arms, everywhere), bands={})

    def narrowed(self, bands: Mapping[Arm, Band], *, maximize: bool = True) -> Regions:
        """New regions, which drop each arm where its band is wholly worse than a candidate's.

        For two arms, Cert₀ gains the part of Unc where L₀ > U₁, and Cert₁ the part where L₁ > U₀.
        If all the bands hold, no best arm is dropped. An arm with no band beats none, and is beaten
        by none. Where crossed bands would drop every candidate, none is dropped.

        Bands may be of steps or of straight pieces. Where two pieces cross, the point is rounded
        towards Unc: they must be apart by more than rounding, which is about 2e-15 of their values.

        Examples
        --------
        >>> def band(lower, upper):
        ...     curves = [StepFunction([0.5], values) for values in (lower, lower, upper)]
        ...     return Band.from_curves(*curves)
        >>> bands = {"old": band([1, 1], [2, 2]), "new": band([0, 3], [4, 4])}
        >>> Regions.undecided(bands).narrowed(bands)
        <Regions of 2 arms: certainly best: 'new' on [0.5, inf)>
        """
        self._require_bands(bands)
        natives = [bands[arm]._native if arm in bands else _NO_DATA for arm in self.arms]
        narrowed = self._native.narrowed(natives, maximize=as_flag("maximize", maximize))
        candidates = {
            arm: IntervalSet._wrap(narrowed.candidate(index)) for index, arm in enumerate(self.arms)
        }
        return Regions(candidates, bands)

    @property
    def arms(self) -> tuple[Arm, ...]:
        """The arms, in the order of the policy or the comparison."""
        return tuple(self._candidates)

    @property
    def certain(self) -> Mapping[Arm, IntervalSet]:
        """Cert: for each arm, the contexts where it is certainly the best."""
        certain = {
            arm: IntervalSet._wrap(self._native.certain(index))
            for index, arm in enumerate(self.arms)
        }
        return MappingProxyType(certain)

    @property
    def uncertain(self) -> IntervalSet:
        """Unc: the contexts where two or more arms may still be the best."""
        return IntervalSet._wrap(self._native.uncertain())

    @property
    def bands(self) -> Mapping[Arm, Band]:
        """The latest band of each arm that had data when the regions were drawn."""
        return MappingProxyType(self._bands)

    def candidates(self, x: float) -> tuple[Arm, ...]:
        """The arms that may be the best at `x`."""
        context = as_finite("x", x)
        return tuple(arm for arm, where in self._candidates.items() if context in where)

    def summary(self) -> str:
        """What was found. After `compare_arms`, the sentences that ``isobandit compare`` prints."""
        if self._comparison is not None:
            return self._comparison.summary(self)
        found = self._in_brief()
        return f"{found[0].upper()}{found[1:]}."

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draws the bands above a strip that marks the certain regions, and returns the axes."""
        from isobandit._plots.bands import plot_regions

        curves = {arm: band._curves() for arm, band in self._bands.items()}
        x, y = self._comparison.names if self._comparison else ("x", "reward")
        return plot_regions(curves, self.certain, ("context" if x == "x" else x, y), ax)

    # The next three are not in the paper, and need a finished experiment.

    def advantage(self, a: Arm, b: Arm) -> StepFunction:
        """A lower bound on how much better `a` is than `b`, in the units of the reward.

        It holds for every pair and context at once, together with the regions. Where it is
        negative, it caps how much worse `a` can be. Only `compare_arms` gives it.
        """
        return self._experiment("advantage").advantage(a, b)

    @property
    def segments(self) -> tuple[Segment, ...]:
        """Claims that, among all units with a context in `where`, `arm` beats `over` by `at_least`.

        They need independent units and randomised arms, but no monotonicity. They are a family of
        their own, which errs with chance alpha. The widest come first. There are none if the
        split is seen to depend on the context. Only `compare_arms` gives them.
        """
        return self._experiment("segments").segments

    def effect(self, a: Arm, b: Arm) -> Effect:
        """How much better `a` is than `b`, like for like: an estimate, and an interval.

        It is the median, or the mean, of the difference between two units with neighbouring
        contexts, one on each arm. All the intervals hold together with probability 1 - alpha. They
        need independent rows, and a chance of each arm that is constant among neighbours, but no
        monotonicity and no constant split. Other quantiles raise a ValueError: for those, see
        `compare_pooled`.
        """
        return self._experiment("effects").effect(a, b)

    def _require_bands(self, bands: object) -> None:
        if not isinstance(bands, Mapping):
            raise TypeError(f"bands must be a mapping from arms to bands, got {bands!r:.60}")
        for arm, band in bands.items():
            if arm not in self._candidates:
                raise ValueError(f"bands has the key {arm!r:.60}, not one of {self.arms!r:.200}")
            if not isinstance(band, Band):
                raise TypeError(f"bands[{arm!r}] must be a Band, got {band!r:.60}")

    def _experiment(self, wanted: str) -> Experiment:
        if self._comparison is None:
            raise _NoExperimentError(
                f"only the regions from compare_arms have {wanted}: a policy's data are adaptive, "
                "and support its certificates alone"
            )
        return self._comparison

    def _remarked(self, remark: str | None) -> Regions:
        return self if remark is None else Regions(self._candidates, self._bands, remark=remark)

    def _in_brief(self) -> str:
        best = [f"{arm!r} on {where}" for arm, where in self.certain.items() if where]
        certified = f"certainly best: {'; '.join(best)}" if best else None
        if self._comparison is not None:
            return self._comparison.in_brief(certified)
        found = certified or "nothing is certified"
        return f"{found}; {self._remark}" if self._remark else found

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Regions):
            return NotImplemented
        return self._candidates == other._candidates and self._bands == other._bands

    def __hash__(self) -> int:
        return hash(frozenset(self._candidates.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Regions, (self._candidates, self._bands, self._comparison, self._remark)

    def __repr__(self) -> str:
        return f"<Regions of {len(self.arms)} arms: {self._in_brief()}>"


class Experiment(Protocol):
    """What the regions from `compare_arms` hand their further questions to."""

    names: tuple[str, str]  # Of the context and the reward.

    @property
    def segments(self) -> tuple[Segment, ...]: ...
    def advantage(self, a: Arm, b: Arm) -> StepFunction: ...
    def effect(self, a: Arm, b: Arm) -> Effect: ...
    def summary(self, regions: Regions) -> str: ...
    def in_brief(self, certified: str | None) -> str: ...


class _NoExperimentError(ValueError, AttributeError):
    """It is both, so that ``hasattr(regions, "segments")`` answers."""
