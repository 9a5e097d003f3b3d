"""How well forecasts are calibrated, in words."""

from __future__ import annotations

import numpy as np

from isobandit._bands import Band
from isobandit._curves.intervals import IntervalSet
from isobandit._reporting.phrases import Column, confidence, share
from isobandit._reporting.report import Report, Table
from isobandit._reporting.units import DOWN, UP, show_number


def calibration_report(
    band: Band, too_high: IntervalSet, too_low: IntervalSet, x: Column, outcome: str, alpha: float
) -> Report:
    yield (f"From {x.values.size:,} forecasts, with {confidence(alpha)} confidence:")
    for side, where in [("high", too_high), ("low", too_low)]:
        if where:
            rows = share(x.share_in(where))
            yield (f"The stated chance is too {side} {x.where(where)} ({rows} of rows).")
    if not (too_high or too_low):
        yield ("No forecast is provably too high or too low. That does not prove calibration.")
    if band.crossing:
        yield (f"Do not rely on this: {outcome} does not rise with {x.name}.")
    else:
        errors = np.maximum(band.upper(x.values) - x.values, x.values - band.lower(x.values))
        points = show_number(100 * np.quantile(errors, 0.9, method="higher"), UP, 2)
        yield (f"Nine in ten forecasts are within {points} percentage points of the true chance.")
    yield ""
    places = np.unique(
        np.quantile(x.values, [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99], method="nearest")
    )
    curves = [(band.lower, DOWN), (band.upper, UP)]
    yield Table(
        [x.name, f"how often {outcome}", "at least", "at most"],
        [
            [
                show_number(p),
                show_number(band.fit(p)),
                *(show_number(f(p), way) for f, way in curves),
            ]
            for p in places
        ],
    )
