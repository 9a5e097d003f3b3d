"""Excel workbooks."""

from __future__ import annotations

import io
import re
import traceback
import warnings
import zipfile
import zlib
from collections import deque
from collections.abc import Container, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from isobandit.cli._reading import Settings
from isobandit.cli._tables import header, markup, regular
from isobandit.cli._tables.cells import EDGE_ROWS, Cells, as_other, listed
from isobandit.cli._tables.source import require_within_limit

_Rows: TypeAlias = Iterator[tuple[int, Sequence[object]]]

# SyntaxError is the base of the XML parsers' errors.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, AttributeError, EOFError, LookupError, OSError),
    *(RuntimeError, SyntaxError, TypeError),
)


class _Found(NamedTuple):
    sheet: Any
    titles: list[str]
    line: int
    rows: _Rows  # Those below the header, numbered.


def read(data: bytes, names: list[str], spanning: list[str], settings: Settings) -> Cells:
    """A merged cell in a column of `spanning` covers all its rows."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            require_within_limit(sum(member.file_size for member in archive.infolist()))
            data = markup.as_transitional(archive) or data
        with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            warnings.simplefilter("ignore")  # They are about styles and extensions, not values.
            found = _find_table(_worksheets(data), names, settings)
            return _collect(
                found, markup.sheet_xml(archive, found.sheet._worksheet_path), names, spanning
            )
    except _DAMAGE as error:
        if not _is_raised_by_a_library(error):
            raise
        raise ValueError(f"this is not an xlsx workbook, or it is damaged: {error}") from None


def _is_raised_by_a_library(error: Exception) -> bool:
    """The libraries trip over a damaged file in many ways. In our own code, those ways are bugs."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    return not frame.f_globals.get("__name__", "").startswith("isobandit.")


def _worksheets(data: bytes) -> list[Any]:
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True)
    # Charts hold no table, and openpyxl fails on an empty one. A blank keeps the sheets' numbering.
    reader.read_chartsheet = lambda sheet, _: reader.wb._sheets.append(_Chart(sheet.name))
    reader.read()
    return list(reader.wb.worksheets)


class _Chart:
    def __init__(self, title: str) -> None:
        self.title = title
        self.defined_names: dict[str, Any] = {}


def _find_table(sheets: list[Any], names: list[str], settings: Settings) -> _Found:
    """In the one sheet that has all the names."""
    wanted = settings.sheet
    if not sheets:
        raise ValueError("the workbook has no sheet of cells")
    chosen = [s for s in sheets if wanted is None or header.holds_all([s.title], [wanted])]
    if not chosen:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise ValueError(f"there is no sheet {wanted!r}; the sheets are {titles}")
    seen: list[list[str]] = []
    found = []
    for sheet in chosen:
        rows = _rows_of(sheet, as_shown=not settings.verbatim)
        find = _without_header if settings.no_header else _under_the_header
        if table := find(sheet, rows, names, seen):
            found.append(table)
    if not found and settings.no_header:
        raise header.unknown_number(max(map(len, seen), default=0), names)
    if not found:
        raise header.unknown_column(seen, names)
    if len(found) > 1:
        titles = " and ".join(repr(each.sheet.title) for each in found)
        raise ValueError(f"sheets {titles} each have these columns; choose one with --sheet")
    return found[0]


def _under_the_header(
    sheet: Any, rows: _Rows, names: list[str], seen: list[list[str]]
) -> _Found | None:
    """It adds the rows that it searches to `seen`."""
    top = len(seen)
    for line, row in islice(rows, header.SEARCHED_ROWS):
        seen.append(["" if cell is None else str(cell) for cell in row])
        if header.is_header(seen[-1], names, seen[top:-1]):
            return _Found(sheet, seen[-1], line, rows)
    return None


