"""Finding the rows that only sum up the others. It goes by arithmetic, so labels are optional."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from isobandit._inputs import Bools, Floats
from isobandit._reporting.units import Unit
from isobandit.cli._tables.cells import Cells, listed

_LABEL = re.compile(
    r"(?i)(grand |sub-?)?(totals?|totale|totaal|totalt|sum|summe|suma|somme|soma|gesamt\w*|razem"
    r"|итого|всего|合计|合計|总计|합계|average|avg|mean|median|min(imum)?|max(imum)?|mittelwert|moyenne)\W*"
)
_MOST_ROWS = 4  # Under the table: a total, an average and the like.
_LEAST_SUMMED = 3
_LONGEST_GROUP = 2**20  # Under one subtotal. No spreadsheet holds more rows.
_ROUNDING = 1e-3  # Cells may show fewer digits than were summed.


def summary_rows(cells: Cells, values: Mapping[str, Floats], units: Mapping[str, Unit]) -> Bools:
    size = cells.lines.size
    found = np.zeros(size, dtype=np.bool_)
    # A row that has a date of its own is a summary only if it says so.
    columns = [column for name, column in values.items() if not units[name].is_time]
    is_dated = len(columns) < len(values)

    def sums_up(row: int, body: slice) -> bool:
        pairs = [(c[row], c[body]) for c in columns if not np.isnan(c[row])]
        if _label(cells, row):
            return any(_is_statistic(*pair) for pair in pairs)
        if is_dated and not np.isnan(next(iter(values.values()))[row]):
            return False
        if not pairs or body.stop - body.start < _LEAST_SUMMED:
            return False
        is_sum, is_mean = ([test(*pair) for pair in pairs] for test in (_is_sum, _is_mean))
        is_telling = any(is_sum) or (size > 8 and any(value % 1 for value, _ in pairs))
        return is_telling and all(np.logical_or(is_sum, is_mean))

    with np.errstate(all="ignore"):
        for count in range(min(_MOST_ROWS, size - 1), 0, -1):
            if all(sums_up(row, slice(0, size - count)) for row in range(size - count, size)):
                found[size - count :] = True
                break
        if not found.any() and size > 1:
            found[0] = sums_up(0, slice(1, size))
        if not found.any() and size > 1:
            found[_subtotals(columns) if not is_dated else []] = True

    if found.any():
        where = listed(cells.line_word, cells.lines[found].tolist())
        cells.notes.append(f"left out {where}, as a total or summary of the other rows")
    elif size and (label := _label(cells, size - 1)):
        cells.notes.append(
            f"kept {cells.line(size - 1)} as data: it says {label!r}, "
            "but does not sum up the others"
        )
    return found


def _label(cells: Cells, row: int) -> str | None:
    """A word such as "Total", unless it is an ordinary value that other rows have too."""
    line = int(cells.lines[row])
    for column in cells.text.values():
        if _LABEL.fullmatch((column[row] or "").strip()) and (column == column[row]).sum() == 1:
            return str(column[row]).strip()
    for cell in cells.others.get(line, []):
        if _LABEL.fullmatch(cell) and sum(cell in other for other in cells.others.values()) == 1:
            return cell
    return None


def _is_sum(value: float, column: Floats) -> bool:
    total = np.nansum(column) if np.isnan(total := column.sum()) else total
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
    size, rows, start = columns[0].size, [], 0
    while start < size - 1:
        reach, longest = 64, min(size - start, _LONGEST_GROUP)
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
    rows = np.arange(2, min(reach, columns[0].size - start))
    for column in columns:
        part = column[start : start + reach]
        sums = np.nancumsum(part)[rows - 1]
        rows = rows[(np.abs(part[rows] - sums) <= 1e-6 * np.abs(sums)) & (sums != 0)]
        if not rows.size:
            return None
    return start + int(rows[0])
