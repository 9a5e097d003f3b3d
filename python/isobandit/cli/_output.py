"""Results on standard output and notes on standard error, with users' text kept as text."""

from __future__ import annotations

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from isobandit import Band, IntervalSet, Regions
from isobandit._regions.words import crossed_arms
from isobandit._reporting.phrases import Column
from isobandit._reporting.report import Report
from isobandit._reporting.units import Unit
from isobandit._support.inputs import Floats
from isobandit._support.text import printable
from isobandit._support.warnings import Code

_warnings: list[dict[str, str | None]] = []  # Those of this run, for its JSON.


def note(message: str) -> None:
    print(printable(message), file=sys.stderr)


def warn(code: Code | None, message: str) -> None:
    _warnings.append({"code": code, "message": message})
    note(f"warning: {message}")


def forget_warnings() -> None:
    _warnings.clear()


def say(message: str = "") -> None:
    """A sentence. On a terminal, it breaks between words."""
    text = _encodable(message)
    if sys.stdout.isatty():
        indent = "  " if text.startswith("- ") else ""
        text = textwrap.fill(
            text,
            min(shutil.get_terminal_size().columns, 100),
            subsequent_indent=indent,
            break_on_hyphens=False,
        )
    print(text)


@contextmanager
def working(task: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Shows progress if standard error is a terminal. It yields a function that adds to it."""
    if not sys.stderr.isatty():
        yield lambda _: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
    ) as progress:
        job = progress.add_task(printable(task), total=total)
        yield lambda steps: progress.advance(job, steps)


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(titles):
        table.add_column(
            Text(_encodable(title)), justify="right" if index else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_encodable(cell)) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document | {"warnings": _warnings}, indent=2, allow_nan=False))


def print_code(source: str) -> None:
    """As it is, with no line broken. An escape means the same in the literals where it may fall."""
    for line in source.split("\n"):
        print(_encodable(line))


def print_report(report: Report) -> None:
    for part in report:
        if isinstance(part, str):
            say(part)
        else:
            if part.caption:
                say(part.caption)
            print_table(part.titles, part.rows)


def regions_json(regions: Regions, unit: Unit) -> dict[str, Any]:
    return {
        "certain": {arm: intervals_json(where, unit) for arm, where in regions.certain.items()},
        "uncertain": intervals_json(regions.uncertain, unit),
        "not_monotone": crossed_arms(regions),
    }


def intervals_json(intervals: IntervalSet, unit: Unit) -> list[dict[str, Any]]:
    return [
        part._asdict() | {"lower": unit.json(part.lower), "upper": unit.json(part.upper)}
        for part in unit.on_its_grid(intervals)
    ]


def band_json(band: Band, x: Column) -> dict[str, Any]:
    table = band.table(np.unique(x.values))
    units = dict.fromkeys(table, Unit()) | {"x": x.unit}
    return columns_json(table, units)


def columns_json(columns: Mapping[str, Floats], units: Mapping[str, Unit]) -> dict[str, Any]:
    return {name: [*map(units[name].json, values.tolist())] for name, values in columns.items()}


def _encodable(text: object) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
