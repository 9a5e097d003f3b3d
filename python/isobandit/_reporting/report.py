"""What a report is made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from isobandit._support.text import printable


class TextTable(NamedTuple):
    titles: Sequence[str]
    rows: Sequence[Sequence[object]]
    caption: str = ""


Report: TypeAlias = Iterator[str | TextTable]  # Sentences, blank lines and tables.


def sentences_of(report: Report) -> str:
    return "\n".join(printable(part) for part in report if isinstance(part, str)).strip()
