"""The fit and the band, beside other libraries' isotonic regressions."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

import isobandit as ib
from isobandit import _core
from support.report import Summary, Table, Tables
from support.timing import geometric_mean, race

Floats = NDArray[np.float64]

N = 10**6
TAUS = (0.5, 0.9)


def usual_shapes(n: int) -> dict[str, Floats]:
    rng = np.random.default_rng(0)
    x = np.arange(n) / n
    noise = rng.standard_normal(n)
    return {
        "x + 0.1 Cauchy": x + 0.1 * rng.standard_cauchy(n),
        "x + 0.1 Gaussian": x + 0.1 * noise,
        "Gaussian": noise,
        "-x + 0.01 Gaussian": -x + 0.01 * noise,
        "x": x,
        "x + 0.0001 Gaussian": x + 1e-4 * noise,
    }


def awkward_shapes(n: int) -> dict[str, Floats]:
    rng = np.random.default_rng(0)
    i = np.arange(n, dtype=float)
    noise = rng.standard_normal(n)
    return {
        "falling ramp": -i,
        "ramps of 1,000": i % 1000,
        "rising saw, teeth of 8": i - 2 * (i % 8),
        "rising saw, teeth of 32": i - 2 * (i % 32),
        "0, 1, 0, 1": i % 2,
        "rising zigzag": i + 1.5 * (-1) ** i,
        "widening zigzag": i * (-1) ** i,
        "five values": rng.integers(5, size=n).astype(float),
        "600 orders of magnitude": 10 ** rng.uniform(-300, 300, n),
        "600 orders, rising": 10 ** (600 * i / n - 300 + noise),
        "x + 0.00001 Gaussian": i / n + 1e-5 * noise,
    }


def fit() -> Tables:
    """
    The time of `isotonic_quantile` over that of SciPy's `isotonic_regression`, at 10⁶ points, with
    input checks. "One pass" multiplies the data by 2, which no fit can beat. The columns after "two
    threads" use one: each instruction set, and then the plain dynamic program on a heap.
    """
    others = [*_core.instruction_sets()[-2::-1], "heap"]
    rising = _core.Shape(True, -np.inf, np.inf)
    rows = []
    ratios = []
    for name, y in usual_shapes(N).items():
        for tau in TAUS:
            scipy, *ours = race(
                partial(isotonic_regression, y),
                partial(np.multiply, y, 2.0),
                partial(ib.isotonic_quantile, y, tau=tau, threads=2),
                partial(ib.isotonic_quantile, y, tau=tau),
                *(
                    partial(_core.isotonic_quantile, y, tau=tau, shape=rising, path=path)
                    for path in others
                ),
            )
            ratios.append(ours / scipy)
            rows.append(
                [name, str(tau), f"{scipy * 1e9 / N:.1f}", *map("{:.2f}".format, ratios[-1])]
            )
    columns = ["one pass", "two threads", _core.instruction_sets()[-1], *others]
    header = ["y", "τ", "SciPy, ns a point", *columns]
    yield Table("Time of the quantile fit over that of SciPy's mean fit", header, rows)

    rows = []
    for first, tau in enumerate(TAUS):
        means = geometric_mean(np.array(ratios[first :: len(TAUS)]))
        rows.append([str(tau), *map("{:.2f}".format, means)])
    yield Summary("Its geometric mean", ["τ", *columns], rows)


def large_fit() -> Tables:
    """As `fit`, at 10⁷ points and τ = 0.5."""
    rows = []
    ratios = []
    for name, y in usual_shapes(10 * N).items():
        fits = [partial(ib.isotonic_quantile, y, threads=threads) for threads in (2, 1)]
        scipy, *ours = race(
            partial(isotonic_regression, y), partial(np.multiply, y, 2.0), *fits, rounds=5
        )
        ratios.append(ours / scipy)
        rows.append([name, *map("{:.2f}".format, ratios[-1])])
    rows.append(["**geometric mean**", *map("{:.2f}".format, geometric_mean(np.array(ratios)))])
    yield Table("Time over SciPy's", ["y", "one pass", "two threads", "one thread"], rows)


def shapes() -> Tables:
    """
    Awkward inputs and random weights, at 10⁶ points on one thread. For the usual shapes, `fit` has
    the time over SciPy's.
    """
    weights = np.random.default_rng(1).uniform(0.1, 10, N)
    awkward = awkward_shapes(N)
    rows = []
    for name, y in (awkward | usual_shapes(N)).items():
        fits = [partial(ib.isotonic_quantile, y, tau=tau) for tau in TAUS]
        weighted = [partial(each, weights=weights) for each in fits]
        times = race(partial(isotonic_regression, y), *fits, *weighted)
        over_scipy = f"{max(times[1:3] / times[0]):.2f}" if name in awkward else ""
        rows.append([name, over_scipy, f"{max(times[3:] / times[1:3]):.2f}"])
    header = ["y", "over SciPy", "weighted over unweighted"]
    yield Table("Time, at the worse of τ = 0.5 and 0.9", header, rows)


def quantile_peers() -> Tables:
    """
    Other libraries' quantile fits. The benchmark fails if the losses differ. scores is given an
    `inverted_cdf` solver, because its own quantile interpolates and misses the least loss.
    """
    from model_diagnostics._utils.isotonic import isotonic_regression as diagnostics_fit
    from scores.processing import isotonic_fit as scores_fit

    n = 10**4
    tau = 0.9
    x = np.arange(n) / n
    y = usual_shapes(n)["x + 0.1 Cauchy"]
    exact = partial(np.quantile, q=tau, method="inverted_cdf")
    fits = {
        "isobandit": lambda: ib.fit_quantile(x, y, tau=tau)(x),
        "model-diagnostics": lambda: diagnostics_fit(y, functional="quantile", level=tau)[0],
        "scores": lambda: scores_fit(x, y, functional=None, solver=exact)["regression_values"],
    }
    residuals = np.array([y - each() for each in fits.values()])
    losses = (residuals * (tau - (residuals < 0))).sum(axis=1)
    if not np.allclose(losses, losses[0], rtol=1e-12, atol=0):
        raise SystemExit(f"the losses differ: {dict(zip(fits, losses, strict=True))}")
    times = race(*fits.values(), rounds=3)
    yield Table(
        f"Quantile fits of {n:,} points at τ = {tau}",
        ["library", "ns a point", "pinball loss"],
        [
            [name, f"{time * 1e9 / n:,.0f}", f"{loss:.6f}"]
            for name, time, loss in zip(fits, times, losses, strict=True)
        ],
    )


def band() -> Tables:
    """
    Ours includes the sort, the fit and `SignBand`; scikit-learn's is `IsotonicRegression.fit`
    alone. The last column sets `fit_quantiles` against `fit_quantile`.
    """
    from sklearn.isotonic import IsotonicRegression

    order = np.random.default_rng(1).permutation(N)
    rows = []
    for name, y in usual_shapes(N).items():
        data = order / N, y[order]
        rising = not name.startswith("-")
        theirs, ours, two, one, nine = race(
            partial(IsotonicRegression(increasing=rising).fit, *data),
            partial(ib.confidence_band, *data, increasing=rising),
            partial(ib.confidence_band, *data, increasing=rising, threads=2),
            partial(ib.fit_quantile, *data, increasing=rising),
            partial(ib.fit_quantiles, *data, np.arange(1, 10) / 10, increasing=rising),
            rounds=5,
        )
        rows.append([name, *map("{:.2f}".format, [ours / theirs, ours / two, nine / one])])
    header = ["y", "over scikit-learn's fit", "speed-up on two threads", "nine quantiles over one"]
    yield Table("A band's time from 10⁶ shuffled rows", header, rows)
