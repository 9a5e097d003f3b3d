"""Finding the rows that only sum up the others: those that both add up and stand out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from isobandit._reporting.units import Unit
from isobandit._support.inputs import Bools, Floats
from isobandit.cli._tables.cells import VERBATIM, Cells, listed

_LABEL = re.compile(
    r"(?i)((.* |sub-?)?(totals?|totale|totaal|totalt)|sum|summe|suma|somme|soma|gesamt\w*|razem"
    r"|\u03c3|∑|yhteensä|итого|всего|合计|合計|总计|합계|average|avg|mean|median"
    r"|min(imum)?|max(imum)?|mittelwert|moyenne)\W*"
)
_MOST_ROWS = 4  # Under the table: a total, an average and the like.
_LONGEST_GROUP = 2**20  # Under one subtotal. No spreadsheet holds more rows.
_ROUNDING = 1e-3  # Cells may show fewer digits than were summed.


def summary_rows(cells: Cells, values: Mapping[str, Floats], units: Mapping[str, Unit]) -> Bools:
    size = cells.lines.size
    columns = [c for name, c in values.items() if not units[name].is_time]
    found = np.zeros(size, dtype=np.bool_)
    if size < 2 or not columns:
        return found
    with np.errstate(all="ignore"):
        found[_at_an_end(cells, columns) or _marked_subtotals(cells, columns)] = True
        is_sum = size > 3 and all(_is_sum(column[-1], column[:-1]) for column in columns)
    kept = f"kept {cells.line(size - 1)} as data: it"
    if found.any():
        where = listed(cells.line_word, cells.lines[found].tolist())
        cells.notes.append(f"left out {where}, as a total or summary of other rows{VERBATIM}")
    elif label := _signs(cells, [size - 1]).get(size - 1):
        cells.notes.append(f"{kept} says {label!r}, but does not sum up the others")
    elif is_sum:
        cells.notes.append(f"{kept} equals the sum of the others; if it is a total, label it so")
    return found


def _at_an_end(cells: Cells, columns: list[Floats]) -> list[int]:
    def sums_up(row: int, label: str, body: slice) -> bool:
        pairs = [(c[row], c[body]) for c in columns if not np.isnan(c[row])]
        if label:
            return any(_is_statistic(*pair) for pair in pairs)
        return bool(pairs) and all(_is_sum(*pair) or _is_mean(*pair) for pair in pairs)

    size = cells.lines.size
    ends = [(range(top, size), slice(top)) for top in range(max(size - _MOST_ROWS, 1), size)]
    for rows, body in [*ends, (range(1), slice(1, size))]:
        signs = _signs(cells, rows)
        if all(row in signs and sums_up(row, signs[row], body) for row in rows):
            return list(rows)
    return []


def _marked_subtotals(cells: Cells, columns: list[Floats]) -> list[int]:
    rows = _subtotals(columns)
    return rows if 2 * len(_signs(cells, rows)) > len(_seen(cells, rows)) else []


def _seen(cells: Cells, rows: Sequence[int]) -> dict[int, list[str]]:
    """The text of those rows that were kept whole. A number that is stored as such is "0"."""
    return {
        row: [*cells.others.get(line, []), *map(str.strip, cells.row(row, stored_as="0"))]
        for row in rows
        if (line := int(cells.lines[row])) in cells.others or not cells.others
    }


def _signs(cells: Cells, rows: Sequence[int]) -> dict[int, str]:
    """For each row that stands out from the rest: its label, or "" if that is by a blank."""
    size = cells.lines.size
    usual = _seen(cells, sorted({*range(min(size, 30)), *range(max(size - 30, 0), size)} - {*rows}))
    signs: dict[int, str] = {}
    for row, mine in _seen(cells, rows).items():
        for cell, *others in zip(mine, *usual.values(), strict=False):
            if _LABEL.fullmatch(cell) and not any(map(_LABEL.fullmatch, others)):
                signs[row] = cell
            elif not cell and all(others):
                signs.setdefault(row, "")
    return signs


def _is_sum(value: float, column: Floats) -> bool:
    total = column.sum()
    if np.isnan(total):  # The slower sum is needed only with blanks.
        total = np.nansum(column)
    return bool(abs(value - total) <= _ROUNDING * abs(total) and np.count_nonzero(column) > 1)


def _is_mean(value: float, column: Floats) -> bool:
    known = column[~np.isnan(column)] if np.isnan(column.sum()) else column
    sample = known[:: known.size // 1000 + 1]
    return bool(known.size and abs(value - known.mean()) < 2 * _ROUNDING * sample.std())


def _is_statistic(value: float, column: Floats) -> bool:
    known = column[~np.isnan(column)]
    if not known.size:
        return False
    statistics = [known.sum(), known.mean(), np.median(known), known.min(), known.max()]
    return bool(np.isclose(value, statistics, rtol=10 * _ROUNDING, atol=0).any())


def _subtotals(columns: list[Floats]) -> list[int]:
    """Rows that each sum up the group above, if such groups fill the table, and any grand total."""
    size = columns[0].size
    rows = []
    start = 0
    while start < size - 1:
        reach = 64
        longest = min(size - start, _LONGEST_GROUP)
        while (row := _next_subtotal(columns, start, reach)) is None and reach < longest:
            reach *= 4
        if row is None:
            return []
        rows.append(row)
        start = row + 1
    if start < size and not all(_is_sum(column[start], column[rows]) for column in columns):
        return []
    return [*rows, *range(start, size)] if len(rows) > 1 else []


def _next_subtotal(columns: list[Floats], start: int, reach: int) -> int | None:
    is_subtotal = np.ones(columns[0][start + 2 : start + reach].size, np.bool_)
    for column in columns:
        part = column[start : start + reach]
        sums = np.nancumsum(part)[1:-1]
        is_subtotal &= (np.abs(part[2:] - sums) <= 1e-6 * np.abs(sums)) & (sums != 0)
        if not is_subtotal.any():
            return None
    return start + 2 + int(is_subtotal.argmax())
