"""The picture of `band`."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from isobandit import Band, SurfaceBand
from isobandit._plots import bands as drawing
from isobandit._plots.axes import show_dates
from isobandit._plots.doses import are_doses, draw_doses
from isobandit._plots.style import new_figure
from isobandit._plots.surfaces import plot_surface
from isobandit._reporting.phrases import Column
from isobandit._support.inputs import Bools
from isobandit._support.text import plot_label
from isobandit.cli import _pictures as pictures
from isobandit.cli._band.output import Results, crosses, stacked
from isobandit.cli._band.points import draw_points


def draw_bands(
    path: Path,
    title: str,
    doubt: str | None,
    results: Results,
    y: Column,
    censored: Bools | None,
    level: float | None,
) -> None:
    figure = new_figure(7.5, 5.5)
    x = results.xs[0]
    ax = figure.add_subplot()
    pictures.set_title(ax, title, doubt, width=72 if len(results.xs) == 1 else 60)
    first = next(iter(results.bands.values()))
    if isinstance(first, SurfaceBand):
        _draw_surface(ax, first, results, y)
        pictures.save(figure, path)
        return
    ax.set(xlabel=plot_label(x.title), ylabel=plot_label(y.title))
    has_points = x.counts is None and not np.isin(y.values, (0, 1)).all()
    _draw_curves(ax, results, y, level, has_points=has_points)
    if has_points:
        draw_points(ax, x.values, y.values, censored)
    pictures.finish(figure, [ax], x, path)


def _draw_curves(
    ax: Axes, results: Results, y: Column, level: float | None, *, has_points: bool
) -> None:
    x = results.xs[0]
    bands = {t: band for t, band in results.bands.items() if isinstance(band, Band)}
    curves = {
        target: band._curves()._replace(fit=results.fits[target]) for target, band in bands.items()
    }
    shown = y.values if has_points else None
    drawing.frame(ax, curves.values(), x.values, shown, level)
    for index, (target, band) in enumerate(bands.items()):
        label = drawing.CROSSED if crosses(band) else "confidence band" if len(bands) == 1 else None
        if are_doses(x.values):
            draw_doses(
                ax, curves[target], np.unique(x.values), index, (target.name, label), len(bands)
            )
        else:
            drawing.draw_band(ax, curves[target], index, target.name, label, len(bands))
    if level is not None:
        name = plot_label(f"target: {y.unit.in_full(level)}")
        ax.axhline(level, color="black", linestyle=":", linewidth=1.2, label=name)
        if len(bands) == 1 and not crosses(band):
            sides = {"under": band.below(level), "over": band.above(level)}
            drawing.draw_strip(
                ax, {f"proved {side}": where for side, where in sides.items()}, "it", None
            )


def _draw_surface(ax: Axes, band: SurfaceBand, results: Results, y: Column) -> None:
    names = [each.title for each in (*results.xs, y)]
    sides = band.fit, band.lower, band.upper
    plot_surface(sides, band._spans, names, ax, crosses=crosses(band), rows=stacked(results.xs))
    for axis, x in zip((ax.xaxis, ax.yaxis), results.xs, strict=True):
        if x.unit.is_time:
            show_dates(axis)
