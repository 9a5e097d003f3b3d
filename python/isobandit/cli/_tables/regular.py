"""The fast path for delimited text in which every line is plainly one full row."""

from __future__ import annotations

import numpy as np
import polars as pl

from isobandit._support.frames import LAST_EXACT
from isobandit.cli._tables import dates
from isobandit.cli._tables.cells import EDGE_ROWS, Cells, no_text, reaches
from isobandit.cli._tables.layout import Layout

_PIECE = 2**22


def read(
    data: bytes, encoding: str, layout: Layout, places: dict[str, int], numbers: list[str]
) -> Cells | None:
    """The cells that the careful path would give, or None if the file needs that path."""
    if encoding not in ("utf-8", "utf-8-sig") or layout.delimiter == " " or layout.above > 1:
        return None
    if not layout.above and encoding == "utf-8-sig":  # Its mark would join the first cell.
        return None
    if data.startswith((b"x^", b"x\x01", b"x\xda")):  # Polars would take it for zlib.
        return None
    start = data.find(b"\n") + 1 if layout.above else 0
    rows = _count_regular_rows(data, start, layout)
    if not rows or b"\r" in data[: max(start - 2, 0)] or data.count(b'"', 0, start) % 2:
        return None

    first, last = _edge_rows(data, start, layout.delimiter)
    plain = [] if layout.delimiter != "," else numbers
    plain = [name for name in plain if not dates.could_be_month(first[0][places[name]])]
    frame = _parse(data, layout, places, plain) if plain else None
    if frame is None or _has_long_numbers(frame):
        frame = _parse(data, layout, places, [])
        plain = []
    if frame is None or frame.height != rows or _has_blank_row(frame):
        return None

    top = layout.above + 1
    cells = Cells({}, np.arange(top, top + rows), {}, layout.delimiter, "line")
    for name, place in places.items():
        column = frame[str(place)]
        cells.text[name] = no_text(rows) if column.dtype == pl.Float64 else column
        if column.dtype == pl.Float64:
            cells.stored[name] = column
    edges = [*enumerate(first, top), *enumerate(last, top + rows - len(last))]
    cells.others = {line: unused(row, places) for line, row in edges}
    return cells


def unused(row: list[str], places: dict[str, int]) -> list[str]:
    return [cell.strip() for place, cell in enumerate(row) if place not in places.values()]


def _count_regular_rows(data: bytes, start: int, layout: Layout) -> int:
    """0 unless every line, with all but its structure deleted, is like every other."""
    delimiter = layout.delimiter.encode()
    content = bytes(set(range(256)) - set(delimiter + b'"\r\n\0'))
    pieces = range(start, len(data), _PIECE)
    skeleton = b"".join(data[i : i + _PIECE].translate(None, content) for i in pieces)
    ending = b"\r\n" if data[: data.find(b"\n") + 1].endswith(b"\r\n") else b"\n"
    if not data.endswith(b"\n"):
        skeleton += ending
    line = delimiter * (layout.width - 1) + ending
    rows = len(skeleton) // len(line)
    ended_rows = rows if data.endswith(b"\n") else rows - 1
    if ending == b"\r\n" and data.count(ending, start) != ended_rows:
        return 0
    return rows if b"\n" in data and skeleton == line * rows else 0


def _edge_rows(data: bytes, start: int, delimiter: str) -> list[list[list[str]]]:
    head = start
    tail = len(data) - 1
    for _ in range(EDGE_ROWS):
        head = data.find(b"\n", head) + 1 or len(data)
        tail = max(data.rfind(b"\n", start, tail), start - 1)
    texts = [part.decode().removesuffix("\n") for part in (data[start:head], data[tail + 1 :])]
    return [[line.rstrip("\r").split(delimiter) for line in text.split("\n")] for text in texts]


def _parse(
    data: bytes, layout: Layout, places: dict[str, int], plain: list[str]
) -> pl.DataFrame | None:
    floats = {places[name] for name in plain} - {p for n, p in places.items() if n not in plain}
    schema = {str(i): pl.Float64 if i in floats else pl.String for i in range(layout.width)}
    try:
        scan = pl.scan_csv(
            data,
            has_header=False,
            skip_lines=layout.above,
            separator=layout.delimiter,
            quote_char=None,
            schema=schema,
        )
        return scan.select(map(str, set(places.values()))).collect()
    except pl.exceptions.PolarsError:
        return None


def _has_long_numbers(frame: pl.DataFrame) -> bool:
    """Only their text can tell whether they were distinct."""
    floats = [column for column in frame.get_columns() if column.dtype == pl.Float64]
    return any(
        reaches(column, LAST_EXACT) and column.abs().is_between(LAST_EXACT, 1e20).any()
        for column in floats
    )


def _has_blank_row(frame: pl.DataFrame) -> bool:
    """Only its other cells can tell an empty row from a row with gaps."""
    blanks = [
        pl.col(name).is_null()
        if kind == pl.Float64
        else pl.col(name).str.strip_chars(" \t\x1a").fill_null("") == ""
        for name, kind in frame.schema.items()
    ]
    return bool(frame.select(pl.all_horizontal(blanks).any()).item())
