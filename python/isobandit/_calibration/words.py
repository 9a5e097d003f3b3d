"""How well forecasts are calibrated, in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._reporting.phrases import Column, confidence, provided, share
from isobandit._reporting.report import Report, TextTable
from isobandit._reporting.units import DOWN, UP, Chance, show_number

_HAIR = 1e-6


class Checked(Protocol):
    """The part of `Calibration` that is put into words."""

    @property
    def band(self) -> Band: ...
    @property
    def _target(self) -> Target: ...
    def _wrong(self) -> Mapping[str, IntervalSet]: ...
    def _scores(self) -> Mapping[str, float]: ...
    def _caveat(self) -> str | None: ...


def calibration_report(
    result: Checked, x: Column, outcome: str, alpha: float, conditions: Sequence[str] = ()
) -> Report:
    band = result.band
    target = result._target
    if target.is_mean:
        x = replace(x, unit=Chance())
    caveat = result._caveat()
    stated = "chance" if target.is_mean else target.name
    whose = f", {band._subject}" if band._subject else ""
    if caveat:
        yield f"Do not rely on this: {caveat}."
    level = f"{confidence(alpha)} confidence{provided(conditions)}"
    yield f"From {x.size:,} forecasts{whose}, with {level}:"
    for verdict, whole in result._wrong().items():
        if where := x.without_slivers(_without_hairs(whole) if target.is_mean else whole):
            rows = share(x.share_in(where))
            yield f"The stated {stated} is {verdict} {x.where(where)} ({rows} of rows){whose}."
    if not any(result._wrong().values()):
        yield (
            f"No forecast is provably too high or too low{whose}. That does not prove calibration."
        )
    if not caveat and (distance := _usual_error(band, x, target)):
        yield f"Nine in ten forecasts are within {distance} of the true {stated}{whose}."
    score, *parts = (f"{name} {show_number(value)}" for name, value in result._scores().items())
    kind = "Brier" if target.is_mean else "pinball"
    scored = f"{kind} {score}, lower being better"
    yield f"On these rows{whose}: {scored}. Its parts: {', '.join(parts)}."
    yield ""
    seen = f"how often {outcome}" if target.is_mean else f"{stated} of {outcome}"
    yield _band_at_landmarks(band, x, seen)


def _without_hairs(chances: IntervalSet) -> IntervalSet:
    """A part of next to no width is wrong by next to nothing, however many rows crowd into it."""
    return IntervalSet(part for part in chances if part.upper - part.lower > _HAIR) or chances


def _usual_error(band: Band, x: Column, target: Target) -> str | None:
    """What nine in ten forecasts are proved to be within, if that is finite."""
    errors = np.maximum(band.upper(x.values) - x.values, x.values - band.lower(x.values))
    (error,) = x.quantiles([0.9], of=errors)
    if not np.isfinite(error):
        return None
    if target.is_mean:
        return f"{show_number(100 * error, UP, digits=2)} percentage points"
    return x.unit.show(error, UP, digits=2)


def _band_at_landmarks(band: Band, x: Column, seen: str) -> TextTable:
    show = x.unit.show
    rows = [
        [x.unit.in_full(p), show(band.fit(p)), show(band.lower(p), DOWN), show(band.upper(p), UP)]
        for p in x.landmarks([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
    ]
    return TextTable([x.name, seen, "at least", "at most"], rows)
