"""Results on standard output and notes on standard error, with users' text kept as text."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from isobandit import Interval, IntervalSet, Regions
from isobandit._inputs import Floats
from isobandit._intervals import abridged
from isobandit._text import printable


def note(message: str) -> None:
    print(printable(message), file=sys.stderr)


def say(message: str = "") -> None:
    print(_encodable(message))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(titles):
        table.add_column(Text(title), justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*(Text(f"{c:,.6g}" if isinstance(c, float) else _encodable(c)) for c in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def print_regions(regions: Regions, contexts: Floats, name: str) -> None:
    """The certain regions, each with the share of `contexts` that it holds."""
    certain = {arm: where for arm, where in regions.certain.items() if where}
    if not certain:
        say(f"Nothing is certified: at no {name} is one arm certainly best.")
    for arm, where in certain.items():
        share = where.contains(contexts).mean()
        label = arm if isinstance(arm, str) else f"arm {arm}"
        say(f"{label} is certainly best for {name} in {abridged(where)} ({share:.1%} of contexts).")
    if certain and (crossed := _crossed_arms(regions)):
        names = " and ".join(map(str, crossed))
        say(f"Do not rely on this: the data contradict a monotone curve for {names}.")


def regions_json(regions: Regions) -> dict[str, Any]:
    return {
        "certain": {arm: intervals_json(where) for arm, where in regions.certain.items()},
        "uncertain": intervals_json(regions.uncertain),
        "not_monotone": _crossed_arms(regions),
    }


def _crossed_arms(regions: Regions) -> list[int | str]:
    return [arm for arm, band in regions.bands.items() if band.crossing]


def intervals_json(intervals: IntervalSet) -> list[dict[str, Any]]:
    return [dict(zip(Interval._fields, finite_or_null(part), strict=True)) for part in intervals]


def finite_or_null(values: Iterable[float]) -> list[float | None]:
    """JSON has no infinity."""
    return [value if math.isfinite(value) else None for value in values]


def _encodable(text: object) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)
