"""The paper's central idea in a picture: Unc shrinks epoch by epoch."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from isobandit import EpochElimination, IntervalSet, Regions
from isobandit._isotonic.methods import Method
from isobandit._plots import new_figure
from isobandit._plots.style import UNC_GREY, bar_style, line_style
from isobandit.experiments._catalogue import named_problem
from isobandit.experiments._problem import Problem
from isobandit.experiments._reports.common import Settings
from isobandit.experiments._simulate import simulate
from isobandit.policies._epochs.algorithm import first_length
from isobandit.policies._epochs.bands import BandFunction

_CONTEXTS = IntervalSet([(0, 1)])


class Stage(NamedTuple):
    epoch: int
    rounds: int  # Up to its end.
    regions: Regions

    @property
    def uncertain(self) -> float:
        return (self.regions.uncertain & _CONTEXTS).length


def run(settings: Settings, methods: Mapping[str, Method | BandFunction]) -> None:
    problem = named_problem("cross")
    horizon = 40_000 if settings.quick else 4 * 10**6
    figure = new_figure(11, 6.4)
    figure.suptitle("The paper's policy on “cross”: each epoch's bands move part of Unc into Cert")
    axes = figure.subplots(2, len(methods), sharex=True, height_ratios=[1, 2.6], squeeze=False)
    rows = []
    for (name, method), (top, bottom) in zip(methods.items(), axes.T, strict=True):
        stages = list(_stages(problem, method, horizon))
        _draw_curves(top, problem, name)
        _draw_stages(bottom, stages)
        rows += [(name, stage.epoch, stage.rounds, stage.uncertain) for stage in stages]
    handles = [
        Patch(label="Cert 0: it plays arm 0", **bar_style(0)),
        Patch(label="Unc: it tosses a coin", facecolor=UNC_GREY),
        Patch(label="Cert 1: it plays arm 1", **bar_style(1)),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    settings.save("unc", figure)
    columns = ["bands", "epoch", "rounds", "uncertain"]
    settings.save("unc", pl.DataFrame(rows, columns, orient="row"))


def _stages(problem: Problem, method: Method | BandFunction, horizon: int) -> Iterator[Stage]:
    """After each epoch that ends by the horizon."""
    policy = EpochElimination(horizon, method=method, bounds=(0, 1), seed=0)
    epoch = 1
    length = first_length(horizon)
    while policy.observations + length <= horizon:
        simulate(problem, policy, length, seed=epoch, batch=10_000)
        yield Stage(epoch, policy.observations, policy.regions())
        epoch += 1
        length *= 2


def _draw_curves(ax: Axes, problem: Problem, title: str) -> None:
    x = np.linspace(0, 1, 101)
    for arm, curve in enumerate(problem.quantiles(x)):
        ax.plot(x, curve, label=f"arm {arm}", **line_style(arm))
    ax.set(title=f"With {title}", ylabel="true median", xlim=(0, 1))
    ax.legend(fontsize="small")


def _draw_stages(ax: Axes, stages: list[Stage]) -> None:
    for stage in stages:
        bar = (stage.epoch - 0.4, 0.8)
        ax.broken_barh([(0, 1)], bar, facecolor=UNC_GREY)
        for arm, where in enumerate(stage.regions.certain.values()):
            parts = [(part.lower, part.upper - part.lower) for part in where & _CONTEXTS]
            ax.broken_barh(parts, bar, **bar_style(arm))
        ax.text(1.01, stage.epoch, f"{stage.uncertain:.0%} Unc", va="center", size="small")
    epochs = [stage.epoch for stage in stages]
    ax.set_yticks(epochs, [f"{stage.epoch}: {stage.rounds:,}" for stage in stages])
    ax.set(xlabel="context", ylabel="epoch: rounds so far", ylim=(len(stages) + 0.6, 0.4))
    ax.grid(visible=False)
