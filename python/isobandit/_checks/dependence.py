"""Noticing that rows which are close in the input are correlated."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from isobandit import _core
from isobandit._curves.linear import PiecewiseLinear
from isobandit._curves.steps import Curve
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

CORRELATED_ROWS = "rows that are close in the input err together"

_LEVEL = 0.001
_HARMFUL = 2  # Times the variance of independent rows.
_READ_WHOLE = 2**15  # Of a longer input, stretches are read that make up a sixteenth to an eighth.
_STRETCHES = 16
_TIE_TOLERANCE = 1e-7  # Of the spread of y. A convex fit meets its ties only so closely.


def dependence(
    x: Floats, y: Floats, fit: Curve | Surface, target: Target, whose: str = ""
) -> Iterator[Concern]:
    """The rows are in the order of the input, and `fit` is of their `target`."""
    x = _stretches(x)
    y = _stretches(y)
    fitted = np.asarray(fit(x))
    if isinstance(fit, PiecewiseLinear):
        spread = np.abs(y - np.median(y)).mean()
        is_tied = np.abs(y - fitted) <= _TIE_TOLERANCE * spread
        fitted = np.where(is_tied, y, fitted)
    inflation = _core.variance_inflation(y, fitted, tau=target.quantile, level=_LEVEL)
    if inflation > _HARMFUL and not _is_sorted(x, y):
        yield Concern(
            "dependence",
            f"rows{whose} that are close in the input err together, with about {inflation:.0f} "
            "times the variance of independent ones, so no level can be trusted; keep only rows "
            f"that are {math.ceil(2 * inflation)} or more apart, and check again. If the rows are "
            "merely sorted by something related to the outcome, shuffle them",
        )


def _stretches(rows: Floats) -> Floats:
    if len(rows) <= 2 * _READ_WHOLE:
        return rows
    wanted = max(_READ_WHOLE, len(rows) / 8)
    length = 2 ** int(math.log2(wanted / _STRETCHES))
    starts = np.linspace(0, len(rows) - length, _STRETCHES).astype(np.intp)
    return np.concatenate([rows[start : start + length] for start in starts])


def _is_sorted(x: Floats, y: Floats) -> bool:
    """By y, throughout or within each run of one x. That order says nothing of time."""
    is_same_x = (x[1:] == x[:-1]).reshape(len(x) - 1, -1).all(axis=1)
    steps = is_same_x if is_same_x.mean() > 0.5 else slice(None)
    rises = (y[1:] > y[:-1])[steps].any()
    falls = (y[1:] < y[:-1])[steps].any()
    return not (rises and falls)
