"""What the experiments share: settings, output files, and slopes on log-log axes."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit._isotonic.methods import BlockBand, GrowthBand
from isobandit._plots import GREY, colour, save_figure
from isobandit._support.atomic import atomic_write
from isobandit._support.inputs import Floats
from isobandit.experiments._noise import Distribution, growth_constant

_MARKERS = "osD^vP"
_RADIUS = 0.4


@dataclass
class Settings:
    folder: Path
    jobs: int
    quick: bool
    written: list[Path] = field(default_factory=list)

    def save(self, name: str, content: Figure | pl.DataFrame) -> None:
        if isinstance(content, Figure):
            path = self.folder / f"{name}.png"
            save_figure(content, path)
        else:
            path = self.folder / f"{name}.csv"
            with atomic_write(path) as stream:
                stream.write(content.write_csv().encode())
        self.written.append(path)


def theorem_band(noise: Distribution, tau: float = 0.5) -> GrowthBand:
    """The paper's band with the constants that its theorem gives for this noise, at L = 0.4."""
    return BlockBand.from_growth(growth_constant(noise, _RADIUS, tau=tau), _RADIUS)


def design_points(n: int) -> Floats:
    return np.arange(1, n + 1) / n


def draw_series(ax: Axes, rows: pl.DataFrame, x: str, y: str, style: int, label: str) -> None:
    """Means with bars of one standard error. Markers tell series apart without colour."""
    ax.errorbar(
        rows[x].to_numpy(),
        rows[y].to_numpy(),
        rows[f"{y}_se"].fill_null(0).to_numpy(),
        color=colour(style),
        marker=_MARKERS[style],
        markersize=7 - style,
        markerfacecolor="none",
        linewidth=1.3,
        label=label,
    )


def draw_rate(ax: Axes, x: Floats, shape: Floats, end: float, label: str, line: str = "--") -> None:
    """A reference curve, scaled to finish at `end`."""
    ax.plot(x, shape * end / shape[-1], line, color=GREY, linewidth=1.2, label=label)


def last_two_decades(rows: pl.DataFrame, x: str) -> pl.DataFrame:
    return rows.filter(pl.col(x) >= pl.col(x).max() / 100)


def fitted_slope(rows: pl.DataFrame, x: str, y: str) -> float:
    """The least-squares slope on log-log axes, over the last two decades of `x`."""
    last = last_two_decades(rows, x)
    return float(np.polyfit(np.log(last[x].to_numpy()), np.log(last[y].to_numpy()), 1)[0])
