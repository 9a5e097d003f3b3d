"""Finding the wanted columns, below any title and whatever their case."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence

SEARCHED_ROWS = 200
_NUMBER = re.compile(r"\W*\d[\d\W]*([eE][-+]?\d+)?")


class UnknownColumnError(ValueError):
    titles: Sequence[str] = ()  # Of the row most likely to be the header.


def is_pattern(name: str) -> bool:
    return "*" in name or "?" in name


def expanded(names: Sequence[str], titles: Sequence[str]) -> list[str]:
    """Each pattern gives way to the titles that it matches, if any, unless it is a title."""
    found = []
    for name in names:
        matches = [] if holds_all(titles, [name]) else matching(name, titles)
        found += matches or [name]
    return found


def matching(name: str, titles: Sequence[str]) -> list[str]:
    pattern = re.escape(folded(name)).replace(r"\*", ".*").replace(r"\?", ".")
    return [t.strip() for t in titles if t.strip() and re.fullmatch(pattern, folded(t))]


def holds_all(row: Sequence[str], names: Sequence[str]) -> bool:
    return {folded(name) for name in names} <= {folded(cell) for cell in row}


def positions(header: Sequence[str], names: Sequence[str]) -> list[int]:
    """The place of each name. An exact spelling wins over one that differs in case."""
    places = []
    for name in names:
        matches = [i for i, cell in enumerate(header) if cell.strip() == name.strip()]
        matches = matches or [i for i, cell in enumerate(header) if folded(cell) == folded(name)]
        if len(matches) > 1:
            numbers = " and ".join(str(i + 1) for i in matches)
            raise ValueError(f"the name {name!r} is ambiguous: it heads columns {numbers}")
        places.append(matches[0])
    return places


def unknown_column(rows: Iterable[Sequence[str]], names: Sequence[str]) -> ValueError:
    """An error that lists the columns of the row most likely to be the header."""

    def likelihood(row: Sequence[str]) -> tuple[int, int]:
        found = sum(bool(matching(name, row)) for name in names)
        return found, sum(any(c.isalpha() for c in cell) for cell in row)

    rows = [row for row in rows if any(cell.strip() for cell in row)]
    header = max(rows, key=likelihood, default=())
    widest = max(rows, key=len, default=())
    if not likelihood(header)[0] and any(_NUMBER.fullmatch(cell) for cell in widest):
        shown = ", ".join(repr(cell.strip()[:20]) for cell in widest[:6])
        return ValueError(f"it has no header: add a first row of column names, above {shown}")
    missing = " or ".join(repr(name) for name in names if not holds_all(header, [name]))
    if not missing:
        return ValueError("the rows do not have as many cells as the header; save it as CSV")
    present = [repr(cell.strip()[:60]) for cell in header if cell.strip()]
    listing = ", ".join(present[:40]) + (f" and {len(present) - 40} more" if present[40:] else "")
    error = UnknownColumnError(
        f"there is no column {missing}; the columns are {listing or 'unnamed'}"
    )
    error.titles = header
    return error


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").casefold().split())
