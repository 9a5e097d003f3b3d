"""CSV and its relatives.

The standard library splits the rows, because it reports each one's line and number of fields.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np
import polars as pl

from isobandit._inputs import Indices
from isobandit.cli._tables import header
from isobandit.cli._tables.cells import Cells
from isobandit.cli._tables.encodings import detect_encoding

_DELIMITERS = ",;\t|"
_CHUNK = 4096


def read(data: bytes, names: list[str], given_encoding: str | None) -> Cells:
    csv.field_size_limit(2**24)
    notes: list[str] = []
    encoding = detect_encoding(data, given_encoding, notes)
    delimiter, above = _find_header(
        list(islice(_lines(data, encoding), header.SEARCHED_ROWS)), names
    )
    reader = _reader(islice(_lines(data, encoding), above, None), delimiter, strict=True)

    parts: list[list[pl.Series]] = [[pl.Series(dtype=pl.String)] for _ in names]
    lines = [np.empty(0, dtype=np.intp)]
    neighbours: list[str] = []
    try:
        titles = next(reader)
        places = header.positions(titles, names)
        for rows, numbers in _chunks(reader, above, len(titles), places[0]):
            for part, place in zip(parts, places, strict=True):
                part.append(pl.Series(list(map(itemgetter(place), rows)), dtype=pl.String))
            lines.append(numbers)
            neighbours = neighbours or [cell for row in rows[:200] for cell in row]
    except csv.Error as error:
        raise ValueError(
            f"line {_broken_line(data, encoding, delimiter, above)}: {_cause(error)}"
        ) from None
    text = {name: pl.concat(part, rechunk=False) for name, part in zip(names, parts, strict=True)}
    return Cells(text, np.concatenate(lines), {}, delimiter, neighbours, notes)


def _lines(data: bytes, encoding: str) -> Iterator[str]:
    return io.TextIOWrapper(io.BytesIO(data), encoding=encoding, newline=None)


def _reader(lines: Iterator[str], delimiter: str, *, strict: bool) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _find_header(lines: list[str], names: list[str]) -> tuple[str, int]:
    """The delimiter, and the number of lines above the first row that has all the names."""
    seen = []
    for above in range(len(lines)):
        for delimiter in _DELIMITERS:
            with suppress(csv.Error):
                row = next(_reader(iter(lines[above:]), delimiter, strict=False))
                if header.holds_all(row, names):
                    return delimiter, above
                seen.append(row)
    raise header.unknown_column(seen, names)


def _chunks(
    reader: Any, above: int, width: int, key: int
) -> Iterator[tuple[list[list[str]], Indices]]:
    """Rows that are not blank, each of at least `width` fields, and the lines where they start."""
    while True:
        first = above + reader.line_num + 1
        rows = list(islice(reader, _CHUNK))
        if not rows:
            return
        lines = first + np.arange(len(rows))
        if above + reader.line_num != lines[-1]:
            lines[1:] += np.cumsum(["".join(row).count("\n") for row in rows[:-1]], dtype=np.intp)
        if set(map(len, rows)) != {width} or not all(map(itemgetter(key), rows)):
            kept = [i for i, row in enumerate(rows) if "".join(row).strip(" \t\x1a")]
            rows, lines = [_padded(rows[i], width, lines[i]) for i in kept], lines[kept]
        yield rows, lines


def _padded(row: list[str], width: int, line: int) -> list[str]:
    if "".join(row[width:]).strip():
        raise ValueError(
            f"line {line} has {len(row)} fields but the header has {width}; "
            "is a separator inside a number or a name not quoted?"
        )
    return row + [""] * (width - len(row))


def _broken_line(data: bytes, encoding: str, delimiter: str, above: int) -> int:
    """Where the row that cannot be split starts; the reader only knows where it gave up."""
    reader = _reader(islice(_lines(data, encoding), above, None), delimiter, strict=True)
    last_good: int = 0
    with suppress(csv.Error):
        for _ in reader:
            last_good = reader.line_num
    return above + last_good + 1


def _cause(error: csv.Error) -> str:
    return (
        f"a quoted cell is not closed properly ({error})" if "NUL" not in str(error) else str(error)
    )
