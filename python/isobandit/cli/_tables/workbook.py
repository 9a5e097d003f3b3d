"""Excel workbooks."""

from __future__ import annotations

import io
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from isobandit.cli._tables import header
from isobandit.cli._tables.cells import Cells
from isobandit.cli._tables.source import require_within_limit

_Rows: TypeAlias = Iterator[tuple[int, Sequence[object]]]

# SyntaxError is the base of the XML parsers' errors.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, OSError, SyntaxError, TypeError)


def read(data: bytes, names: list[str], sheet: str | None) -> Cells:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_within_limit(sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions, not values.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _collect(*_find_table(book.worksheets, names, sheet), names)
    except _DAMAGE as error:
        raise ValueError(f"this is not an xlsx workbook, or it is damaged: {error}") from None


def _find_table(sheets: list[Any], names: list[str], wanted: str | None) -> tuple[list[str], _Rows]:
    """The header, and the numbered rows below it, of the one sheet that has all the names."""
    chosen = [s for s in sheets if wanted is None or header.holds_all([s.title], [wanted])]
    if not chosen:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise ValueError(f"there is no sheet {wanted!r}; the sheets are {titles}")
    seen, found = [], {}
    for sheet in chosen:
        sheet.reset_dimensions()  # Some programs record a wrong size, which would drop rows.
        rows: _Rows = enumerate(sheet.iter_rows(values_only=True), start=1)
        for _, row in islice(rows, header.SEARCHED_ROWS):
            seen.append(["" if cell is None else str(cell) for cell in row])
            if header.holds_all(seen[-1], names):
                found[sheet.title] = (seen[-1], rows)
                break
    if not found:
        raise header.unknown_column(seen, names)
    if len(found) > 1:
        titles = " and ".join(map(repr, found))
        raise ValueError(f"sheets {titles} each have these columns; choose one with --sheet")
    return next(iter(found.values()))


def _collect(titles: list[str], rows: _Rows, names: list[str]) -> Cells:
    places = header.positions(titles, names)
    lines = []
    columns: list[list[Any]] = [[] for _ in names]
    for line, row in rows:
        if any(cell is not None for cell in row):
            lines.append(line)
            for column, place in zip(columns, places, strict=True):
                column.append(row[place] if place < len(row) else None)

    cells = Cells({}, np.array(lines, dtype=np.intp))
    for name, column in zip(names, columns, strict=True):
        numbers = [float(cell) if type(cell) in (int, float) else None for cell in column]
        text = [None if c is None or type(c) in (int, float) else str(c) for c in column]
        cells.stored[name] = pl.Series(numbers, dtype=pl.Float64)
        cells.text[name] = pl.Series(text, dtype=pl.String)
    return cells
