"""The bands that `band` asks the library for, with what they rest on."""

from __future__ import annotations

import shlex
from dataclasses import replace
from typing import cast

import numpy as np

from isobandit import Band, SurfaceBand, confidence_band
from isobandit._checks.direction import runs_against
from isobandit._data.target import Target
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone, shape_for
from isobandit._isotonic.shapes.surface import MOST_FOR_A_BAND, MonotoneSurface
from isobandit._reporting.phrases import Column, about_blanks
from isobandit._support.warnings import Code, Concern
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli._band.options import Options
from isobandit.cli._band.results import Fallback, Observations, Results

_START = 0.25  # The share of the distinct x within which a warm-up must end.
_MOST_CUTS = 8


def fit(rows: Observations, options: Options) -> Results:
    targets = [inputs.with_limits(target, [rows.y]) for target in options.targets]
    concerns = _concerns_of_rows(rows, options)
    doubts = [concern.code for concern in concerns]
    may_take_long = len(rows.xs) == MOST_FOR_A_BAND
    told = _told_beforehand(concerns, rows, targets[0], options) if may_take_long else []
    with advice.catching() as caught:
        bands = {target: _band(rows, target, options)._doubted(doubts) for target in targets}
    concerns += {concern.code: concern for concern in caught}.values()  # Each kind once.
    if any(concern.code == "falls" for concern in concerns) and len(rows.xs) == 1:
        concerns = _with_a_warm_up(concerns, rows, targets, options)
    advice.relay([concern for concern in concerns if concern not in told], rows.xs[0].unit)

    fits = {target: band.fit for target, band in bands.items()}
    if options.smooth:
        shape = shape_for(1, options.increasing, options.bounds, options.curvature, smooth=True)
        for target in targets:
            # The bands have raised its concerns.
            fits[target], _ = shape.fit(rows.as_fitted(target), rows.fitted_target(target))

    conditions = [f"the curve is {options.curvature}"] if options.curvature else []
    if rows.blanks:
        conditions.append(about_blanks(rows.y.name))
    return Results(rows, bands, fits, conditions, _fallbacks(rows, targets, options, doubts))


def _told_beforehand(
    concerns: list[Concern], rows: Observations, target: Target, options: Options
) -> list[Concern]:
    """The library's warnings are relayed when it returns, which here may be a while."""
    shape = MonotoneSurface(len(rows.xs), options.increasing, options.bounds)
    with advice.catching() as caught:
        shape.forewarn(rows.as_fitted(target), rows.fitted_target(target))
    told = [*concerns, *caught]
    advice.relay(told, rows.xs[0].unit)
    return told


def _band(rows: Observations, target: Target, options: Options) -> Band | SurfaceBand:
    return confidence_band(
        rows.places,
        rows.y.values,
        tau=target.tau,
        alpha=options.alpha,
        increasing=options.increasing,
        bounds=options.bounds,
        method=options.method(target),
        curvature=options.curvature,
        censored=rows.censored,
        counts=rows.counts,
        clusters=rows.clusters,
        runs=rows.runs,
        threads=-1,
    )


def _monotone_band(rows: Observations, target: Target, options: Options) -> Band:
    """For one covariate. Its warnings show only in `guaranteed`."""
    with advice.catching():
        band = _band(rows, target, replace(options, convex=False, concave=False))
    return cast("Band", band)


def _concerns_of_rows(rows: Observations, options: Options) -> list[Concern]:
    y = rows.y
    for x, blanks in zip(rows.xs, rows.blanks, strict=False):
        if options.counting.trials is None:
            advice.check_skipped_rows(x, blanks.values, y.name)
    if rows.counts is not None:
        return []
    advice.check_ties(y.name, [y.values], options.targets)
    concerns: list[Concern] = []
    independent = advice.independent_rows(rows.groups)
    for x in () if options.any_direction else rows.xs:
        response = (y.name, x.values[independent], y.values[independent])
        concerns += advice.wrong_direction(x, [response], options.decreasing)
    return concerns


def _fallbacks(
    rows: Observations, targets: list[Target], options: Options, doubts: list[Code]
) -> list[Fallback]:
    """They are for the sentences of --target, and rest on a direction alone."""
    if options.level is None or options.any_direction:
        return []

    def bands_of(supposed: Observations) -> dict[Target, Band]:
        return {t: _monotone_band(supposed, t, options)._doubted(doubts) for t in targets}

    direction = "falls" if options.decreasing else "rises"
    fallbacks = []
    if options.curvature:
        fallbacks.append(Fallback(f"all that is known is that it {direction}", bands_of(rows)))
    if rows.blanks and options.counting.trials is None:
        supposition = "blanks are slow runs"
        if limits := targets[0].mean_range:
            supposition += f", capped at {rows.y.unit.in_full(limits[1])}"
        slow = limits[1] if limits else _beyond(max(rows.y.values.max(), options.level))
        fallbacks.append(Fallback(supposition, bands_of(_with_blanks_at(rows, slow))))
    return fallbacks


def _beyond(value: float) -> float:
    """Against a level, a quantile's band reads only which side a row is on."""
    return float(np.nextafter(value, np.inf))


def _with_blanks_at(rows: Observations, value: float) -> Observations:
    (x,) = rows.xs
    (blanks,) = rows.blanks
    places = np.append(x.values, blanks.values)
    y = Column(rows.y.name, np.append(rows.y.values, np.full(blanks.values.size, value)))
    if (labels := rows.labels) is not None:
        labels = labels._replace(of_rows=np.append(labels.of_rows, labels.of_blanks))
        return Observations([Column(x.name, places, x.unit)], y, None, labels=labels)
    # With counts, the library takes the rows to have no order, and the blanks have lost theirs.
    counts = np.concatenate(
        [np.ones(c.values.size) if c.counts is None else c.counts for c in (x, blanks)]
    )
    return Observations([Column(x.name, places, x.unit, counts)], y, None)


def _with_a_warm_up(
    concerns: list[Concern], rows: Observations, targets: list[Target], options: Options
) -> list[Concern]:
    """If the data fall only at the start, one warning says so in place of the others."""
    (x,) = rows.xs
    for end in _ends_of_a_fall(rows):
        later = rows.only(x.values > end)
        independent = advice.independent_rows(later.groups)
        if runs_against(later.places[independent], later.y.values[independent], increasing=True):
            continue
        if not any(_monotone_band(later, target, options).crosses for target in targets):
            shown = (
                x.unit.exact(end) if x.unit.is_time else np.format_float_positional(end, trim="-")
            )
            warm_up = Concern(
                "falls",
                f"{rows.y.name} falls only at the start, which in a load test is likely a warm-up; "
                f"leave that out with --where {shlex.quote(f'{x.name}>{shown}')}",
            )
            return [warm_up, *(concern for concern in concerns if concern.code != "falls")]
    return concerns


def _ends_of_a_fall(rows: Observations) -> list[float]:
    """The last x before each step down of the early rows' median, from the greatest step on."""
    distinct = np.unique(rows.places)
    early = distinct[: int(_START * distinct.size) + 1]
    start = rows.only(rows.places <= early[-1])
    sample = Sample(start.places, start.y.values, weights=start.counts)
    curve, _ = Monotone(increasing=False).fit(sample, Target())
    drops = -np.diff(curve(early))
    if not drops.any():
        return []
    steps = np.flatnonzero(drops)
    return list(early[steps[steps >= drops.argmax()][:_MOST_CUTS]].tolist())
