"""What a finished experiment has proved, in words."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from isobandit._checks.caveats import CAVEATS
from isobandit._comparing.effect_words import Compared, effects_report
from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm
from isobandit._isotonic.band import Band
from isobandit._regions.claims import Segment
from isobandit._regions.regions import Regions
from isobandit._regions.words import certain_report, crossed_arms
from isobandit._reporting.phrases import (
    Column,
    about,
    about_blanks,
    arm_name,
    confidence,
    joined,
    provided,
)
from isobandit._reporting.report import Report, TextTable
from isobandit._reporting.units import DOWN, UP, Unit

_MOST_SENTENCES = 6
_CLEARLY_STRONGER = 1.25  # Times the bound of the widest claim.


def doubt_of(compared: Compared, context: str) -> str | None:
    """Why the headline cannot be relied on, if so."""
    split = compared.split
    doubts = []
    if compared.are_rows_dependent:
        doubts.append(CAVEATS["dependence"])
    if split.spoils_effects and compared.has_effects:
        doubts.append(f"the split between the arms swings between rows of similar {context}")
    if split.odd_sizes:
        doubts.append(split.doubt_of_sizes)
    return ", and ".join(doubts) or None


def conditions_of(outcome: str, unit: Unit, timeout: float | None, has_blanks: bool) -> list[str]:
    """Those that the table adds to the method's own."""
    if timeout is not None:
        return [f"{outcome} is capped at {unit.in_full(timeout)}"]
    return [about_blanks(outcome)] if has_blanks else []


