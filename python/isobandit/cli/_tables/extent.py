"""Which rows are the table: not its row of units, the notes under it, or a repeated header."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from isobandit._support.inputs import Bools, Indices
from isobandit.cli._tables import dates, header, quantities, words
from isobandit.cli._tables.cells import EDGE_ROWS, VERBATIM, Cells, listed

_MOST_UNIT_ROWS = 2


def trimmed(cells: Cells, numbers: Sequence[str], *, has_header: bool) -> Cells:
    """Only the rows of data."""
    size = cells.lines.size
    kept = np.ones(size, dtype=np.bool_)
    top = 0
    while top < min(_MOST_UNIT_ROWS, size - 1) and _is_units(_kinds(cells, numbers, top)):
        top += 1
    bottom = size
    while bottom > max(top + 1, size - EDGE_ROWS) and _is_note(cells, numbers, bottom - 1):
        bottom -= 1
    if bottom == top + 1 and _is_note(cells, numbers, top):
        top = 0  # It is all words, which the next step will refuse by name.
        bottom = size

    if top:
        kept &= ~_repeats(cells, [cells.row(row) for row in range(top)])
        _note(cells, "the units under the header", cells.lines[:top], cells.row(0))
    if bottom < size:
        kept[bottom:] = False
        shown = [*cells.others.get(int(cells.lines[bottom]), []), *cells.row(bottom)]
        _note(cells, "what stands under the table", cells.lines[bottom:], shown)
    if has_header and (headers := _repeats(cells, [list(cells.text)])).any():
        kept &= ~headers
        _note(cells, "a repeated header", cells.lines[headers], [])
    return cells if kept.all() else cells.only(kept)


def require_sound(cells: Cells) -> None:
    """Raises what was found wrong with any of these rows."""
    if cells.faults and (faults := np.intersect1d(list(cells.faults), cells.lines).tolist()):
        raise ValueError(cells.faults[faults[0]])
    if cells.short_lines and (short := np.intersect1d(cells.short_lines, cells.lines).tolist()):
        cells.notes.append(
            f"there are fewer fields than in the header on {listed('line', short)}; the last "
            "columns were taken as empty, so check that no value has shifted"
        )


def _kinds(cells: Cells, numbers: Sequence[str], row: int) -> list[str]:
    """For each column of numbers: "value", "blank" or "words"."""
    kinds = []
    for name in numbers:
        text = (cells.text[name][row] or "").strip()
        is_stored = name in cells.stored and cells.stored[name][row] is not None
        if is_stored or _is_value(text):
            kinds.append("value")
        else:
            kinds.append("blank" if text in words.MISSING_NUMBERS else "words")
    return kinds


def _is_value(text: str) -> bool:
    is_word = text.lower() in words.TRUTHS and len(text) > 1  # A lone t or N may be a unit.
    is_timeout = bool(re.match(words.TIMEOUT, text))
    is_quantity = quantities.is_quantity(text) and not re.match(words.ROW_COUNT, text)
    return is_word or is_timeout or is_quantity or dates.is_date(text)


def _is_units(kinds: list[str]) -> bool:
    return "value" not in kinds and "words" in kinds


def _is_note(cells: Cells, numbers: Sequence[str], row: int) -> bool:
    kinds = _kinds(cells, numbers, row)
    if "value" in kinds:  # A comma may have cut a number out of a sentence, or this is a total.
        context = (cells.text[numbers[0]][row] or "").strip()
        return kinds[0] == "words" and not context[0].isdigit()
    return True


def _repeats(cells: Cells, rows: list[list[str]]) -> Bools:
    """Which rows read the same as one of `rows`, whatever their case."""
    found = np.zeros(cells.lines.size, dtype=np.bool_)
    if any(column.null_count() == column.len() for column in cells.text.values()):
        return found
    frame = pl.DataFrame({str(i): column for i, column in enumerate(cells.text.values())})
    for row in rows:
        folded = [header.folded(cell) for cell in row]
        # Only the few rows that hold the longest of the words need the slower comparison.
        place = max(range(len(row)), key=lambda i: len(row[i]))
        hint = max(re.findall(r"[!-~]+", row[place]), key=len, default="")
        likely = frame[str(place)].str.contains_any([hint], ascii_case_insensitive=True)
        for index in likely.fill_null(False).arg_true():
            found[index] |= [header.folded(cell or "") for cell in frame.row(index)] == folded
    return found


def _note(cells: Cells, what: str, lines: Indices, row: list[str]) -> None:
    text = " ".join(cell.strip() for cell in row if cell.strip())
    quoted = f": {text[:40]!r}" if text else ""
    where = listed(cells.line_word, lines.tolist())
    cells.notes.append(f"passed over {what}, on {where}{quoted}{VERBATIM}")
