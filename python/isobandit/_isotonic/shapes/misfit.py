"""Noticing that a sample has another shape than its fit assumed. These checks are heuristics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from isobandit._checks.direction import runs_against
from isobandit._checks.residuals import fitted_at, residuals_from
from isobandit._curves.steps import Curve
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.sample import Sample
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_PLACES = 100  # Enough to find the bulk of the contexts.
_SAMPLED = 5000
_EVIDENT = 5  # Standard errors. Even under the right shape, residuals lean by one or two.
_BINS = 48
_SURPRISING = 4.3  # Beyond the log of the bins. Straight lines reach it in under 1 table of 200.


def wrong_direction(sample: Sample, fit: Curve, increasing: bool) -> Iterator[Concern]:
    """A fit that is flat over the middle three fifths of the rows, though they have a trend."""
    rows = sample.without_idle_rows()
    places = np.sort(rows.x[:: rows.x.size // _PLACES + 1])
    fifth = places.size // 5
    first, last = fit._at(places[[fifth, -1 - fifth]])
    if first == last and runs_against(rows.x, rows.y, increasing):
        yield Concern(
            "falls" if increasing else "rises",
            f"y tends to {'fall' if increasing else 'rise'} with x, so the fit is flat, or nearly; "
            f"did you mean increasing={not increasing}?",
        )


def wrong_curvature(
    sample: Sample, fit: Curve, target: Target, curvature: str, increasing: bool | None
) -> Iterator[Concern]:
    """Residuals that slope against the direction, or bend against the curvature."""
    x, _, residuals = _sampled_residuals(sample, fit, target)
    slope = (x - x.mean()) / (np.ptp(x) or 1)
    valley = np.abs(slope - np.median(slope))
    valley -= slope * (slope @ valley) / (slope @ slope or 1)  # What no line explains.
    if increasing is not None and _follow(residuals, -slope if increasing else slope):
        yield Concern(
            "falls" if increasing else "rises",
            f"the data contradict a curve that only {'rises' if increasing else 'falls'}; "
            f"did you mean increasing={not increasing}, or None?",
        )
    elif _follow(residuals, -valley if curvature == "convex" else valley):
        yield Concern("shape", f"the data contradict a {curvature} curve: they bend the other way")


def missed_stretch(sample: Sample, fit: Curve, target: Target) -> tuple[float, float] | None:
    """The x over which rows lie too often to one side of the fit, if there are any.

    It tries every run of neighbouring bins. A band must allow for all curves, so it crosses only
    long after this has seen the best of them fail.
    """
    rows = sample.without_idle_rows()
    sides = _hits_and_chances(rows.y, fitted_at(fit, rows.x, rows.y), target)
    some = np.sort(rows.x[:: rows.x.size // _SAMPLED + 1])
    starts = np.unique(some[np.arange(_BINS) * some.size // _BINS])
    bins = starts[1:].searchsorted(rows.x, side="right")
    first, stop = _runs_of(starts.size)

    def in_runs(values: Floats) -> Floats:
        masses = values if rows.counts is None else values * rows.counts
        running = np.bincount(bins + 1, masses, starts.size + 1).cumsum()
        return np.asarray(running[stop] - running[first])

    sizes = in_runs(np.ones(bins.size))
    needed = np.log(starts.size) + _SURPRISING
    tallies = [(in_runs(seen), in_runs(due)) for seen, due in sides]
    if not any(_may_surprise(seen, due, sizes, needed) for seen, due in tallies):
        return None
    surprise = np.max([_surprise(seen, due, sizes) for seen, due in tallies], axis=0)
    worst = surprise.argmax()
    if surprise[worst] < needed:
        return None
    inside = rows.x[(first[worst] <= bins) & (bins < stop[worst])]
    return float(inside.min()), float(inside.max())


@cache
def _runs_of(bins: int) -> tuple[NDArray[np.intp], ...]:
    """The first bin of every run, and the one after its last."""
    return np.triu_indices(bins + 1, k=1)


def _hits_and_chances(y: Floats, fitted: Floats, target: Target) -> list[tuple[Floats, Floats]]:
    """Above the fit and below it: each row's score from 0 to 1, and the most that is due."""
    if target.limits is None:
        above = np.full(y.size, 1 - target.tau)
        return [(np.where(y > fitted, 1.0, 0), above), (np.where(y < fitted, 1.0, 0), 1 - above)]
    low, high = target.limits
    shares = (y - low) / (high - low)
    due = (fitted - low) / (high - low)
    return [(shares, due), (1 - shares, 1 - due)]


def _may_surprise(seen: Floats, due: Floats, sizes: Floats, needed: float) -> bool:
    """The chi-squared statistic is at least `_surprise`, and takes no logarithms."""
    excess = seen - due
    is_large = excess**2 * sizes >= needed * due * (sizes - due)
    return bool((is_large & (excess > 0)).any())


def _surprise(seen: Floats, due: Floats, sizes: Floats) -> Floats:
    """Minus the logarithm of Hoeffding's bound (1963, theorem 1) on the chance of so many hits."""
    share = (seen / sizes).clip(1e-12, 1 - 1e-12)
    chance = (due / sizes).clip(1e-12, 1 - 1e-12)
    divergence = share * np.log(share / chance) + (1 - share) * np.log((1 - share) / (1 - chance))
    return np.where(share > chance, sizes * divergence, 0)


def wrong_directions(
    sample: Sample, fit: Surface, target: Target, increasing: Sequence[bool]
) -> Iterator[Concern]:
    """Each covariate against whose direction both y and the residuals slope."""
    x, y, residuals = _sampled_residuals(sample, fit, target)
    for j, (column, rises) in enumerate(zip(x.T, increasing, strict=True)):
        ranks = np.sort(column).searchsorted(column) / column.size
        if _follow(residuals, -ranks if rises else ranks) and runs_against(column, y, rises):
            yield Concern(
                "shape",
                f"y tends to {'fall' if rises else 'rise'} with covariate {j}; "
                f"should increasing[{j}] be {not rises}?",
            )


def _sampled_residuals(
    sample: Sample, fit: Curve | Surface, target: Target
) -> tuple[Floats, Floats, Floats]:
    """Some rows' x, y and residual."""
    rows = sample.without_idle_rows()
    some = slice(None, None, rows.y.size // _SAMPLED + 1)
    x = rows.x[some]
    y = rows.y[some]
    return x, y, residuals_from(fit, x, y, target)


def _follow(residuals: Floats, pattern: Floats) -> bool:
    products = (residuals - residuals.mean()) * (pattern - pattern.mean())
    return bool(products.sum() > _EVIDENT * np.sqrt(products @ products))
