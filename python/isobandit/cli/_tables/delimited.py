"""CSV and its relatives.

The standard library splits the rows, because it reports each one's line and number of fields. A
file that is plainly regular goes to Polars instead, which gives the same cells far sooner.
"""

from __future__ import annotations

import csv
import io
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from operator import itemgetter

import numpy as np
import polars as pl

from isobandit.cli._tables import header, regular
from isobandit.cli._tables.cells import EDGE_ROWS, Cells, listed
from isobandit.cli._tables.layout import Layout, find_layout, layout_without_header, split_rows

_CHUNK = 4096
_MOST_FAULTS = 1000  # More cannot all be notes under the table.


def read(
    data: bytes, encoding: str, names: list[str], numbers: list[str], *, has_header: bool
) -> Cells:
    """Columns in `numbers` may come as numbers, if they are written with plain decimal points."""
    csv.field_size_limit(2**24)
    start = list(islice(_lines(data, encoding), header.SEARCHED_ROWS))
    layout = find_layout(start, names) if has_header else layout_without_header(start, names)
    places = dict(zip(names, header.positions(layout.titles, names), strict=True))
    cells = regular.read(data, encoding, layout, places, numbers)
    if cells is None:
        cells = _read_carefully(islice(_lines(data, encoding), layout.above, None), layout, places)
    cells.other_titles = regular.unused(layout.titles, places)
    if layout.has_row_names:
        cells.notes.append(
            "each row has one cell more than the header: the first is taken as its name"
        )
    return cells


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline=None)


def _read_carefully(lines: Iterator[str], layout: Layout, places: dict[str, int]) -> Cells:
    cells = Cells({}, np.empty(0, dtype=np.intp), {}, layout.delimiter, "line")
    splitter = _Splitter(lines, layout, [*places.values()], cells)
    parts = {name: [pl.Series(dtype=pl.String)] for name in places}
    numbers = [cells.lines]
    first: list[tuple[int, list[str]]] = []
    last: deque[tuple[int, list[str]]] = deque(maxlen=EDGE_ROWS)
    for rows, starts in splitter.chunks():
        for name, place in places.items():
            parts[name].append(pl.Series(list(map(itemgetter(place), rows)), dtype=pl.String))
        numbers.append(np.asarray(starts, dtype=np.intp))
        first = first or list(zip(starts[:EDGE_ROWS], rows, strict=False))
        last.extend(zip(starts[-EDGE_ROWS:], rows[-EDGE_ROWS:], strict=True))
    cells.text = {name: pl.concat(part, rechunk=False) for name, part in parts.items()}
    cells.lines = np.concatenate(numbers)
    cells.others = {line: regular.unused(row, places) for line, row in [*first, *last]}
    if splitter.stray_quotes:
        where = listed("line", splitter.stray_quotes)
        cells.notes.append(f"a quote mark that opens no cell was read as plain text, on {where}")
    return cells


class _Splitter:
    """Splits lines into rows of the header's width, and records in `cells` those that were not."""

    def __init__(self, lines: Iterator[str], layout: Layout, used: list[int], cells: Cells) -> None:
        self._lines = lines
        self._layout = layout
        self._used = used
        self._cells = cells
        self._waiting: deque[str] = deque()
        self._line = layout.above + 1  # The number of the next line.
        self.stray_quotes: list[int] = []

    def chunks(self) -> Iterator[tuple[list[list[str]], list[int] | range]]:
        """Rows that are not blank, and the lines where they start."""
        while True:
            self._waiting.extend(islice(self._lines, _CHUNK))
            if not self._waiting:
                return
            with suppress(csv.Error):
                rows = list(split_rows(self._waiting, self._layout.delimiter))
                if (
                    len(rows) == len(self._waiting)
                    and set(map(len, rows)) == {self._layout.width}
                    and all(map(itemgetter(self._used[0]), rows))
                ):
                    yield rows, range(self._line, self._line + len(rows))
                    self._line += len(rows)
                    self._waiting.clear()
                    continue
            yield self._one_by_one()

    def _one_by_one(self) -> tuple[list[list[str]], list[int]]:
        rows = []
        starts = []
        for _ in range(_CHUNK):
            if not self._waiting:
                break
            start = self._line
            row = self._next_row()
            if "".join(row).strip(" \t\x1a"):
                rows.append(self._fitted(row, start))
                starts.append(start)
        return rows, starts

    def _next_row(self) -> list[str]:
        delimiter = self._layout.delimiter
        width = self._layout.width
        taken = []

        def feed() -> Iterator[str]:
            while line := self._next_line():
                taken.append(line)
                yield line

        row: list[str] | None = None
        cause = ""
        try:
            row = next(split_rows(feed(), delimiter))
        except csv.Error as error:
            cause = str(error) if "NUL" in str(error) else f"a quoted cell is not closed ({error})"
        if row is not None and len(taken) == 1 and (len(row) == width or '"' not in taken[0]):
            self._line += 1
            return row

        # Ditto and inch marks swallow cells or whole lines, each of which is a row as it stands.
        swallowed = taken[:1] if row is None else taken
        plain = [line.rstrip("\n").split(delimiter) for line in swallowed]
        fits = all(len(cells) == width for cells in plain if cells != [""])
        if fits and not any('"' in plain[0][place] for place in self._used):
            self.stray_quotes.append(self._line)
            row = plain[0]
        elif row is None:
            self._fault(self._line, f"line {self._line}: {cause}")
            row = plain[0][:width]
        else:
            self._line += len(taken)
            return row
        self._waiting.extendleft(reversed(taken[1:]))
        self._line += 1
        return row

    def _next_line(self) -> str:
        return self._waiting.popleft() if self._waiting else next(self._lines, "")

    def _fitted(self, row: list[str], line: int) -> list[str]:
        width = self._layout.width
        if "".join(row[width:]).strip():
            self._fault(
                line,
                f"line {line} has {len(row)} fields but the header has {width}; "
                "is a separator inside a number or a name not quoted?",
            )
        elif len(row) < width and any(self._layout.titles[len(row) :]):
            self._cells.short_lines.append(line)
        return row + [""] * (width - len(row))

    def _fault(self, line: int, message: str) -> None:
        faults = self._cells.faults
        faults.setdefault(line, message)
        if len(faults) > _MOST_FAULTS:
            raise ValueError(faults[min(faults)])
