"""Coverage and width of every band, by noise, tau and n."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import polars as pl
from matplotlib.figure import Figure
from scipy import stats

from isobandit import BlockBand, MeanBand, SignBand
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._plots import GREY, new_figure
from isobandit.experiments._noise import cauchy, draw, gaussian, quantile
from isobandit.experiments._reports.common import Settings, design_points, draw_series, theorem_band
from isobandit.experiments._study import replicate
from isobandit.policies._thompson.certificates.bands import AnytimeBand, anchors_of

_ALPHA = 0.05
_NOISES = {"Gaussian": gaussian(), "Cauchy": cauchy(), "exponential": stats.expon(scale=0.1)}
_METHODS = ("SignBand", "BlockBand, theorem", "BlockBand, Γ = 0.5", "MeanBand", "time-uniform")


def run(settings: Settings) -> None:
    tables = []
    for method in _METHODS:
        # The mean is the quantile only at the centre of a symmetric noise.
        is_mean = method == "MeanBand"
        grid: dict[str, list[Any]] = {
            "method": [method],
            "curve": ["flat", "linear"],
            "noise": ["Gaussian", "Cauchy"] if is_mean else list(_NOISES),
            "tau": [0.5] if is_mean or settings.quick else [0.1, 0.5, 0.9],
            "n": [100, 1000] if settings.quick else [100, 300, 1000, 3000, 10_000, 30_000],
        }
        replicates = 20 if settings.quick else 400
        tables.append(replicate(_measure, grid, replicates=replicates, jobs=settings.jobs))
    table = pl.concat(tables)
    settings.save("coverage", table)

    worse = table.sort("coverage", maintain_order=True).unique(
        ["method", "noise", "tau", "n"], keep="first"
    )
    title = "Coverage at level 95% (dashed): the worse of a flat and a linear curve"
    settings.save("coverage", _panels(worse, "coverage", title))
    title = "Mean width on f(x) = x, with bounds (0, 1)"
    settings.save("width", _panels(table.filter(curve="linear"), "width", title))


def _measure(
    method: str, curve: str, noise: str, tau: float, n: int, seed: int
) -> dict[str, float]:
    x = design_points(n)
    truth = x if curve == "linear" else np.full(n, 0.5)
    y = truth + draw(_NOISES[noise], n, np.random.default_rng(seed)) - _centre(noise, tau)
    builder = _builder(method, noise, tau, n)
    band = Monotone(bounds=(0, 1)).band(Sample(x, y), builder, builder._target(tau), _ALPHA)
    lower = band.lower(x)
    upper = band.upper(x)
    return {
        "coverage": float(np.all((lower <= truth) & (truth <= upper))),
        "width": float(np.maximum(upper - lower, 0).mean()),
    }


@cache
def _centre(noise: str, tau: float) -> float:
    return float(quantile(_NOISES[noise], tau))


@cache
def _builder(method: str, noise: str, tau: float, n: int) -> Method:
    builders = (
        SignBand(),
        theorem_band(_NOISES[noise], tau),
        BlockBand(0.5, 0.5),
        MeanBand(0.1),
        AnytimeBand(anchors_of(design_points(n)), n),
    )
    return builders[_METHODS.index(method)]


def _panels(table: pl.DataFrame, measure: str, title: str) -> Figure:
    taus = sorted(set(table["tau"]))
    figure = new_figure(10.5, 1.5 + 2.3 * len(taus))
    figure.suptitle(title)
    axes = figure.subplots(len(taus), len(_NOISES), sharex=True, sharey=True, squeeze=False)
    for row, tau in zip(axes, taus, strict=True):
        for ax, noise in zip(row, _NOISES, strict=True):
            for style, method in enumerate(_METHODS):
                rows = table.filter(method=method, noise=noise, tau=tau).sort("n")
                if not rows.is_empty():
                    draw_series(ax, rows, "n", measure, style, method)
            if measure == "coverage":
                ax.axhline(1 - _ALPHA, color=GREY, linestyle="--", linewidth=1)
            ax.set(title=f"{noise}, τ = {tau}", xscale="log", xlabel="n", ylabel=measure)
            ax.set_yscale("linear" if measure == "coverage" else "log")
            ax.label_outer()
    handles, labels = axes[taus.index(0.5), 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels))
    return figure
