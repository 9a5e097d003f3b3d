"""Pictures of bands and regions. Imported on first use, because Matplotlib is slow to load."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit._atomic import atomic_write
from isobandit._inputs import Floats
from isobandit._text import plot_label

if TYPE_CHECKING:
    from isobandit._bands import Band
    from isobandit.policies._regions import Regions

# Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES = ("-", "--", "-.", ":")
GREY = "#777777"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def plot_band(band: Band, ax: Axes | None) -> Axes:
    ax = ax or _new_axes()
    span = _widened(*band._span)
    limits = _value_limits([band], span)
    _draw_band(ax, band, span, limits, colour(0), "fit", "confidence band")
    ax.set(xlabel=ax.get_xlabel() or "x", ylabel=ax.get_ylabel() or "y", ylim=limits)
    ax.legend()
    return ax


def plot_regions(regions: Regions, ax: Axes | None) -> Axes:
    """Each arm's band, above a strip coloured where one arm is certainly best."""
    ax = ax or _new_axes()
    bands = regions.bands
    ends = [end for band in bands.values() for end in band._span]
    for arm in regions.arms:
        ends += [end for part in regions.certain[arm] for end in part[:2] if np.isfinite(end)]
    span = _widened(min(ends, default=0), max(ends, default=1))
    low, high = _value_limits(bands.values(), span)
    strip = 0.06 * (high - low)
    floor = low - 1.3 * strip
    ax.broken_barh(
        [(span[0], span[1] - span[0])], (floor, strip), color="#DDDDDD", label="uncertain"
    )
    for index, arm in enumerate(regions.arms):
        name = plot_label(arm if isinstance(arm, str) else f"arm {arm}")
        if arm in bands:
            _draw_band(ax, bands[arm], span, (low, high), colour(index), name, None)
        parts = np.clip([part[:2] for part in regions.certain[arm]], *span)
        if parts.size:
            # The edge keeps a single point visible.
            bars = [(start, stop - start) for start, stop in parts]
            label = f"{name} certainly best"
            ax.broken_barh(bars, (floor, strip), color=colour(index), linewidth=1.5, label=label)
    ax.set(xlabel=ax.get_xlabel() or "context", ylabel=ax.get_ylabel() or "reward")
    ax.set_ylim(floor, high)
    ax.legend(fontsize="small")
    return ax


def new_figure(width: float = 7.5, height: float = 4.8) -> Figure:
    """A figure that needs no display and leaves pyplot's state alone."""
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def picture_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".") or "png"
    if suffix not in ("png", "svg", "pdf"):
        raise ValueError(f"cannot draw {path}: a picture's name ends in .png, .svg or .pdf")
    return suffix


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_write(path) as stream:
        figure.savefig(stream, format=picture_format(path))


def _new_axes() -> Axes:
    from matplotlib import pyplot

    return pyplot.subplots(layout="constrained")[1]


def _widened(low: float, high: float) -> tuple[float, float]:
    if low < high:
        return low, high
    room = max(0.5, abs(low) * 0.01)
    return low - room, high + room


def _places(band: Band, span: tuple[float, float]) -> Floats:
    """Points between which straight lines draw the steps: both sides of every knot."""
    knots = np.unique(np.concatenate([band.fit.knots, band.lower.knots, band.upper.knots]))
    if knots.size > 5000:
        knots = np.union1d(knots[:: knots.size // 2500], np.linspace(*span, 2500))
    places = np.concatenate(
        [np.nextafter(knots, -np.inf), knots, np.nextafter(knots, np.inf), span]
    )
    return np.unique(np.clip(places, *span))


def _value_limits(bands: Iterable[Band], span: tuple[float, float]) -> tuple[float, float]:
    """Limits that show the bands but not the spikes which outliers put at the ends of a fit."""
    shown: list[float] = []
    for band in bands:
        first, last = np.clip(band._span, *span)
        inner = np.linspace(first, last, 101)[2:-2]
        shown += [*band.fit(inner), *band.lower(inner[50:]), *band.upper(inner[:-50])]
        edges = np.concatenate([band.lower(inner), band.upper(inner)])
        if np.isfinite(edges).any():
            shown += [*np.quantile(edges[np.isfinite(edges)], [0.02, 0.98])]
    finite = [value for value in shown if np.isfinite(value)]
    low, high = _widened(min(finite, default=0), max(finite, default=1))
    return low - 0.08 * (high - low), high + 0.08 * (high - low)


def _draw_band(
    ax: Axes,
    band: Band,
    span: tuple[float, float],
    limits: tuple[float, float],
    colour: str,
    fit_label: str,
    band_label: str | None,
) -> None:
    x = _places(band, span)
    # Infinite ends are drawn far outside the view, so that the caller can still widen it.
    reach = 1000 * (limits[1] - limits[0])
    lower, upper = np.clip([band.lower(x), band.upper(x)], limits[0] - reach, limits[1] + reach)
    ax.fill_between(x, lower, upper, color=colour, alpha=0.22, linewidth=0, label=band_label)
    x = _places(band, _widened(*band._span))
    ax.plot(x, band.fit(x), color=colour, linewidth=1.6, label=fit_label)
