"""Noticing in the unused columns that the table holds rows of several kinds."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from isobandit.cli._tables import quantities
from isobandit.cli._tables.cells import Cells, Warned

_STATISTIC = re.compile(r"(?i)(.+)([_/:. ](?:mean|median|stddev|std|cv|min|max|bigo|rms))")


def unit_columns(cells: Cells) -> list[str]:
    """The unused columns that seem to hold a unit for each row."""
    named = [(title, seen) for title, seen in _unused(cells) if "unit" in title.lower()]
    return [title for title, seen in named if any(map(quantities.is_unit, seen))]


def warn_of_mixtures(cells: Cells, units: Sequence[str]) -> None:
    for name in units:
        if len(seen := cells.spelt(name).drop_nulls().unique().sort().to_list()) > 1:
            message = (
                f"column {name!r} mixes the units {' and '.join(seen[:4])}; convert the "
                f"values to one, or keep one with --where '{name}={seen[0]}'"
            )
            cells.notes.append(Warned("units", message))
    for title, seen in _unused(cells):
        if ends := sorted({m[2] for m in map(_STATISTIC.fullmatch, seen) if m and m[1] in seen}):
            flags = " ".join(f"--where '{title}!=*{end}'" for end in ends)
            message = (
                f"some rows' {title!r} ends in {', '.join(ends)}, so they seem to sum up "
                f"other rows, yet were kept as data; leave them out with {flags}"
            )
            cells.notes.append(Warned("summary-rows", message))


def _unused(cells: Cells) -> list[tuple[str, list[str]]]:
    """Each unused column's title, and its distinct cells in the rows that were kept whole."""
    kept = np.array(sorted(cells.others), np.intp)
    lines = kept[cells.lines.searchsorted(kept) < cells.lines.searchsorted(kept, "right")].tolist()
    columns = zip(*(cells.others[line] for line in lines), strict=False)
    return [
        (title, [*set(column)]) for title, column in zip(cells.other_titles, columns, strict=False)
    ]
