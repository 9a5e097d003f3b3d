"""What `band` has found, in words."""

from __future__ import annotations

from typing import NamedTuple

from isobandit import Band
from isobandit._reporting.phrases import Column, about, confidence, joined, provided
from isobandit._reporting.report import Report
from isobandit.cli._band.results import Results


def title(results: Results, alpha: float) -> str:
    measures = joined([target.name for target in results.bands])
    covariates = joined([x.name for x in results.rows.xs])
    is_guaranteed = all(band.guaranteed for band in results.bands.values())
    kind = f"{confidence(alpha)} band{provided(results.conditions)}"
    if not is_guaranteed:
        kind = "band with no guarantee"
    each_with = "each with" if len(results.bands) > 1 else "with"
    outcome = about(results.outcome, results.subject)
    return f"The {measures} of {outcome} against {covariates}, {each_with} a {kind}"


def against_a_level(results: Results, level: float) -> Report:
    """Where each curve is proved to be under the level, and over it."""
    (x,) = results.rows.xs
    line = _Level(level, results.rows.y.unit.in_full(level), x)
    if results.caveat:
        yield f"Do not rely on this: {results.caveat}."
    for target, (band, _) in results.curves().items():
        measure = about(f"{target.name} of {results.outcome}", results.subject)
        yield _verdict(band, measure, line, provided(results.conditions))
        for supposition, bands in results.fallbacks:
            yield f"If {supposition}, {_fallback(bands[target], line)}."


class _Level(NamedTuple):
    value: float
    shown: str  # With its unit.
    x: Column

    def sides(self, band: Band) -> str:
        """Such as "under 5 for load up to 60", or nothing."""
        sides = {"under": band.below(self.value), "over": band.above(self.value)}
        found = [(side, where) for side, where in sides.items() if self.x.share_in(where)]
        return ", and ".join(f"{side} {self.shown} {self.x.where(where)}" for side, where in found)

    @property
    def neither_side(self) -> str:
        return f"not proved under {self.shown}, or over it, at any {self.x.name} seen"


def _verdict(band: Band, measure: str, level: _Level, condition: str) -> str:
    if band.crosses:
        return f"Nothing is proved about the {measure}: the data contradict the assumed shape."
    if not (found := level.sides(band)):
        return f"The {measure} is {level.neither_side}."
    if band.alpha is None or not band.guaranteed:
        return f"With no guarantee{condition}, the band puts the {measure} {found}."
    return f"With {confidence(band.alpha)} confidence{condition}, the {measure} is proved {found}."


def _fallback(band: Band, level: _Level) -> str:
    if band.crosses:
        return "nothing is proved"
    if not (found := level.sides(band)):
        return f"it is {level.neither_side}"
    return f"it is proved {found}" if band.guaranteed else f"the band puts it {found}"
