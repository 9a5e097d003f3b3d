"""The picture of `calibration`."""

from __future__ import annotations

from pathlib import Path

from isobandit import Calibration
from isobandit._plots.style import new_figure
from isobandit.cli._pictures import save, set_title


def draw_calibration(path: Path, result: Calibration) -> None:
    figure = new_figure(6, 6.7 if result._target.is_mean else 5.5)
    ax = result.plot(figure.add_subplot())
    is_wrong = result.too_high or result.too_low
    title = "Some forecasts are provably off" if is_wrong else "No forecast is provably off"
    set_title(ax, title, result._caveat(), width=56)
    save(figure, path)
