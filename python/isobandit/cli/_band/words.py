"""What `band` has found, in words."""

from __future__ import annotations

from isobandit import Band
from isobandit._reporting.phrases import Column, confidence, joined
from isobandit._reporting.report import Report
from isobandit.cli._band.results import Results


def title(results: Results, alpha: float) -> str:
    measures = joined([target.name for target in results.bands])
    covariates = joined([x.name for x in results.rows.xs])
    is_guaranteed = all(band.guaranteed for band in results.bands.values()) and not results.caveat
    kind = f"{confidence(alpha)} band" if is_guaranteed else "band with no guarantee"
    each_with = "each with" if len(results.bands) > 1 else "with"
    return f"The {measures} of {results.rows.y.name} against {covariates}, {each_with} a {kind}"


def against_a_level(results: Results, level: float) -> Report:
    """Where each curve is proved to be under the level, and over it."""
    (x,) = results.rows.xs
    y = results.rows.y
    if results.caveat:
        yield f"Do not rely on this: {results.caveat}."
    for target, (band, _) in results.curves().items():
        yield _verdict(band, f"{target.name} of {y.name}", x, level, y.unit.in_full(level))


def _verdict(band: Band, measure: str, x: Column, level: float, shown: str) -> str:
    """`shown` is the level with its unit."""
    if band.crossing:
        return f"Nothing is proved about the {measure}: the data contradict the assumed shape."
    sides = {"under": band.below(level), "over": band.above(level)}
    found = [
        f"{side} {shown} {x.where(where)}" for side, where in sides.items() if x.share_in(where)
    ]
    if not found:
        return f"The {measure} is not proved under {shown}, or over it, at any {x.name} seen."
    if band.alpha is None:
        return f"With no guarantee, the band puts the {measure} {', and '.join(found)}."
    return (
        f"With {confidence(band.alpha)} confidence, the {measure} is proved {', and '.join(found)}."
    )
