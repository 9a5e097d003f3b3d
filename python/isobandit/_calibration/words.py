"""How well forecasts are calibrated, in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._reporting.phrases import Column, confidence, share
from isobandit._reporting.report import Report, Table
from isobandit._reporting.units import DOWN, UP, show_number


class Checked(Protocol):
    """The part of `Calibration` that is put into words."""

    @property
    def band(self) -> Band: ...
    def _wrong(self) -> Mapping[str, IntervalSet]: ...
    def _scores(self) -> Mapping[str, float]: ...
    def _doubt(self) -> str | None: ...


def calibration_report(result: Checked, x: Column, outcome: str, alpha: float) -> Report:
    band = result.band
    doubt = result._doubt()
    stated = "chance" if band.tau is None else Target(tau=band.tau).name
    if doubt:
        yield f"Do not rely on this: {doubt}."
    yield f"From {x.size:,} forecasts, with {confidence(alpha)} confidence:"
    for verdict, where in result._wrong().items():
        if where:
            rows = share(x.share_in(where))
            yield f"The stated {stated} is {verdict} {x.where(where)} ({rows} of rows)."
    if not any(result._wrong().values()):
        yield "No forecast is provably too high or too low. That does not prove calibration."
    if not doubt:
        yield from _greatest_errors(band, x, stated)
    score, *parts = (f"{name} {show_number(value)}" for name, value in result._scores().items())
    kind = "Brier" if band.tau is None else "pinball"
    yield f"On these rows: {kind} {score}, lower being better. Its parts: {', '.join(parts)}."
    yield ""
    curves = [(band.lower, DOWN), (band.upper, UP)]
    show = x.unit.show
    seen = f"how often {outcome}" if band.tau is None else f"{stated} of {outcome}"
    yield Table(
        [x.name, seen, "at least", "at most"],
        [
            [x.unit.in_full(p), show(band.fit(p)), *(show(f(p), way) for f, way in curves)]
            for p in x.landmarks([0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99])
        ],
    )


def _greatest_errors(band: Band, x: Column, stated: str) -> Report:
    errors = np.maximum(band.upper(x.values) - x.values, x.values - band.lower(x.values))
    (error,) = x.quantiles([0.9], of=errors)
    if np.isfinite(error):
        points = f"{show_number(100 * error, UP, 2)} percentage points"
        distance = points if band.tau is None else x.unit.show(error, UP, 2)
        yield f"Nine in ten forecasts are within {distance} of the true {stated}."
