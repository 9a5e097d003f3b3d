"""Which rows lie on a fit, and which to either side."""

from __future__ import annotations

import numpy as np

from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._support.inputs import Floats

_ROUNDING = 1e-10  # Of the sizes of a line's knots. A convex fit may be this far from its rows.


def fitted_at(fit: Curve | Surface, x: Floats, y: Floats) -> Floats:
    """The fit at each row, or the row's own y where only rounding parts them."""
    if isinstance(fit, Surface):
        return np.asarray(fit(x))
    fitted = fit._at(x)
    if not isinstance(fit, PiecewiseLinear):
        return fitted
    sizes = np.interp(x, fit.knots, np.abs(fit.values))
    return np.where(np.abs(y - fitted) <= _ROUNDING * sizes, y, fitted)


def residuals_from(fit: Curve | Surface, x: Floats, y: Floats, target: Target) -> Floats:
    return residuals_about(fitted_at(fit, x, y), y, target)


def residuals_about(fitted: Floats, y: Floats, target: Target) -> Floats:
    """Those of a quantile are centred signs, and those of a mean have no particular unit."""
    if target.is_mean:
        unit = np.abs(y).max() or 1  # So that no difference overflows.
        return y / unit - fitted / unit
    return np.where(y == fitted, 0, target.tau - (y < fitted))
