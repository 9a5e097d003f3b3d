"""What a report is made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias


class Table(NamedTuple):
    titles: Sequence[str]
    rows: Sequence[Sequence[object]]


Report: TypeAlias = Iterator[str | Table]  # Sentences, blank lines and tables.
