"""Noticing that rows which are close in the input are correlated."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from isobandit import _core
from isobandit._checks.residuals import fitted_at
from isobandit._curves.steps import Curve, StepFunction
from isobandit._curves.surfaces import Surface
from isobandit._data.target import Target
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern
from isobandit._support.wording import Wording

_LEVEL = 0.001
_HARMFUL = 2  # Times the variance of independent rows.
_READ_WHOLE = 2**15  # Of a longer input, stretches are read that make up a sixteenth to an eighth.
_STRETCHES = 16
_SHORT = range(30, 400)  # Rows, with which there are too few batches to show much.
_EVIDENT = 3.2  # Standard errors, which independent rows reach in about 1 table of 500.
_RISING = _core.Shape(True, -math.inf, math.inf)
_FALLING = _core.Shape(False, -math.inf, math.inf)
_MEDIAN = np.array([0.5])

# The ways forward, for each kind of call. Their fields are arguments, or a command's flags.
NAME_CLUSTERS = "name the rows that belong together, such as a user's, with {clusters}, or "
NAME_RUNS = "name the runs of a load test with {runs}, or " + NAME_CLUSTERS


def dependence(
    x: Floats,
    y: Floats,
    fit: Curve | Surface,
    target: Target,
    *,
    units: str = "rows",
    whose: str = "",
    remedy: str = "",
) -> Iterator[Concern]:
    """The rows are in the order of the input, and `fit` is of their `target`.

    Each may stand for one of some other `units`, such as "runs".
    """
    x = _stretches(x)
    y = _stretches(y)
    fitted = fitted_at(fit, x, y)
    inflation = _core.variance_inflation(y, fitted, tau=target.quantile, level=_LEVEL)
    if inflation > _HARMFUL:
        harm = f"with about {inflation:.0f} times the variance of independent ones"
        kept = f"that are {math.ceil(2 * inflation)} or more apart"
    elif y.size in _SHORT and _do_neighbours_agree(x, y, fit, fitted, target):
        harm = "as moving averages and percentiles do"
        kept = "whose windows do not overlap"
    else:
        return
    if not is_sorted(x, y):
        template = (
            "{units}{whose} that are close in the input err together, {harm}, so no level can be "
            "trusted; " + remedy + "keep only {units} {kept}, and check again. If the {units} are "
            "merely sorted by something related to the outcome, shuffle them"
        )
        yield Concern(
            "dependence", Wording(template, units=units, whose=whose, harm=harm, kept=kept)
        )


def _do_neighbours_agree(
    x: Floats, y: Floats, fit: Curve | Surface, fitted: Floats, target: Target
) -> bool:
    """Residuals from the fit of a tail would keep a trend, so a median takes its place."""
    if target.quantile != 0.5 and isinstance(fit, StepFunction):
        values = fit.values
        shape = _RISING if values[-1] >= values[0] else _FALLING
        (median,) = _core.fit_quantiles(x, y, taus=_MEDIAN, shape=shape, weights=None, threads=1)
        return _core.neighbours_agreement(y, median.at(x)) > _EVIDENT
    return target.tau == 0.5 and _core.neighbours_agreement(y, fitted) > _EVIDENT


def _stretches(rows: Floats) -> Floats:
    if len(rows) <= 2 * _READ_WHOLE:
        return rows
    wanted = max(_READ_WHOLE, len(rows) / 8)
    length = 2 ** int(math.log2(wanted / _STRETCHES))
    starts = np.linspace(0, len(rows) - length, _STRETCHES).astype(np.intp)
    return np.concatenate([rows[start : start + length] for start in starts])


def is_sorted(x: Floats, y: Floats) -> bool:
    """By y, throughout or within each run of one x. That order says nothing of time."""
    is_same_x = (x[1:] == x[:-1]).reshape(len(x) - 1, -1).all(axis=1)
    steps = is_same_x if is_same_x.mean() > 0.5 else slice(None)
    rises = (y[1:] > y[:-1])[steps].any()
    falls = (y[1:] < y[:-1])[steps].any()
    return not (rises and falls)
