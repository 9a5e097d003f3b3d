"""The picture of each command, with the user's own names and units."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isobandit._plots.axes import show_dates
from isobandit._plots.style import WARNING, name_the_scale, save_figure
from isobandit._reporting.phrases import Column
from isobandit._support.text import plot_label
from isobandit.cli._output import note


def set_title(ax: Axes, title: str, caveat: str | None = None, width: int = 72) -> None:
    ax.set_title(title_text(title, caveat, width), color=title_colour(caveat))


def title_text(title: str, caveat: str | None, width: int = 72, subject: str = "this") -> str:
    warning = _even_lines(f"Do not rely on {subject}: {caveat}", width) if caveat else []
    return "\n".join(map(plot_label, [*_even_lines(title, width), *warning]))


def title_colour(caveat: str | None) -> str:
    return WARNING if caveat else "black"


def _even_lines(text: str, width: int) -> list[str]:
    """As few as fit in `width`, and as short as can be, so that no word is left alone."""
    wrap = partial(textwrap.wrap, text, break_on_hyphens=False)
    lines = wrap(width)
    longest_word = max(map(len, text.split()))
    while width > longest_word and len(shorter := wrap(width - 1)) == len(lines):
        lines = shorter
        width -= 1
    return lines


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
    figure.legend(handles, labels, loc="outside lower center", **_legend_style(labels, room=90))
    save(figure, path)


def legend_below(ax: Axes) -> None:
    """For one of two panels, each with a legend of its own."""
    _, labels = ax.get_legend_handles_labels()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), **_legend_style(labels, room=86))


def _legend_style(labels: Sequence[str], room: int) -> dict[str, Any]:
    """With as many columns as fit in `room` characters."""
    columns = max(1, min(4, room // (6 + max(map(len, labels)))))
    return {"ncols": columns, "frameon": False, "fontsize": "small"}


def save(figure: Figure, path: Path) -> None:
    for ax in figure.axes:
        name_the_scale(ax.xaxis)
        name_the_scale(ax.yaxis)
    save_figure(figure, path)
    note(f"wrote {path}")