def _without_header(
    sheet: Any, rows: _Rows, names: list[str], seen: list[list[str]]
) -> _Found | None:
    start = list(islice(rows, header.SEARCHED_ROWS))
    titles = header.numbered(max((len(row) for _, row in start), default=0))
    seen.append(titles)
    return _Found(sheet, titles, 0, chain(start, rows)) if header.holds_all(titles, names) else None


def _rows_of(sheet: Any, *, as_shown: bool) -> _Rows:
    from openpyxl.cell.read_only import ReadOnlyCell

    sheet.reset_dimensions()  # Some programs record a wrong size, which would drop rows.
    styles = range(len(sheet.parent._cell_styles))
    # Reading each cell's format is slow, so it is done only if some format is a percentage.
    formats = (ReadOnlyCell(sheet, 1, 1, None, style_id=i).number_format for i in styles)
    if not as_shown or not any(map(_is_per_cent, formats)):
        return enumerate(sheet.iter_rows(values_only=True), start=1)
    return enumerate(([*map(_as_shown, row)] for row in sheet.iter_rows()), start=1)


def _as_shown(cell: Any) -> object:
    """A cell that shows 12% stores 0.12, and its CSV would hold the former."""
    if type(cell.value) in (int, float) and _is_per_cent(cell.number_format):
        return f"{Decimal(repr(cell.value)).scaleb(2):f}%"
    return cell.value


@lru_cache
def _is_per_cent(number_format: str) -> bool:
    """A sign in quotes, or after a backslash, is only text."""
    return "%" in re.sub(r'"[^"]*"|[\\_*].|\[[^\]]*\]', "", number_format)


def _collect(found: _Found, xml: bytes, names: list[str], spanning: list[str]) -> Cells:
    places = dict(zip(names, header.positions(found.titles, names), strict=True))
    lines: list[int] = []
    columns: dict[str, list[object]] = {name: [] for name in names}
    first: list[tuple[int, Sequence[object]]] = []
    last: deque[tuple[int, Sequence[object]]] = deque(maxlen=EDGE_ROWS)
    for line, row in found.rows:
        if any(cell is not None for cell in row):
            lines.append(line)
            if len(first) < EDGE_ROWS:
                first.append((line, row))
            last.append((line, row))
            for name, place in places.items():
                columns[name].append(row[place] if place < len(row) else None)

    covered = _fill_merged(xml, lines, {places[name]: columns[name] for name in spanning})
    cells = Cells.of_values(columns, np.array(lines, dtype=np.intp))
    for line, row in [*first, *last]:
        padded = [*row, *[None] * (len(found.titles) - len(row))]
        cells.others[line] = regular.unused([*map(as_other, padded)], places)
    cells.other_titles = regular.unused(found.titles, places)
    if covered:
        cells.notes.append(f"a merged cell was taken to cover {listed('row', sorted(covered))}")
    if hidden := sorted(markup.hidden_rows(xml).intersection(lines)):
        cells.notes.append(f"hidden or filtered rows are included: {listed('row', hidden)}")
    _note_unsaved_formulas(cells, found, xml, places.values())
    return cells


def _note_unsaved_formulas(cells: Cells, found: _Found, xml: bytes, used: Container[int]) -> None:
    for line, place in markup.formulas_without_values(xml):
        if line > found.line and place in used:
            message = (
                f"row {line}, column {found.titles[place]!r} holds a formula whose value was never "
                "saved; open the workbook in a spreadsheet program and save it"
            )
            if not cells.lines.size or line < cells.lines[-1]:
                raise ValueError(message)
            cells.faults[line] = message  # In the last row, it may only be a total.


def _fill_merged(xml: bytes, lines: list[int], columns: dict[int, list[object]]) -> set[int]:
    rows = {line: row for row, line in enumerate(lines)}
    covered = set()
    for place, top, bottom in markup.merged_ranges(xml):
        if place in columns and top in rows:
            for line in range(top + 1, min(bottom, lines[-1]) + 1):
                if line in rows:
                    columns[place][rows[line]] = columns[place][rows[top]]
                    covered.add(line)
    return covered
