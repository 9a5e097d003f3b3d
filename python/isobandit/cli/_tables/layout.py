"""Where the header of a text table is, and what separates its cells."""

from __future__ import annotations

import csv
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from isobandit.cli._tables import header


@dataclass(frozen=True)
class Layout:
    delimiter: str  # A space stands for any run of blanks.
    above: int  # The number of lines down to the end of the header.
    titles: list[str]
    has_row_names: bool = False

    @property
    def width(self) -> int:
        return len(self.titles)


def split_rows(lines: Iterable[str], delimiter: str, *, strict: bool = True) -> Any:
    if delimiter == " ":
        lines = (line.replace("\t", " ").replace(" ± ", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def find_layout(lines: list[str], names: list[str]) -> Layout:
    """The header is the first row that has all the names."""
    marked = list(_possible_headers(lines, ",;\t|"))
    for layout in marked:
        if _is_header(layout, names, marked):
            return _with_row_names(layout, lines[layout.above :])
    if any(line.lower().startswith("@attribute") for line in lines):
        raise ValueError("this is an ARFF file, which is not read; save its data as CSV")
    spaced = list(_possible_headers(lines, " "))
    for layout in spaced:
        if _is_header(layout, names, spaced):
            layout = _with_row_names(layout, lines[layout.above :])
            if _fits(layout, lines[layout.above :]):  # A title may mention the names too.
                return layout
    delimited_lines = sum(layout.width > 1 for layout in marked)
    filled_lines = sum(bool(line.strip()) for line in lines)
    is_marked = delimited_lines > filled_lines / 2
    raise header.unknown_column([each.titles for each in (marked if is_marked else spaced)], names)


def layout_without_header(lines: list[str], names: list[str]) -> Layout:
    """The delimiter splits most rows alike. A comma comes last, as it may be a decimal mark."""
    for delimiter in ";\t|, ":
        widths = Counter(map(len, _rows(Layout(delimiter, 0, []), lines)))
        width, rows = widths.most_common(1)[0] if widths else (1, 0)
        if width > 1 and 2 * rows > widths.total():
            break
    if not header.holds_all(header.numbered(width), names):
        raise header.unknown_number(width, names)
    return Layout(delimiter, 0, header.numbered(width))


def _is_header(layout: Layout, names: list[str], all_rows: list[Layout]) -> bool:
    above = (each.titles for each in all_rows if each.above < layout.above)
    return header.is_header(layout.titles, names, above)


def _possible_headers(lines: list[str], delimiters: str) -> Iterator[Layout]:
    for above, line in enumerate(lines):
        for delimiter in delimiters:
            # NumPy and gnuplot write their header as a comment.
            spellings = [line, line[2:]] if line.startswith("# ") else [line]
            for first in spellings:
                with suppress(csv.Error):
                    reader = split_rows([first, *lines[above + 1 :]], delimiter, strict=False)
                    titles = next(reader)
                    yield Layout(delimiter, above + reader.line_num, titles)


def _rows(layout: Layout, lines: list[str]) -> list[list[str]]:
    with suppress(csv.Error):
        return [row for row in split_rows(lines, layout.delimiter, strict=False) if row]
    return []


def _with_row_names(layout: Layout, lines: list[str]) -> Layout:
    """R starts each row with a distinct name, and gives that column no title."""
    rows = _rows(layout, lines)[:20]
    if (
        rows
        and all(len(row) == layout.width + 1 for row in rows)
        and any(row[-1].strip() for row in rows)
        and len({row[0] for row in rows}) == len(rows)
        # Unquoted, the extra cell could as well be the rest of a number: 1,5 or 1 000.
        and (lines[0].startswith('"') or layout.delimiter not in ", ")
    ):
        return replace(layout, titles=["", *layout.titles], has_row_names=True)
    return layout


def _fits(layout: Layout, lines: list[str]) -> bool:
    rows = _rows(layout, lines)[:5]
    numbers_start = any(any(c.isdigit() for c in "".join(row)) for row in rows[:2])
    return numbers_start and 2 * sum(len(row) == layout.width for row in rows) > len(rows)
