"""Regret against the horizon, beside the paper's rates, under Cauchy noise."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit import BlockBand, EpochElimination, IsotonicThompson, SignBand, confidence_band
from isobandit._isotonic.methods import Method
from isobandit._plots import new_figure
from isobandit._support.inputs import Floats
from isobandit.experiments._baselines import Uniform
from isobandit.experiments._catalogue import lower_bound_pieces, named_problem
from isobandit.experiments._noise import cauchy
from isobandit.experiments._problem import Problem
from isobandit.experiments._reports import regimes, shrinking
from isobandit.experiments._reports.common import (
    Settings,
    draw_rate,
    draw_series,
    fitted_slope,
    last_two_decades,
    theorem_band,
)
from isobandit.experiments._study import PolicyFactory, ProblemSource, study
from isobandit.policies._epochs.bands import BandFunction

_PIECES = 5
_CONVEX = "epochs, convex bands"
_RATES: dict[str, Callable[[Floats], Floats]] = {
    "$T^{2/3}$": lambda t: t ** (2 / 3),
    r"$\sqrt{kT}$": np.sqrt,
    r"$\ln^3 T$": lambda t: np.log(t) ** 3,
}
_TWO_THIRDS, _ROOT, _LOGARITHMIC = _RATES


class Panel(NamedTuple):
    problem: ProblemSource
    rate: str
    is_convex: bool = False
    title: str | None = None  # If it is not the name in the tables.


def run(settings: Settings) -> None:
    convex = partial(confidence_band, curvature="convex")
    coin = {"fair coin": lambda problem, horizon, seed: Uniform(seed=seed)}
    policies: dict[str, PolicyFactory] = {
        "IsotonicThompson, explore=0.5": partial(_thompson, 0.5),
        "IsotonicThompson, explore=0.02": partial(_thompson, 0.02),
        "epochs, SignBand": partial(_epochs, SignBand()),
        _CONVEX: partial(_epochs, convex),
    }
    panels = {
        "close parabolas": Panel(
            regimes.close_parabolas,
            _TWO_THIRDS,
            is_convex=True,
            title=r"Any curves: parabolas $6\,T^{-1/3}$ apart",
        ),
        "close steps": Panel(
            regimes.close_steps, _ROOT, title=r"k = 4 steps, $12\sqrt{k/T}$ apart"
        ),
        "parabolas with a gap": Panel(
            regimes.parabolas(0.15),
            _LOGARITHMIC,
            is_convex=True,
            title="A fixed gap: parabolas 0.15 apart",
        ),
    }
    by_regime = _measure(settings, panels, policies | coin, first_power=4)
    figure = new_figure(12, 5.8)
    _draw(figure, panels, by_regime)
    settings.save("regret", figure)

    policies = {
        "IsotonicThompson": partial(_thompson, None),
        "epochs, theorem": partial(_epochs, theorem_band(cauchy())),
        "epochs, Γ = 0.5": partial(_epochs, BlockBand(0.5, 0.5)),
        "epochs, SignBand": partial(_epochs, SignBand()),
    }
    panels = {
        "cross": Panel(named_problem("cross"), _TWO_THIRDS),
        "lower bound, m steps": Panel(_lower_bound_steps, _TWO_THIRDS),
        "stairs": Panel(named_problem("stairs"), _ROOT),
        "lower bound, k pieces": Panel(_lower_bound_pieces, _ROOT),
    }
    by_constants = _measure(settings, panels, policies | coin, first_power=3)
    figure = new_figure(14, 5.8)
    _draw(figure, panels, by_constants)
    settings.save("regret_constants", figure)

    table = pl.concat([by_constants, by_regime])
    settings.save("regret", table)
    settings.save("regret_slopes", _slopes(table))
    shrinking.run(settings, {"monotone bands": SignBand(), "convex bands": convex})


def _measure(
    settings: Settings,
    panels: Mapping[str, Panel],
    policies: Mapping[str, PolicyFactory],
    first_power: int,
) -> pl.DataFrame:
    horizons = [100, 300, 1000] if settings.quick else [10**p for p in range(first_power, 8)]
    tables = []
    for name, panel in panels.items():
        valid = {key: each for key, each in policies.items() if panel.is_convex or key != _CONVEX}
        table = study(
            {name: panel.problem},
            valid,
            horizons,
            replicates=2 if settings.quick else 4,
            batch=10_000,
            jobs=settings.jobs,
        )
        tables.append(table)
    return pl.concat(tables)


def _slopes(table: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame(
        {"problem": problem, "policy": policy, "slope": fitted_slope(rows, "horizon", "regret")}
        for (problem, policy), rows in table.group_by("problem", "policy", maintain_order=True)
    )


def _draw(figure: Figure, panels: Mapping[str, Panel], table: pl.DataFrame) -> None:
    first = last_two_decades(table, "horizon")["horizon"].to_numpy().min()
    figure.suptitle(
        f"Regret under Cauchy noise. Bars are one standard error. Slopes are from T = {first:,} on."
    )
    policies = table["policy"].unique(maintain_order=True).to_list()
    axes = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)
    for ax, (name, panel) in zip(axes.flat, panels.items(), strict=True):
        _draw_panel(ax, table.filter(problem=name), policies, panel.rate)
        ax.set(
            title=panel.title or name,
            xscale="log",
            yscale="log",
            xlabel="horizon T",
            ylabel="regret",
        )
        ax.label_outer()


def _draw_panel(ax: Axes, table: pl.DataFrame, policies: list[str], rate: str) -> None:
    for style, policy in enumerate(policies):
        rows = table.filter(policy=policy)
        if rows.is_empty():
            ax.errorbar([], [], linestyle="none", label=f"{policy}: not valid on steps")
            continue
        slope = fitted_slope(rows, "horizon", "regret")
        draw_series(ax, rows, "horizon", "regret", style, f"{policy}: slope {slope:.2f}")
    horizons = table["horizon"].unique().sort().to_numpy().astype(float)
    reference = _RATES[rate](horizons)
    start = table.filter(horizon=horizons[0])["regret"].to_numpy().min() / 2  # Below every line.
    draw_rate(ax, horizons, reference, start * reference[-1] / reference[0], f"{rate}, scaled")
    ax.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.15), frameon=False)


def _thompson(explore: float | None, problem: Problem, horizon: int, seed: int) -> IsotonicThompson:
    return IsotonicThompson(explore=explore, seed=seed)


def _epochs(
    method: Method | BandFunction, problem: Problem, horizon: int, seed: int
) -> EpochElimination:
    return EpochElimination(horizon, method=method, bounds=(0, 1), seed=seed)


def _lower_bound_steps(horizon: int, seed: int) -> Problem:
    return named_problem("lower", horizon=horizon, seed=seed)


def _lower_bound_pieces(horizon: int, seed: int) -> Problem:
    return lower_bound_pieces(_PIECES, horizon, seed=seed)
