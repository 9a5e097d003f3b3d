"""The picture of `band`."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from isobandit import SurfaceBand
from isobandit._data.target import are_clicks
from isobandit._plots import bands as drawing
from isobandit._plots import surfaces
from isobandit._plots.axes import show_dates
from isobandit._plots.doses import are_doses, draw_doses
from isobandit._plots.framing import frame
from isobandit._plots.style import new_figure
from isobandit._support.text import plot_label
from isobandit.cli import _pictures as pictures
from isobandit.cli._band.points import Points, draw_points
from isobandit.cli._band.results import Results


def draw_bands(path: Path, title: str, results: Results, level: float | None) -> None:
    rows = results.rows
    first = next(iter(results.bands.values()))
    if isinstance(first, SurfaceBand):
        _draw_surface(path, title, first, results)
        return
    figure = new_figure(7.5, 5.5)
    ax = figure.add_subplot()
    pictures.set_title(ax, title, results.caveat)
    (x,) = rows.xs
    ax.set(xlabel=plot_label(x.title), ylabel=plot_label(rows.y.title))
    points = _points(results)
    _draw_curves(ax, results, level, points)
    if level is not None:
        _draw_level(ax, results, level)
    if points is not None:
        draw_points(ax, points)
    pictures.finish(figure, [ax], x, path)


def _points(results: Results) -> Points | None:
    """The rows, or what each run gave to each band."""
    rows = results.rows
    if rows.runs is None:
        is_telling = rows.counts is None and not are_clicks(rows.y.values)
        return Points(rows.places, rows.y.values, rows.censored, "data") if is_telling else None
    samples = [rows.as_fitted(target) for target in results.bands]
    flags = [sample.censored > 0 for sample in samples if sample.censored is not None]
    return Points(
        np.concatenate([sample.x for sample in samples]),
        np.concatenate([sample.y for sample in samples]),
        np.concatenate(flags) if flags else None,
        "each run's own",
    )


def _draw_curves(ax: Axes, results: Results, level: float | None, points: Points | None) -> None:
    xs = results.rows.places
    curves = {
        target: band._curves()._replace(fit=fit) for target, (band, fit) in results.curves().items()
    }
    frame(ax, curves.values(), xs, None if points is None else points.ys, level)
    company = len(curves)
    for index, (target, band) in enumerate(curves.items()):
        label = "confidence band" if company == 1 else None
        if results.bands[target].crosses:
            label = drawing.CROSSED
        if are_doses(xs):
            draw_doses(ax, band, np.unique(xs), index, (target.name, label), company)
        else:
            drawing.draw_band(ax, band, index, target.name, label, company)


def _draw_level(ax: Axes, results: Results, level: float) -> None:
    """With a strip for where one band proves its curve under and over the level."""
    name = plot_label(f"target: {results.rows.y.unit.in_full(level)}")
    ax.axhline(level, color="black", linestyle=":", linewidth=1.2, label=name)
    (band, _), *others = results.curves().values()
    if not others and not results.caveat:
        sides = {"proved under": band.below(level), "proved over": band.above(level)}
        drawing.draw_strip(ax, sides, "it", None)


def _draw_surface(path: Path, title: str, band: SurfaceBand, results: Results) -> None:
    rows = results.rows
    figure = new_figure(*surfaces.SIZE)
    shade = pictures.title_colour(results.caveat)
    figure.suptitle(pictures.title_text(title, results.caveat, width=120), color=shade)
    names = [column.title for column in (*rows.xs, rows.y)]
    drawn = surfaces.Surfaces(
        band.fit, band.lower, band.upper, band.crosses, band._spans, names, rows.places
    )
    for ax in surfaces.draw_surfaces(figure, drawn):
        for axis, x in zip((ax.xaxis, ax.yaxis), rows.xs, strict=True):
            if x.unit.is_time:
                show_dates(axis)
    pictures.save(figure, path)
