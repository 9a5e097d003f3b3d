"""A band of your own inside the paper's policy, compared with ours by `study`."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy import stats

import isobandit as ib
from isobandit.experiments import Problem, named_problem, study

Floats = NDArray[np.float64]


def binned_band(
    x: Floats, y: Floats, *, tau: float, alpha: float, increasing: bool, bounds: tuple[float, float]
) -> ib.Band:
    """Sign tests in bins of about n^(2/3) rows, for a rising curve.

    In a bin the curve is at most its value at the right end, so a low order statistic of the bin
    bounds it from there on. A high one bounds it up to the left end. The tests share alpha evenly.
    """
    if not increasing:
        raise ValueError("this band is for rising curves")
    edges = np.unique(np.quantile(x, np.linspace(0, 1, 1 + round(x.size ** (1 / 3)))))
    level = alpha / (2 * edges.size)
    lows = [bounds[0]]
    highs = []
    for left, right in pairwise(edges):
        ordered = np.concatenate([[-np.inf], np.sort(y[(left <= x) & (x <= right)]), [np.inf]])
        rows = ordered.size - 2
        lows.append(ordered[int(stats.binom.ppf(level, rows, tau))])
        highs.append(ordered[-1 - int(stats.binom.ppf(level, rows, 1 - tau))])
    highs.append(bounds[1])
    lower = ib.StepFunction(edges[1:], np.maximum.accumulate(lows))
    upper = ib.StepFunction(
        edges[:-1], np.minimum.accumulate(highs[::-1])[::-1], right_continuous=False
    )
    return ib.Band.from_curves(ib.fit_quantile(x, y, tau=tau, bounds=bounds), lower, upper)


def papers_policy(method: Any, problem: Problem, horizon: int, seed: int) -> ib.EpochElimination:
    return ib.EpochElimination(horizon, method=method, bounds=(0, 1), seed=seed)


def main() -> None:
    methods = {
        "binned": binned_band,
        "SignBand": ib.SignBand(),
        "convex": partial(ib.confidence_band, curvature="convex"),
    }
    policies = {name: partial(papers_policy, method) for name, method in methods.items()}
    problems = {"cross": named_problem("cross")}
    runs = study(problems, policies, 100_000, replicates=5, batch=1000, average=False)

    # A seed gives every policy the same contexts and noise, so its regrets can be set side by side.
    by_seed = runs.pivot("policy", index="seed", values="regret")
    for name in methods:
        excess = by_seed.select(pl.col(name) - pl.col("SignBand")).to_numpy().ravel()
        regret = by_seed[name].to_numpy().mean()
        error = stats.sem(excess)
        print(f"{name}: regret {regret:.0f}, {excess.mean():+.0f} ± {error:.0f} over SignBand's")


if __name__ == "__main__":
    main()
