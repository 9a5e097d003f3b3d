"""Where a curve is proved to be under a level, and over it, in words."""

from __future__ import annotations

from isobandit._isotonic.band import Band
from isobandit._reporting.phrases import Column, confidence


def against_a_level(band: Band, measure: str, x: Column, level: float, shown: str) -> str:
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
