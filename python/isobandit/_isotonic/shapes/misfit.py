"""Noticing that a sample has another shape than its fit assumed. These checks are heuristics."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from isobandit._checks.direction import runs_against
from isobandit._curves.steps import Curve
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._isotonic.sample import Sample
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_PLACES = 100  # Enough to find the bulk of the contexts.
_SAMPLED = 5000
_EVIDENT = 5  # Standard errors. Even under the right shape, residuals lean by one or two.
_FIT_TOLERANCE = 1e-8  # Of the spread of y,
_ROUNDING = 1e-15  # and of its size. A smaller residual counts as 0.


def wrong_direction(sample: Sample, fit: Curve, increasing: bool) -> Iterator[Concern]:
    """A fit that is flat over the middle three fifths of the rows, though they have a trend."""
    rows = sample.without_idle_rows()
    places = np.sort(rows.x[:: rows.x.size // _PLACES + 1])
    fifth = places.size // 5
    first, last = fit(places[[fifth, -1 - fifth]])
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
    """Some rows' x, y and residual. The residuals of a quantile are centred signs."""
    rows = sample.without_idle_rows()
    some = slice(None, None, rows.y.size // _SAMPLED + 1)
    x = rows.x[some]
    y = rows.y[some]

    unit = np.abs(y).max() or 1  # So that no difference overflows.
    scaled = y / unit
    errors = scaled - fit(x) / unit
    spread = np.abs(scaled - np.median(scaled)).mean()
    is_exact = np.abs(errors) <= _FIT_TOLERANCE * spread + _ROUNDING
    residuals = errors if target.is_mean else target.tau - (errors < 0)
    return x, y, np.where(is_exact, 0, residuals)


def _follow(residuals: Floats, pattern: Floats) -> bool:
    products = (residuals - residuals.mean()) * (pattern - pattern.mean())
    return bool(products.sum() > _EVIDENT * np.sqrt(products @ products))
