"""Telling a column of categories from one of numbers with a few stray words."""

from __future__ import annotations

from isobandit.cli._tables import dates, quantities, words
from isobandit.cli._tables.cells import Cells

_MOST_SPELLINGS = 1000  # The commonest are enough to judge by.


def holds_text(cells: Cells, name: str) -> bool:
    """Whether words are most of its cells, and at least half of their distinct spellings.

    The second keeps out numbers whose blanks are written as "?". Yes and no alone are numbers.
    """
    if cells.text[name].null_count() == cells.lines.size:
        return False
    filled = words.trimmed(cells.spelt(name), words.MISSING_NUMBERS).drop_nulls()
    counts = dict(filled.alias("cell").value_counts(sort=True).head(_MOST_SPELLINGS).iter_rows())
    of_words = {cell: rows for cell, rows in counts.items() if _is_a_word(cell)}
    if all(cell.lower() in words.TRUTHS for cell in of_words):
        return False
    return 2 * sum(of_words.values()) > sum(counts.values()) and 2 * len(of_words) >= len(counts)


def _is_a_word(cell: str) -> bool:
    return not (quantities.is_quantity(cell) or dates.is_date(cell))
