"""How band width and the number of pieces grow with n, under Cauchy noise."""

from __future__ import annotations

import numpy as np
import polars as pl

from isobandit import BlockBand, SignBand
from isobandit._data.target import Target
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._plots import new_figure
from isobandit._support.inputs import Floats
from isobandit.experiments._noise import cauchy, draw
from isobandit.experiments._reports.common import (
    Settings,
    design_points,
    draw_rate,
    draw_series,
    fitted_slope,
    last_two_decades,
    theorem_band,
)
from isobandit.experiments._study import replicate

_NOISE = cauchy()
_STEPS = {"f(x) = x": None, "5 steps": 5, "20 steps": 20}
_METHODS: dict[str, tuple[str, Method]] = {
    "width_sign": ("SignBand", SignBand()),
    "width_theorem": ("BlockBand, theorem", theorem_band(_NOISE)),
    "width_half": ("BlockBand, Γ = 0.5", BlockBand(0.5, 0.5)),
}


def run(settings: Settings) -> None:
    powers = np.arange(3, 4.6 if settings.quick else 7.1, 0.5)
    sizes = [round(10**power) for power in powers]
    table = replicate(
        _measure,
        {"curve": list(_STEPS), "n": sizes},
        replicates=3 if settings.quick else 16,
        jobs=settings.jobs,
    )
    figure = new_figure(12, 7.2)
    first = last_two_decades(table, "n")["n"].to_numpy().min()
    figure.suptitle(f"Rates under Cauchy noise. Slopes are from n = {first:,} on.")
    n = np.array(sizes, dtype=float)
    slopes = []
    axes = figure.subplots(2, len(_STEPS), sharex=True, sharey="row")
    for (top, bottom), (curve, k) in zip(axes.T, _STEPS.items(), strict=True):
        rows = table.filter(curve=curve)
        series = [(top, column, name) for column, (name, _) in _METHODS.items()]
        for style, (ax, column, name) in enumerate([*series, (bottom, "pieces", "the fit")]):
            slope = fitted_slope(rows, "n", column)
            slopes.append({"curve": curve, "measure": column, "slope": slope})
            draw_series(ax, rows, "n", column, style, f"{name}: slope {slope:.2f}")
        width = 0.6 * rows["width_sign"][-1]
        pieces = 0.7 * rows["pieces"][-1]
        if k is None:
            draw_rate(top, n, n ** (-1 / 3), width, r"$\propto n^{-1/3}$")
            draw_rate(bottom, n, n ** (1 / 3), pieces, r"$\propto n^{1/3}$")
        else:
            draw_rate(top, n, n**-0.5, (k / n[-1]) ** 0.5, r"$\sqrt{k/n}$")
            draw_rate(bottom, n, np.log(n), k * np.log(n[-1]), r"$k \ln n$")
        top.set(title=curve, ylabel="mean width of the band")
        bottom.set(xlabel="n", ylabel="pieces of the fit")
    for ax in axes.flat:
        ax.set(xscale="log", yscale="log")
        ax.legend(fontsize="small")
        ax.label_outer()
    settings.save("rates", figure)
    settings.save("rates", table)
    settings.save("rates_slopes", pl.DataFrame(slopes))


def _measure(curve: str, n: int, seed: int) -> dict[str, float]:
    x = design_points(n)
    y = _truth(x, _STEPS[curve]) + draw(_NOISE, n, np.random.default_rng(seed))
    results = {}
    for column, (_, method) in _METHODS.items():
        band = Monotone(bounds=(0, 1)).band(Sample(x, y), method, Target(), alpha=0.05)
        results[column] = band.mean_width(0, 1)
    return results | {"pieces": band.fit.values.size}


def _truth(x: Floats, k: int | None) -> Floats:
    return x if k is None else (np.minimum(np.floor(k * x), k - 1) + 0.5) / k
