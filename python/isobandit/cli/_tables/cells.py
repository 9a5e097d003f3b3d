"""The wanted columns of a table, before their text is read as numbers."""

from __future__ import annotations

from dataclasses import dataclass, field

import polars as pl

from isobandit._inputs import Indices


@dataclass
class Cells:
    text: dict[str, pl.Series]  # Null where the file holds a number as such.
    lines: Indices  # Where each row is in the file.
    stored: dict[str, pl.Series] = field(default_factory=dict)  # The numbers held as such.
    delimiter: str | None = None
    neighbours: list[str] = field(default_factory=list)  # Some cells of the other columns.
    notes: list[str] = field(default_factory=list)

    def place(self, row: int, name: str) -> str:
        return f"{'line' if self.delimiter else 'row'} {self.lines[row]}, column {name!r}"
