"""What a finished experiment proves about each pair of arms."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from isobandit import _core
from isobandit._comparing.contest import Contest
from isobandit._comparing.findings import Findings, doubt_of
from isobandit._comparing.segments import WHOLE, pair_bounds, segment_claims
from isobandit._comparing.split import Split
from isobandit._comparing.subject import Subject
from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._curves.steps import Curve, StepFunction
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import method_for
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._regions.claims import Effect, Segment
from isobandit._regions.regions import Regions
from isobandit._reporting.phrases import Column
from isobandit._reporting.report import sentences_of
from isobandit._support.inputs import Floats
from isobandit._support.text import plural
from isobandit._support.threads import mapped

_FOR_BANDS = 1 / 4  # Of alpha, for a quantile. Bands do better than the direct bound on staircases.
_FEW_ARMS = 8  # With more, only arms that lead somewhere are set against the rest at once.
_NO_BOUND = StepFunction([], [-math.inf])


class Comparison(Contest):
    """With clusters, each of its rows is one of them."""

    def __init__(
        self,
        objective: Objective,
        rows: Sequence[Rows],
        alpha: float,
        control: Arm | None = None,
        names: tuple[str, str] = ("x", "reward"),
        are_rows_dependent: bool = False,
        subject: Subject | None = None,
        threads: int = 1,
    ) -> None:
        super().__init__(objective, alpha, control, subject or Subject(objective.target))
        self.rows = tuple(rows)
        self.names = names
        self.are_rows_dependent = are_rows_dependent
        self.threads = threads
        self._advantages: dict[tuple[Arm, Arm], StepFunction] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles name this class, so it keeps its name, place and first arguments."""
        return Comparison, (
            self.objective,
            self.rows,
            self.alpha,
            self.control,
            self.names,
            self.are_rows_dependent,
            self.subject,
        )

    @cached_property
    def split(self) -> Split:
        arms = zip(self.rows, self.objective.increasing, strict=True)
        rising = [mine.contexts if rises else mine.contexts[::-1] for mine, rises in arms]
        return Split.of(rising, self.subject.units)

    @property
    def has_effects(self) -> bool:
        target = self.objective.target
        return target.is_mean or target.tau == 0.5

    @cached_property
    def bands(self) -> dict[Arm, Band]:
        objective = self.objective
        target = objective.target
        for_bands = self.alpha if target.is_mean else self.alpha * _FOR_BANDS
        level = for_bands / len(self.rows)

        def band(arm: int) -> Band:
            sample = Sample(self.rows[arm].contexts, self.rows[arm].rewards)
            shape = Monotone(objective.increasing[arm])
            found = shape.band(sample, method_for(target), target, level)
            return found._of_own(self.subject.target, self.subject.whose)

        bands = mapped(band, range(len(self.rows)), self.threads)
        return dict(zip(objective.arms, bands, strict=True))

    @cached_property
    def segments(self) -> tuple[Segment, ...]:
        if self.split.is_uneven:
            return ()
        return segment_claims(self.objective, self.rows, self.pairs, self.alpha, self.threads)

    def contexts(self) -> Floats:
        return np.concatenate([mine.contexts for mine in self.rows])

    def estimates(self) -> list[float]:
        return [self.objective.target.of(mine.rewards) for mine in self.rows]

    def overall(self) -> dict[tuple[Arm, Arm], float]:
        """The bounds behind the claims about all rows pooled, negative ones included."""
        rewards = [mine.rewards for mine in self.rows]
        return pair_bounds(self.objective, rewards, self.pairs, self.alpha * WHOLE)

    def effect(self, a: Arm, b: Arm) -> Effect:
        if not self.has_effects:
            raise ValueError(
                f"there is no like-for-like effect for the {self.objective.target.name}, only for "
                "the median and the mean; compare_pooled gives one for all rows pooled, or see "
                "segments and advantage"
            )
        return super().effect(a, b)

    def advantage(self, a: Arm, b: Arm) -> StepFunction:
        high, low = self._higher_and_lower(a, b, "advantage")
        if (a, b) not in self._advantages:
            self._advantages[a, b] = self._lead(high, low)
        return self._advantages[a, b]

    def regions(self) -> Regions:
        undecided = Regions.undecided(self.objective.arms)
        by_bands = undecided.narrowed(self.bands, maximize=self.objective.maximize)
        return Regions(self._candidates(by_bands._candidates), self.bands, self)

    def summary(self, regions: Regions) -> str:
        context, reward = self.names
        x = Column(context, self.contexts())
        return sentences_of(Findings(self, regions, x, reward).report())

    def in_brief(self, certified: str | None) -> str:
        """What was found, with the regions' own words for what they have `certified`."""
        found = []
        if wins := self.proved_wins():
            scope = "" if self.objective.target.is_mean else " in most pairs"
            found.append(f"like for like, {wins}{scope}")
        if certified:
            found.append(certified)
        if count := len(self.segments):
            found.append(f"{count} {plural('claim', count)} about segments")
        if found and (doubt := doubt_of(self, self.names[0])):
            found.append(f"but {doubt}")
        whose = f"{self.subject.whose}, " if self.subject.whose else ""
        return whose + ("; ".join(found) or "no difference is proved")

    def _candidates(self, by_bands: Mapping[Arm, IntervalSet]) -> dict[Arm, IntervalSet]:
        """Drops each arm where another candidate has a positive advantage over it."""
        left = dict(by_bands)
        arms = self.objective.arms
        winners = () if self.objective.target.is_mean else self._leaders()
        pairs = [(a, b) for a in winners for b in arms if a != b and self.control in (None, a, b)]

        def ahead(pair: tuple[Arm, Arm]) -> IntervalSet:
            high, low = self._higher_and_lower(*pair, "advantage")
            return _where_positive(self._lead(high, low, is_for_sign=True))

        for (winner, loser), won in zip(pairs, mapped(ahead, pairs, self.threads), strict=True):
            left[loser] -= won & left[winner]
        return left

    def _difference(self, first: int, second: int) -> Effect:
        a = self.rows[first]
        b = self.rows[second]
        found = _core.like_for_like(
            a.contexts,
            a.rewards,
            b.contexts,
            b.rewards,
            alpha=2 * self.alpha / len(self.pairs),
            mean_in=self.objective.target.mean_range,
            within_ties=self.split.is_within_ties,
        )
        return Effect(*found)

    def _leaders(self) -> Sequence[Arm]:
        arms = self.objective.arms
        if len(arms) <= _FEW_ARMS or self.control is not None:
            return arms
        places = np.quantile(
            self.contexts(), np.linspace(0.02, 0.98, 2 * _FEW_ARMS), method="lower"
        )
        fits = np.array([band.fit(places) for band in self.bands.values()])
        leaders = fits.argmax(axis=0) if self.objective.maximize else fits.argmin(axis=0)
        return [arms[index] for index in np.unique(leaders)]

    def _lead(self, high: int, low: int, *, is_for_sign: bool = False) -> StepFunction:
        """A lower bound on one arm's curve less another's."""
        objective = self.objective
        floor = self.bands[objective.arms[high]].lower
        ceiling = self.bands[objective.arms[low]].upper
        direct = _NO_BOUND
        if not objective.target.is_mean and self._is_tested(high, low):
            a = self.rows[high]
            b = self.rows[low]
            native = _core.advantage(
                a.contexts,
                a.rewards,
                b.contexts,
                b.rewards,
                a_rises=objective.increasing[high],
                b_rises=objective.increasing[low],
                tau=objective.target.tau,
                alpha=self.alpha * (1 - _FOR_BANDS) / len(self.pairs),
                is_for_sign=is_for_sign,
            )
            direct = StepFunction._wrap(native)
        knots = np.unique(np.concatenate([_starts(f) for f in (floor, ceiling, direct)]))
        starts = np.concatenate([[-math.inf], knots])
        with np.errstate(over="ignore"):
            return StepFunction(
                knots, np.maximum(floor._at(starts) - ceiling._at(starts), direct._at(starts))
            )


def _where_positive(function: StepFunction) -> IntervalSet:
    """For a function that is continuous from the right."""
    is_positive = np.concatenate([[False], function.values > 0, [False]])
    ends = np.concatenate([[-math.inf], function.knots, [math.inf]])
    cuts = [_plainest(end) for end in ends[is_positive[1:] != is_positive[:-1]].tolist()]
    return IntervalSet(
        Interval(lower, upper, not is_after, is_closed)
        for (lower, is_after), (upper, is_closed) in zip(cuts[::2], cuts[1::2], strict=True)
    )


def _plainest(cut: float) -> tuple[float, bool]:
    """No double lies between "before 17.000000000000004" and "after 17", which reads better."""
    previous = math.nextafter(cut, -math.inf)
    return (previous, True) if len(repr(previous)) < len(repr(cut)) else (cut, False)


def _starts(function: Curve) -> Floats:
    """The first double of each piece but the first."""
    if not isinstance(function, StepFunction) or function.right_continuous:
        return function.knots
    return np.nextafter(function.knots[function.knots < np.finfo(np.float64).max], np.inf)
