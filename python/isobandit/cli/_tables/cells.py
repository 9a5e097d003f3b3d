"""The wanted columns of a table, before their text is read as numbers."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import polars as pl

from isobandit._support.frames import LAST_EXACT
from isobandit._support.inputs import Bools, Indices
from isobandit._support.text import plural
from isobandit._support.warnings import Code

EDGE_ROWS = 200  # How many of the first rows and of the last are kept whole.
VERBATIM = "; --verbatim keeps every row"
_SLICE = 2**18
_Result = TypeVar("_Result", pl.Series, pl.DataFrame)


class Warned(str):
    """A note that is a warning."""

    code: Code

    def __new__(cls, code: Code, message: str) -> Warned:
        note = super().__new__(cls, message)
        note.code = code
        return note


@dataclass
class Cells:
    text: dict[str, pl.Series]  # Null where the file holds a number as such.
    lines: Indices  # Where each row is in the file.
    stored: dict[str, pl.Series] = field(default_factory=dict)  # The numbers held as such.
    delimiter: str | None = None
    line_word: str = "row"
    # The rest is by line. Only a row that proves to be data gets its error or its note.
    others: dict[int, list[str]] = field(default_factory=dict)  # Unused cells of the edge rows.
    other_titles: list[str] = field(default_factory=list)
    faults: dict[int, str] = field(default_factory=dict)
    short_lines: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_values(cls, columns: Mapping[str, Sequence[object]], lines: Indices) -> Cells:
        """From Python values. Dates and durations become the text that the next steps read."""
        cells = cls({}, lines)
        for name, column in columns.items():
            numbers = [cell if _is_a_float(cell) else None for cell in column]
            text = [None if cell is None or _is_a_float(cell) else _spelt(cell) for cell in column]
            cells.stored[name] = pl.Series(numbers, dtype=pl.Float64)
            cells.text[name] = pl.Series(text, dtype=pl.String)
        return cells

    def row(self, row: int, stored_as: str = "") -> list[str]:
        is_stored = {name for name, column in self.stored.items() if column[row] is not None}
        return [
            column[row] or (stored_as if name in is_stored else "")
            for name, column in self.text.items()
        ]

    def spelt(self, name: str) -> pl.Series:
        """A column as text, its stored numbers too."""
        numbers = self.stored.get(name, self.text[name]).cast(pl.String).str.replace(r"\.0$", "")
        return self.text[name].fill_null(numbers).str.strip_chars()

    def line(self, row: int) -> str:
        return f"{self.line_word} {self.lines[row]}"

    def place(self, row: int, name: str) -> str:
        return f"{self.line(row)}, column {name!r}"

    def only(self, rows: Bools) -> Cells:
        text = {name: column.filter(rows) for name, column in self.text.items()}
        stored = {name: column.filter(rows) for name, column in self.stored.items()}
        return replace(self, text=text, stored=stored, lines=self.lines[rows])


def as_other(value: object) -> str:
    """A Python value as an unused cell, of which only text and blanks matter."""
    return value if isinstance(value, str) else "" if value is None else "0"


def no_text(rows: int) -> pl.Series:
    return pl.repeat(None, rows, dtype=pl.String, eager=True)


def reaches(numbers: pl.Series, size: float) -> bool:
    """Whether any is as far from 0. It makes no new column, which would be most of the cost."""
    ends = (numbers.min(), numbers.max())
    return any(isinstance(end, float) and abs(end) >= size for end in ends)


def evaluate(column: pl.Series, expression: pl.Expr) -> pl.Series:
    """An expression of ``pl.first()``, on a column."""
    return column.to_frame().select(expression).to_series()


def in_slices(step: Callable[[pl.Series], _Result], column: pl.Series) -> _Result:
    """For a step that goes cell by cell, and whose workings are many times its result's size."""
    starts = range(0, max(column.len(), 1), _SLICE)
    return pl.concat([step(column.slice(start, _SLICE)) for start in starts], rechunk=False)


def first_row(flags: pl.Series) -> int | None:
    rows = flags.arg_true()
    return None if rows.is_empty() else int(rows[0])


def listed(word: str, lines: Sequence[int]) -> str:
    """Such as "line 4", or "lines 4, 9, 12 and 3 more"."""
    more = f" and {len(lines) - 3:,} more" if len(lines) > 3 else ""
    return f"{plural(word, len(lines))} {', '.join(map(str, lines[:3]))}{more}"


def _is_a_float(cell: object) -> bool:
    """A longer integer stays text, which keeps its digits."""
    return type(cell) is float or (type(cell) is int and abs(cell) < LAST_EXACT)


def _spelt(value: object) -> str:
    if isinstance(value, datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.6f} s"
    return str(value)
