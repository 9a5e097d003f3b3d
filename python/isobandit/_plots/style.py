"""Colours, figures and files."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit._support.atomic import atomic_write
from isobandit._support.text import plot_label

# Okabe and Ito's palette, which the colour-blind can tell apart. In grey, lines and hatches do.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
LINES = ("-", "--", "-.", ":")
HATCHES = ("", "////", "xxxx", "....", "\\\\\\\\")
GREY = "#777777"
UNC_GREY = "#E2E2E2"  # Where no arm is marked.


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
    ax.set(xlabel=ax.get_xlabel() or plot_label(x), ylabel=ax.get_ylabel() or plot_label(y))


def picture_format(path: Path) -> str:
    suffix = path.suffix.lower().lstrip(".") or "png"
    if suffix not in ("png", "svg", "pdf"):
        raise ValueError(f"cannot draw {path}: a picture's name ends in .png, .svg or .pdf")
    return suffix


def save_figure(figure: Figure, path: Path) -> None:
    with atomic_write(path) as stream:
        figure.savefig(stream, format=picture_format(path))
