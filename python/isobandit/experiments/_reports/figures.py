"""The five figures of section 5 of the paper, with its settings."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import polars as pl
from matplotlib.axes import Axes

from isobandit import BlockBand, confidence_band, isotonic_mean
from isobandit._plots import GREY, colour, new_figure
from isobandit._support.inputs import Floats
from isobandit.experiments._catalogue import staircase
from isobandit.experiments._noise import Distribution, cauchy, draw, gaussian, quantile
from isobandit.experiments._reports.common import Settings, design_points

_X = design_points(500)
_VIEW = (-0.3, 1.3)


def run(settings: Settings) -> None:
    heavy = _sample("f(x) = x", _X, cauchy(), 3)
    upper = [
        _sample("f(x) = 0.1 + 0.8x", 0.1 + 0.8 * _X, cauchy(), 4, 0.7, BlockBand(1, 0.75)),
        _sample("five steps", staircase(_X), cauchy(), 5, 0.7, BlockBand(1, 0.75)),
    ]
    line = _sample("f(x) = x", _X, gaussian(), 1)
    steps = _sample("five steps", staircase(_X), gaussian(), 2)
    figures: list[tuple[str, list[tuple[Callable[[Axes, pl.DataFrame], None], pl.DataFrame]]]] = [
        ("Gaussian noise, Γ₁ = Γ₂ = 0.5", [(_band, line), (_fit, line)]),
        ("Gaussian noise, Γ₁ = Γ₂ = 0.5", [(_band, steps), (_fit, steps)]),
        ("Cauchy noise, Γ₁ = Γ₂ = 0.5", [(_wide_data, heavy), (_band, heavy)]),
        ("Cauchy noise: least squares against the median", [(_both_fits, heavy)]),
        ("Cauchy noise, τ = 0.7, Γ₁ = 1, Γ₂ = 0.75", [(_band, sample) for sample in upper]),
    ]
    for number, (title, panes) in enumerate(figures, start=1):
        figure = new_figure(2 + 4.2 * len(panes), 4.2)
        figure.suptitle(f"Figure {number}. {title}")
        for column, (pane, sample) in enumerate(panes, start=1):
            ax = figure.add_subplot(1, len(panes), column)
            pane(ax, sample)
            ax.set(xlabel="x", ylabel="y", title=sample["curve"][0])
            ax.legend(loc="upper left", fontsize="small")
        samples = {sample["curve"][0]: sample for _, sample in panes}
        settings.save(f"figure{number}", figure)
        settings.save(f"figure{number}", pl.concat(samples.values()))


def _sample(
    name: str,
    curve: Floats,
    noise: Distribution,
    seed: int,
    tau: float = 0.5,
    method: BlockBand | None = None,
) -> pl.DataFrame:
    y = curve + draw(noise, _X.size, np.random.default_rng(seed))
    band = confidence_band(_X, y, tau=tau, bounds=(0, 1), method=method or BlockBand(0.5, 0.5))
    return pl.DataFrame(
        {
            "curve": name,
            "x": _X,
            "y": y,
            "truth": curve + quantile(noise, tau),
            "fit": band.fit(_X),
            "lower": band.lower(_X),
            "upper": band.upper(_X),
            "least_squares": isotonic_mean(y),
        }
    )


def _data(ax: Axes, sample: pl.DataFrame, view: tuple[float, float] = _VIEW) -> None:
    hidden = sample.height - int(sample["y"].is_between(*view).sum())
    label = f"data ({hidden} out of view)" if hidden else "data"
    ax.scatter(_X, sample["y"].to_numpy(), s=5, color=GREY, alpha=0.5, linewidths=0, label=label)
    ax.set_ylim(*view)


def _truth(ax: Axes, sample: pl.DataFrame) -> None:
    ax.plot(_X, sample["truth"].to_numpy(), color="black", linewidth=1.2, label="true quantile")


def _wide_data(ax: Axes, sample: pl.DataFrame) -> None:
    _data(ax, sample, (-10, 10))


def _band(ax: Axes, sample: pl.DataFrame) -> None:
    _data(ax, sample)
    _truth(ax, sample)
    for side, label in [("lower", "confidence band"), ("upper", None)]:
        ax.step(_X, sample[side].to_numpy(), where="mid", color=colour(1), label=label)


def _fit(ax: Axes, sample: pl.DataFrame, view: tuple[float, float] = _VIEW) -> None:
    _data(ax, sample, view)
    ax.step(_X, sample["fit"].to_numpy(), where="post", color=colour(1), label="isotonic median")


def _both_fits(ax: Axes, sample: pl.DataFrame) -> None:
    _fit(ax, sample, (-1, 2))
    _truth(ax, sample)
    mean = sample["least_squares"].to_numpy()
    ax.step(_X, mean, "--", where="post", color=colour(0), label="isotonic least squares")
