"""The picture of each command, with the user's own names and units."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit._plots.axes import show_dates
from isobandit._plots.style import name_the_scale, save_figure
from isobandit._reporting.phrases import Column
from isobandit._support.text import plot_label
from isobandit.cli._output import note

WARNING = "#B00020"


def set_title(ax: Axes, title: str, caveat: str | None = None, width: int = 72) -> None:
    ax.set_title(title_text(title, caveat, width), color=WARNING if caveat else "black")


def title_text(title: str, caveat: str | None, width: int = 72, subject: str = "this") -> str:
    warning = textwrap.wrap(f"Do not rely on {subject}: {caveat}", width) if caveat else []
    return "\n".join(map(plot_label, [*textwrap.wrap(title, width), *warning]))


def labelled(ax: Axes, x: Column, ylabel: str, title: str) -> Axes:
    ax.set(xlabel=plot_label(x.title), ylabel=plot_label(ylabel))
    set_title(ax, title)
    return ax


def finish(figure: Figure, panels: Sequence[Axes], x: Column, path: Path) -> None:
    """With one legend for the `panels`, whose horizontal axis is `x`."""
    named: dict[str, Any] = {}
    for ax in panels:
        if x.unit.is_time:
            show_dates(ax.xaxis)
        named |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    labels = [*named]
    handles = [*named.values()]
    columns = max(1, min(4, 90 // (6 + max(map(len, labels)))))
    figure.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize="small"
    )
    save(figure, path)


def save(figure: Figure, path: Path) -> None:
    for ax in figure.axes:
        name_the_scale(ax.xaxis)
        name_the_scale(ax.yaxis)
    save_figure(figure, path)
    note(f"wrote {path}")
