"""Regret against the horizon, beside the paper's rates, under Cauchy noise."""

from __future__ import annotations

from functools import partial

import numpy as np
import polars as pl

from isobandit import BlockBand, EpochElimination, IsotonicThompson, SignBand
from isobandit._isotonic.methods import Method
from isobandit._plots import new_figure
from isobandit.experiments._baselines import Uniform
from isobandit.experiments._catalogue import lower_bound_pieces, named_problem
from isobandit.experiments._noise import cauchy
from isobandit.experiments._problem import Problem
from isobandit.experiments._reports.common import (
    Settings,
    draw_rate,
    draw_series,
    fitted_slope,
    theorem_band,
)
from isobandit.experiments._study import PolicyFactory, ProblemSource, study

_PIECES = 5


def run(settings: Settings) -> None:
    smooth: dict[str, ProblemSource] = {
        "cross": named_problem("cross"),
        "lower bound, m steps": lambda t, seed: named_problem("lower", horizon=t, seed=seed),
    }
    stepped: dict[str, ProblemSource] = {
        "stairs": named_problem("stairs"),
        "lower bound, k pieces": lambda t, seed: lower_bound_pieces(_PIECES, t, seed=seed),
    }
    policies: dict[str, PolicyFactory] = {
        "IsotonicThompson": lambda problem, horizon, seed: IsotonicThompson(seed=seed),
        "epochs, theorem": partial(_epochs, theorem_band(cauchy())),
        "epochs, Γ = 0.5": partial(_epochs, BlockBand(0.5, 0.5)),
        "epochs, SignBand": partial(_epochs, SignBand()),
        "fair coin": lambda problem, horizon, seed: Uniform(seed=seed),
    }
    horizons = [100, 300, 1000] if settings.quick else [10**power for power in range(3, 8)]
    table = study(
        smooth | stepped,
        policies,
        horizons,
        replicates=2 if settings.quick else 4,
        batch=10_000,
        jobs=settings.jobs,
    )

    figure = new_figure(11, 8.2)
    figure.suptitle("Regret under Cauchy noise; slopes are fitted over the last two decades")
    t = np.array(horizons, dtype=float)
    slopes = []
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, problem in zip(axes.flat, smooth | stepped, strict=True):
        for style, policy in enumerate(policies):
            rows = table.filter(problem=problem, policy=policy)
            slope = fitted_slope(rows, "horizon", "regret")
            slopes.append({"problem": problem, "policy": policy, "slope": slope})
            draw_series(ax, rows, "horizon", "regret", style, f"{policy}: slope {slope:.2f}")
        rate = t ** (2 / 3) if problem in smooth else np.sqrt(_PIECES * t)
        draw_rate(
            ax, t, rate, rate[-1], "$T^{2/3}$" if problem in smooth else r"$\sqrt{kT}$, k = 5"
        )
        ax.set(title=problem, xscale="log", yscale="log", xlabel="horizon T", ylabel="regret")
        ax.legend(fontsize="small")
        ax.label_outer()
    settings.save("regret", figure)
    settings.save("regret", table)
    settings.save("regret_slopes", pl.DataFrame(slopes))


def _epochs(method: Method, problem: Problem, horizon: int, seed: int) -> EpochElimination:
    return EpochElimination(horizon, method=method, bounds=(0, 1), seed=seed)
