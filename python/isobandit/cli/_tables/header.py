"""Finding the wanted columns, below any title and whatever their case."""

from __future__ import annotations

import re
import shlex
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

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


def numbered(width: int) -> list[str]:
    """The titles under --no-header."""
    return [str(number) for number in range(1, width + 1)]


def is_header(row: Sequence[str], names: Sequence[str], above: Iterable[Sequence[str]]) -> bool:
    """Numbers such as 1 and 3 may also turn up in a row of data, but never in its first."""
    if not holds_all(row, names):
        return False
    are_numbers = all(map(_NUMBER.fullmatch, names))
    return not are_numbers or not any(
        len(each) == len(row) and _has_numbers(each) for each in above
    )


def unknown_column(rows: Iterable[Sequence[str]], names: Sequence[str]) -> ValueError:
    """An error that lists the columns of the row most likely to be the header."""

    def likelihood(row: Sequence[str]) -> tuple[int, int]:
        found = sum(bool(matching(name, row)) for name in names)
        return found, sum(any(c.isalpha() for c in cell) for cell in row)

    rows = [row for row in rows if any(cell.strip() for cell in row)]
    header = max(_possible_headers(rows), key=likelihood, default=())
    widest = max(rows, key=len, default=())
    if not likelihood(header)[0] and _has_numbers(header if len(header) == len(widest) else widest):
        shown = ", ".join(repr(cell.strip()[:20]) for cell in widest[:6])
        return ValueError(
            f"it has no header: add a first row of column names above {shown}, or give "
            "--no-header, which names the columns 1, 2, 3 and so on"
        )
    missing = " or ".join(repr(name) for name in names if not holds_all(header, [name]))
    if not missing:
        return ValueError("the rows do not have as many cells as the header; save it as CSV")
    present = [repr(cell.strip()[:60]) for cell in header if cell.strip()]
    listing = ", ".join(present[:40]) + (f" and {len(present) - 40} more" if present[40:] else "")
    hint = _as_values(rows, header, names)
    if all(map(_NUMBER.fullmatch, filter(str.strip, header))):
        hint += "; if that row is data, give --no-header"
    error = UnknownColumnError(
        f"there is no column {missing}; the columns are {listing or 'unnamed'}{hint}"
    )
    error.titles = header
    return error


def unknown_number(width: int, names: Sequence[str]) -> ValueError:
    """The same error under --no-header."""
    missing = " or ".join(repr(name) for name in names if not holds_all(numbered(width), [name]))
    error = UnknownColumnError(
        f"there is no column {missing}; with --no-header, the columns are 1 to {width}"
    )
    error.titles = numbered(width)
    return error


def _has_numbers(row: Sequence[str]) -> bool:
    return any(map(_NUMBER.fullmatch, row))


def _possible_headers(rows: Sequence[Sequence[str]]) -> Iterator[Sequence[str]]:
    """A row with numbers is data, if it stands under a full row of its own length."""
    full_lengths = set()
    for row in rows:
        if len(row) not in full_lengths or not _has_numbers(row):
            yield row
        if all(cell.strip() for cell in row[1:]):
            full_lengths.add(len(row))


def _as_values(rows: Sequence[Sequence[str]], header: Sequence[str], names: Sequence[str]) -> str:
    """In a long table, what the user took for columns are the values of one."""
    missing = [name for name in names if not holds_all(header, [name])]
    body = [row for row in rows if len(row) == len(header) and row is not header]
    for title, *cells in zip(header, *body, strict=True):
        found = [
            name for name in missing if not _NUMBER.fullmatch(name) and holds_all(cells, [name])
        ]
        if found and title.strip():
            title = title.strip()[:60]
            are = "is a value" if len(found) == 1 else "are values"
            return (
                f"; {' and '.join(map(repr, found))} {are} in {title!r}, so keep the rows of one "
                f"with --where {shlex.quote(f'{title}={found[-1]}')}, or give each a column first"
            )
    return ""


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("\ufeff", "").casefold().split())
