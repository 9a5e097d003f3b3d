"""Convex curves, surfaces and smooth fits: their widths, errors and times."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import partial

import joblib
import numpy as np
from scipy import sparse
from scipy.optimize import linprog
from sklearn.datasets import load_diabetes
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.isotonic import IsotonicRegression
from sklearn.metrics import mean_pinball_loss
from sklearn.model_selection import RepeatedKFold, cross_val_score

import isobandit as ib
from isobandit.sklearn import IsotonicQuantileRegressor
from support.memory import peak_extra_bytes
from support.report import Summary, Table, Tables
from support.timing import race

Curve = Callable[[np.ndarray], np.ndarray]
GRID = np.linspace(0, 1, 1001)
CURVES: dict[str, Curve] = {
    "x": lambda x: x,
    "x²": np.square,
    "hinge": lambda x: np.maximum(0.1, 1.6 * x - 0.7),
    "flat": lambda x: 0.5 + 0 * x,
}


def shape_widths() -> Tables:
    """
    x is uniform, the noise is 0.1 times Cauchy, and the bounds are (0, 1). The surface is the
    average of its covariates.
    """
    runs = {500: 200, 5000: 100, 50_000: 20}
    rows = [
        [
            name,
            *(
                " / ".join(f"{w:.3g}" for w in _mean_of(partial(_widths, curve, n), runs[n]))
                for n in runs
            ),
        ]
        for name, curve in CURVES.items()
    ]
    yield Summary("Mean width of a curve's band", ["curve", *map("{:,}".format, runs)], rows)
    runs = {2000: 10, 20_000: 4, 200_000: 1}
    rows = [
        [str(d), *(f"{_mean_of(partial(_surface_width, d, n), runs[n]):.3f}" for n in runs)]
        for d in (2, 3)
    ]
    yield Table(
        "Mean width of a surface's band, by rows", ["covariates", *map("{:,}".format, runs)], rows
    )


def shape_times() -> Tables:
    """
    Shuffled rows from x², or from the average of the covariates. Memory is the growth of the peak
    resident size at 10⁶ rows. SciPy's HiGHS is handed its constraints, and the excess loss is
    relative to its own.
    """
    warnings.simplefilter("ignore", ib.DataWarning)
    times = []
    for n in 10**5, 10**6:
        x, y = _sample(np.square, n, 0)
        plane, heights = _sample(_average, (n, 2), 0)
        convex = partial(ib.fit_quantile, x, curvature="convex")
        calls = {
            "monotone fit": partial(ib.fit_quantile, x, y),
            "convex band": partial(ib.confidence_band, x, y, curvature="convex"),
            "convex fit": partial(convex, y),
            "convex fit, no noise": partial(convex, x * x),
            "convex mean": partial(ib.fit_mean, x, x * x + np.tanh(y - x * x), curvature="convex"),
            "fit in two covariates": partial(ib.fit_quantile, plane, heights),
            "as many predictions": partial(
                ib.fit_quantile(plane, heights), _sample(_average, (n, 2), 1)[0]
            ),
        }
        times.append(race(*calls.values(), rounds=3))
    rows = [
        [
            name,
            f"{large / times[1][0]:.1f}",
            f"{large / small:.1f}",
            f"{peak_extra_bytes(calls[name]) / n:.0f}",
        ]
        for name, small, large in zip(calls, *times, strict=True)
    ]
    header = ["call", "over the monotone fit's, at 10⁶", "10⁶ over 10⁵", "bytes a row"]
    yield Table("Time and memory", header, rows)

    rows = []
    for name, (x, y), options in [
        ("convex", _sample(np.square, 3000, 0), {"curvature": "convex", "increasing": None}),
        *((f"{d} covariates", _sample(_average, (3000, d), 0), {}) for d in (2, 3, 5)),
    ]:
        ours = partial(ib.fit_quantile, x, y, **options)
        theirs = _linear_program(x, y)
        excess = np.abs(y - ours()(x)).sum() / theirs() - 1
        rows.append(
            [name, *(f"{t * 1e3:.0f}" for t in race(ours, theirs, rounds=1)), f"{excess:.0e}"]
        )
    yield Table(
        "Beside a linear program, on 3,000 rows", ["fit", "ms", "HiGHS, ms", "excess loss"], rows
    )


def shape_errors() -> Tables:
    """
    The median of scikit-learn's diabetes table (Efron et al. 2004), in four repeats of five folds,
    beside `HistGradientBoostingRegressor` with monotone constraints. Then the mean of eight doses
    of five rows, with noise 0.2, beside `IsotonicRegression`.
    """
    table = load_diabetes(as_frame=True)
    folds = RepeatedKFold(n_splits=5, n_repeats=4, random_state=0)
    rows = []
    for names in ["bmi", "s5"], ["bmi", "bp"], ["bmi", "s5", "bp"]:
        boosting = HistGradientBoostingRegressor(
            loss="quantile", quantile=0.5, monotonic_cst=[1] * len(names)
        )
        losses = [
            cross_val_score(
                model, table.data[names], table.target, cv=folds, scoring=_pinball
            ).mean()
            for model in (IsotonicQuantileRegressor(), boosting)
        ]
        rows.append(
            [", ".join(names), *(f"{each:.2f}" for each in losses), f"{losses[0] / losses[1]:.3f}"]
        )
    yield Table(
        "Held-out pinball loss on the diabetes table",
        ["covariates", "ours", "boosting", "ratio"],
        rows,
    )

    x = np.linspace(0, 1, 8).repeat(5)
    rows = []
    for name, curve in CURVES.items():
        squares = np.zeros(3)
        for seed in range(400):
            y = curve(x) + 0.2 * np.random.default_rng(seed).normal(size=40)
            fits = (
                ib.fit_mean(x, y),
                ib.fit_mean(x, y, smooth=True),
                IsotonicRegression().fit(x, y).predict,
            )
            squares += [np.mean((fit(GRID) - curve(GRID)) ** 2) / 400 for fit in fits]
        rows.append([name, *(f"{each:.3f}" for each in np.sqrt(squares))])
    yield Table(
        "Root mean squared error on eight doses", ["curve", "steps", "smooth", "scikit-learn"], rows
    )


def _pinball(model: IsotonicQuantileRegressor, x: np.ndarray, y: np.ndarray) -> float:
    return mean_pinball_loss(y, model.predict(x))


def _average(x: np.ndarray) -> np.ndarray:
    return x.mean(axis=1)


def _sample(curve: Curve, shape: int | tuple[int, int], seed: int) -> tuple[np.ndarray, np.ndarray]:
    x = (rng := np.random.default_rng(seed)).random(shape)
    return x, curve(x) + 0.1 * rng.standard_cauchy(len(x))


def _mean_of(measure: Callable[[int], object], runs: int) -> np.ndarray:
    return np.mean(joblib.Parallel(-1)(map(joblib.delayed(measure), range(runs))), axis=0)


def _widths(curve: Curve, size: int, seed: int) -> list[float]:
    band = partial(ib.confidence_band, *_sample(curve, size, seed), bounds=(0, 1))
    bands = band(), band(curvature="convex", increasing=None), band(curvature="convex")
    return [np.mean(each.upper(GRID) - each.lower(GRID)) for each in bands]


def _surface_width(width: int, size: int, seed: int) -> float:
    band = ib.confidence_band(*_sample(_average, (size, width), seed), bounds=(0, 1))
    at = np.random.default_rng([seed, 1]).random((20_000, width))
    return np.mean(band.upper(at) - band.lower(at))


def _linear_program(x: np.ndarray, y: np.ndarray) -> Callable[[], float]:
    """A call that gives the least absolute error. Listing the constraints is not part of it."""
    rows = sparse.identity(y.size, format="csr")
    if x.ndim == 1:
        order = x.argsort()
        slopes = sparse.diags(1 / np.diff(x[order])) @ (rows[order[1:]] - rows[order[:-1]])
        violations = slopes[:-1] - slopes[1:]
    else:
        below = (x[:, None] < x[None]).all(axis=2).astype(np.float32)
        low, high = np.nonzero(below * (below @ below == 0))
        violations = rows[low] - rows[high]
    residuals = sparse.hstack([-violations, violations])
    return lambda: linprog(np.ones(2 * y.size), residuals, -violations @ y).fun
