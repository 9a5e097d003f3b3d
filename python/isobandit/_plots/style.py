"""Colours, figures and files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from isobandit._support.atomic import atomic_write
from isobandit._support.text import plot_label

# Okabe and Ito's palette, which the colour-blind can tell apart. In grey, lines and hatches do.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES = ("-", "--", "-.", ":")
HATCHES = ("", "////", "xxxx", "....", "\\\\\\\\")
GREY = "#777777"
UNC_GREY = "#E2E2E2"  # Where no arm is marked.
WARNING = "#B00020"
_LOG = ", log scale"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def line_style(index: int) -> dict[str, Any]:
    return {"color": colour(index), "linestyle": LINES[index % len(LINES)], "linewidth": 1.8}


def bar_style(index: int) -> dict[str, Any]:
    hatch = HATCHES[index % len(HATCHES)]
    return {"facecolor": colour(index), "hatch": hatch, "edgecolor": "white", "linewidth": 0}


def arm_label(arm: object) -> str:
    return plot_label(arm if isinstance(arm, str) else f"arm {arm}")


def new_figure(width: float = 7.5, height: float = 4.8) -> Figure:
    """A figure that needs no display and leaves pyplot's state alone."""
    return Figure(figsize=(width, height), dpi=110, layout="constrained")


def new_axes(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=size, layout="constrained")[1]


def label_axes(ax: Axes, x: str, y: str) -> None:
    """Labels that the caller has set stay."""
    for axis, name in ((ax.xaxis, x), (ax.yaxis, y)):
        if not axis.get_label_text():
            axis.set_label_text(plot_label(name))
            name_the_scale(axis)


def name_the_scale(axis: Axis) -> None:
    """In the label of an axis that has one, if it is logarithmic."""
    label = axis.get_label_text()
    if not label or axis.get_scale() not in ("log", "symlog") or _LOG in label:
        return
    linear_within = getattr(axis.get_transform(), "linthresh", None)
    beyond = "" if linear_within is None else f" beyond ±{linear_within:,g}"
    axis.set_label_text(f"{label}{_LOG}{beyond}")


def picture_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".") or "png"
    if suffix not in ("png", "svg", "pdf"):
        raise ValueError(f"cannot draw {path}: a picture's name ends in .png, .svg or .pdf")
    return suffix


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_write(path) as stream:
        figure.savefig(stream, format=picture_format(path))
