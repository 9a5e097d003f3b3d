"""A band at a few distinct x, as an interval at each."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from isobandit._curves.steps import Curves
from isobandit._plots.axes import from_scale, to_scale
from isobandit._plots.style import colour, line_style
from isobandit._support.inputs import Floats

_MOST_DOSES = 8
_APART = 0.012  # Of the axis, between the intervals of several bands at one dose.


def are_doses(xs: Floats) -> bool:
    return all(np.unique(some).size <= min(_MOST_DOSES, xs.size / 2) for some in (xs[:1000], xs))


def draw_doses(
    ax: Axes,
    band: Curves,
    doses: Floats,
    index: int,
    labels: tuple[str | None, str | None],
    company: int,
) -> None:
    """Within the limits that are set. `labels` are the fit's and the band's."""
    step = _APART * np.ptp(to_scale(ax.xaxis, np.array(ax.get_xlim())))
    places = from_scale(ax.xaxis, to_scale(ax.xaxis, doses) + step * (index - (company - 1) / 2))
    bottom, top = ax.get_ylim()
    lower = band.lower(doses)
    upper = band.upper(doses)
    is_valid = lower <= upper
    style = line_style(index)
    style["linewidth"] = 1
    ends = lower.clip(bottom, top)[is_valid], upper.clip(bottom, top)[is_valid]
    ax.vlines(
        places[is_valid], *ends, color=colour(index), linewidth=7, alpha=0.35, label=labels[1] or ""
    )
    ax.plot(places, band.fit(doses), marker="o", label=labels[0], zorder=4, **style)
    for is_cut, edge, marker in [(lower < bottom, bottom, "v"), (upper > top, top, "^")]:
        if is_cut.any():
            heights = np.full(np.count_nonzero(is_cut), edge)
            ax.plot(
                places[is_cut],
                heights,
                marker,
                color=colour(index),
                clip_on=False,
                label="the band goes on",
            )