@dataclass(frozen=True)
class Findings:
    compared: Compared
    regions: Regions
    x: Column
    outcome: str
    unit: Unit = field(default_factory=Unit)  # Of the outcome.
    timeout: float | None = None
    has_blanks: bool = False  # Whether rows were skipped for want of an outcome.

    @property
    def measure(self) -> str:
        return self.compared.subject.measure(self.outcome)

    @property
    def units(self) -> str:
        return self.compared.subject.units

    @property
    def conditions(self) -> list[str]:
        return conditions_of(self.outcome, self.unit, self.timeout, self.has_blanks)

    @property
    def doubt(self) -> str | None:
        return doubt_of(self.compared, self.x.name)

    @property
    def caveat(self) -> str | None:
        """Why the findings, or the bands at least, cannot be relied on, if so."""
        names = joined([*map(arm_name, crossed_arms(self.regions))])
        return self.doubt or (
            f"the data contradict a monotone curve for {names}" if names else None
        )

    def report(self) -> Report:
        compared = self.compared
        if self.doubt:
            yield f"Do not rely on any of this: {self.doubt}."
        if compared.has_effects:
            yield from effects_report(
                compared,
                self.x.name,
                self.outcome,
                self.unit,
                provided(self.conditions),
                self._dissent,
            )
            yield ""
        yield from self._segments()
        if not compared.has_effects:
            yield (
                "There is no like-for-like effect for a quantile other than the median. For an "
                "estimate with all rows pooled, leave out --context, or use `compare_pooled` in "
                "Python."
            )
        yield ""
        yield from self._context_by_context()
        if self.timeout is not None:
            cap = self.unit.in_full(self.timeout)
            yield f"All of this is about {self.outcome} capped at {cap}."
        yield ""
        yield self._table()

    def main_claims(self) -> list[Segment]:
        """For each pair: the widest claim, and the strongest if that is clearly stronger."""
        by_pair: dict[tuple[Arm, Arm], list[Segment]] = {}
        for claim in self.compared.segments:
            by_pair.setdefault((claim.arm, claim.over), []).append(claim)
        widest = [claims[0] for claims in by_pair.values()]
        strongest = [max(claims, key=lambda claim: claim.at_least) for claims in by_pair.values()]
        pairs = zip(widest, strongest, strict=True)
        stronger = [
            strong for wide, strong in pairs if strong.at_least > _CLEARLY_STRONGER * wide.at_least
        ]
        return (widest + stronger)[:_MOST_SENTENCES]

    def amount(self, bound: float) -> str:
        return self.unit.show(bound, DOWN, 2 if abs(bound) < 1 else 3)

    def pooled(self, where: IntervalSet) -> str:
        return f"all {self.units} pooled" if self.x.share_in(where) == 1 else self.x.where(where)

    def _dissent(self, arm: Arm, over: Arm) -> str | None:
        """The widest of the other claims that `arm` is the better of the two, if there is one."""
        start = f"by the {self.measure}, {arm_name(arm)} is better than {arm_name(over)}"
        for claim in self.compared.segments:
            if (claim.arm, claim.over) == (arm, over):
                return f"{start}, {self.pooled(claim.where)}"
        where = self.regions.certain[arm]
        if self.x.share_in(where) and not crossed_arms(self.regions):
            return f"{start} {self.x.where(where)}"
        return None

    def _segments(self) -> Report:
        units = self.units
        if self.compared.split.is_uneven:
            yield f"Pooled {units} are not compared, because the split depends on {self.x.name}."
        elif claims := self.main_claims():
            level = confidence(self.compared.alpha)
            if self.compared.has_effects:
                level = f"a separate {level}"
            condition = provided(self.conditions)
            scope = f"for the pooled {units} of a segment"
            yield f"Proved, with {level} confidence{condition}, {scope}:"
            verb = "raises" if self.compared.objective.maximize else "lowers"
            change = f"{verb} the {self.measure}"
            for arm, over, where, bound in claims:
                lead = f"by at least {self.amount(bound)} over {arm_name(over)}"
                yield f"- {arm_name(arm)} {change} {lead}, {self.pooled(where)}."
            if rest := len(self.compared.segments) - len(claims):
                yield f"--json, or `segments` in Python, lists {rest} more."
        else:
            scope = f"overall or in a segment of {self.x.name}"
            yield f"Pooled {units} prove no difference in the {self.measure}, {scope}."
            if not self.compared.has_effects:
                yield from self._what_is_allowed()

    def _what_is_allowed(self) -> Report:
        yield "That does not show that the arms are equal. The data still allow that:"
        bounds = self.compared.overall()
        for pair, bound in sorted(bounds.items(), key=lambda item: item[1])[:_MOST_SENTENCES]:
            a, b = map(arm_name, pair)
            most = f"up to {self.unit.show(-bound, UP)}" if np.isfinite(bound) else "any amount"
            verdict = f"better than {a} by {most}" if bound else f"level with {a}, but no better"
            yield f"- {b} is {verdict}."

    def _context_by_context(self) -> Report:
        level = confidence(self.compared.alpha)
        candidates = self.regions._candidates
        each = about("Context by context", self.compared.subject.whose)
        yield f"{each}, with a separate {level} confidence and monotone curves:"
        yield from certain_report(self.regions, self.x, details=self._best_lead, units=self.units)
        for arm, possible in list(candidates.items())[:_MOST_SENTENCES]:
            if len(candidates) > 2 and ~possible:
                yield f"{arm_name(arm)} is ruled out {self.x.where(~possible)}."

    def _best_lead(self, arm: Arm) -> str:
        others = [other for other in self.regions.certain if other != arm]
        mine = self.x.within(self.x.without_slivers(self.regions.certain[arm]))
        if not mine.size or len(others) > _MOST_SENTENCES:
            return ""
        leads = np.min(
            [self.compared.advantage(arm, other)(mine.values) for other in others], axis=0
        )
        lead = float(mine.quantiles([0.5], of=leads)[0])
        if lead <= 0:
            return ""
        return f", and by at least {self.amount(lead)} in half of those {self.units}"

    def _table(self) -> TextTable:
        places = self.x.landmarks([0.25, 0.5, 0.75])
        arms = zip(self.regions.bands.items(), self.compared.rows, strict=True)
        return TextTable(
            ["arm", self.units, *(f"at {self.x.unit.in_full(place)}" for place in places)],
            [
                [arm, f"{len(rows):,}", *(self._estimate(band, x) for x in places)]
                for (arm, band), rows in arms
            ],
            f"The {self.measure}, with its band, at the quartiles of {self.x.name}:",
        )

    def _estimate(self, band: Band, x: float) -> str:
        show = self.unit.show
        return f"{show(band.fit(x))} [{show(band.lower(x), DOWN)}, {show(band.upper(x), UP)}]"
