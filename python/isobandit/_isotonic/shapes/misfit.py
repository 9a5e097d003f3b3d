"""Noticing that data contradict a curvature, or the direction of one of several covariates."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from isobandit._checks.direction import runs_against
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_SAMPLED = 5000
_EVIDENT = 5  # Standard errors. Even under the right shape, residuals lean by one or two.


def wrong_curvature(
    x: Floats,
    y: Floats,
    fit: Callable[[Floats], Floats],
    tau: float | None,
    curvature: str,
    increasing: bool | None,
) -> Iterator[Concern]:
    x, y, residuals = _sampled_residuals(x, y, fit, tau)
    places = (x - x.mean()) / (np.ptp(x) or 1)
    valley = np.abs(places - np.median(places))
    valley -= places * (places @ valley) / (places @ places or 1)
    if increasing is not None and _follow(residuals, -places if increasing else places):
        yield Concern(
            "falls" if increasing else "rises",
            f"the data contradict a curve that only {'rises' if increasing else 'falls'}; "
            f"did you mean increasing={not increasing}, or None?",
        )
    elif _follow(residuals, -valley if curvature == "convex" else valley):
        yield Concern("shape", f"the data contradict a {curvature} curve: they bend the other way")


def wrong_directions(
    x: Floats,
    y: Floats,
    fit: Callable[[Floats], Floats],
    tau: float | None,
    increasing: Sequence[bool],
) -> Iterator[Concern]:
    x, y, residuals = _sampled_residuals(x, y, fit, tau)
    for j, (column, rises) in enumerate(zip(x.T, increasing, strict=True)):
        places = np.sort(column).searchsorted(column) / column.size
        if _follow(residuals, -places if rises else places) and runs_against(column, y, rises):
            yield Concern(
                "shape",
                f"y tends to {'fall' if rises else 'rise'} with covariate {j}; "
                f"should increasing[{j}] be {not rises}?",
            )


def _sampled_residuals(
    x: Floats, y: Floats, fit: Callable[[Floats], Floats], tau: float | None
) -> tuple[Floats, Floats, Floats]:
    """Those of a quantile are signs. Any within the fit's tolerance count as 0."""
    some = slice(None, None, y.size // _SAMPLED + 1)
    x = x[some]
    y = y[some]
    unit = np.abs(y).max() or 1
    errors = y / unit - fit(x) / unit
    is_exact = np.abs(errors) <= 1e-8 * np.abs(y / unit - np.median(y / unit)).mean() + 1e-15
    return x, y, np.where(is_exact, 0, errors if tau is None else tau - (errors < 0))


def _follow(residuals: Floats, pattern: Floats) -> bool:
    products = (residuals - residuals.mean()) * (pattern - pattern.mean())
    return bool(products.sum() > _EVIDENT * np.sqrt(products @ products))
