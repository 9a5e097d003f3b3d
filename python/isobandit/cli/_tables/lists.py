"""In JSON, a list in a column in use gives a row for each of its items."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any


def row_for_each_item(
    columns: Mapping[str, Sequence[Any]], lists: Sequence[str]
) -> tuple[dict[str, list[Any]], list[int]]:
    """The longer columns, and how many rows each old one gave. An empty list gives one blank."""
    repeats = []
    for number, cells in enumerate(zip(*(columns[name] for name in lists), strict=True), start=1):
        held = {name: cell for name, cell in zip(lists, cells, strict=True) if type(cell) is list}
        lengths = {len(cell) for cell in held.values()}
        if len(lengths) > 1:
            sizes = " and ".join(f"{len(cell):,} in {name!r}" for name, cell in held.items())
            raise ValueError(f"record {number} has lists that do not pair up, of {sizes}")
        for name, cell in held.items():
            if any(isinstance(item, (list, dict)) for item in cell):
                raise ValueError(f"record {number}: the list in {name!r} holds no single values")
        repeats.append(max([1, *lengths]))

    def items(cell: Any, rows: int) -> list[Any]:
        return (cell or [None]) if type(cell) is list else [cell] * rows

    longer = {
        name: [
            item for cell, rows in zip(column, repeats, strict=True) for item in items(cell, rows)
        ]
        for name, column in columns.items()
    }
    return longer, repeats
