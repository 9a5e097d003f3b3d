"""Choosing rows with --where, and noticing in the unused columns that the user should."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from isobandit.cli._tables import header, quantities
from isobandit.cli._tables.cells import Cells

_STATISTIC = re.compile(r"(?i)(.+)([_/:. ](?:mean|median|stddev|std|cv|min|max|bigo|rms))")


def conditions(texts: Sequence[str]) -> dict[tuple[str, bool], list[str]]:
    """The values for each column, and whether it must equal one of them or none."""
    found: dict[tuple[str, bool], list[str]] = {}
    for text in texts:
        if not (match := re.fullmatch(r"(.+?)(!?=)(.*)", text, re.S)):
            raise ValueError(f"--where takes COL=VALUE or COL!=VALUE, got {text!r}")
        found.setdefault((match[1].strip(), match[2] == "="), []).append(match[3].strip())
    return found


def selected(cells: Cells, texts: Sequence[str]) -> Cells:
    kept = np.ones(cells.lines.size, np.bool_)
    for (name, is_wanted), values in conditions(texts).items():
        column = cells.spelt(name).fill_null("")
        present = column.unique().sort().to_list()
        numbers = pl.Series(values).cast(pl.Float64, strict=False).drop_nulls().to_list()
        matches = column.is_in([each for value in values for each in _alike(value, present)])
        matches |= column.cast(pl.Float64, strict=False).is_in(numbers).fill_null(False)
        kept &= (matches == is_wanted).to_numpy()
        if not kept.any():
            raise ValueError(f"--where leaves no row; {name!r} holds {present[:20]}")
    if not texts:
        return cells
    cells.notes.append(f"--where keeps {kept.sum():,} of {kept.size:,} rows")
    return cells.only(kept)


def _alike(value: str, present: list[str]) -> list[str]:
    """As with columns, an exact spelling wins over another case, and over a pattern."""
    return [value] if value in present else header.matching(value, present)


def unit_columns(cells: Cells) -> list[str]:
    """The unused columns that seem to hold a unit for each row."""
    named = [(title, seen) for title, seen in _unused(cells) if "unit" in title.lower()]
    return [title for title, seen in named if any(map(quantities.is_unit, seen))]


def warn_of_mixtures(cells: Cells, units: Sequence[str]) -> None:
    for name in units:
        if len(seen := cells.spelt(name).drop_nulls().unique().sort().to_list()) > 1:
            cells.notes.append(
                f"warning: column {name!r} mixes the units {' and '.join(seen[:4])}; convert the "
                f"values to one, or keep one with --where '{name}={seen[0]}'"
            )
    for title, seen in _unused(cells):
        if ends := sorted({m[2] for m in map(_STATISTIC.fullmatch, seen) if m and m[1] in seen}):
            flags = " ".join(f"--where '{title}!=*{end}'" for end in ends)
            cells.notes.append(
                f"warning: some rows' {title!r} ends in {', '.join(ends)}, so they seem to sum up "
                f"other rows, yet were kept as data; leave them out with {flags}"
            )


def _unused(cells: Cells) -> list[tuple[str, list[str]]]:
    """Each unused column's title, and its distinct cells in the rows that were kept whole."""
    lines = cells.lines[np.isin(cells.lines, list(cells.others))].tolist()
    columns = zip(*(cells.others[line] for line in lines), strict=False)
    return [
        (title, [*set(column)]) for title, column in zip(cells.other_titles, columns, strict=False)
    ]
