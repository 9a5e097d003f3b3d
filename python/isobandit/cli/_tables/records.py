"""JSON lines, and a JSON array of records."""

from __future__ import annotations

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from isobandit._reporting.phrases import joined
from isobandit.cli._tables import header
from isobandit.cli._tables.cells import EDGE_ROWS, Cells, as_other
from isobandit.cli._tables.lists import row_for_each_item

_GAP = re.compile(r"(?:\s|(?://|#|```).*(?:\n|\Z))*")  # Comments and Markdown fences hold no data.
_START = re.compile(_GAP.pattern + r'(\{\s*["}]|\[\s*([{\[\]]|-?\d[\d.]*\s*,))')
_MOST_UNUSED = 200  # Keys. Each record may have one of its own.
_NESTED = "this is nested JSON; only records are read, one on each line or all in one array"


def is_json(data: bytes, encoding: str) -> bool:
    return bool(_START.match(data[:4096].decode(encoding, "ignore").lstrip("\ufeff")))


def read(text: str, names: list[str]) -> Cells:
    rows = _records(text.lstrip("\ufeff"))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if not header.holds_all(keys, names):
        raise header.unknown_column([keys], names)
    used = [keys[place] for place in header.positions(keys, names)]
    columns = {name: [row.get(key) for row in rows] for name, key in zip(names, used, strict=True)}
    lines = np.arange(1, len(rows) + 1)
    lists = [name for name, column in columns.items() if list in set(map(type, column))]
    if lists:
        columns, repeats = row_for_each_item(columns, lists)
        lines = lines.repeat(repeats)
    cells = Cells.of_values(columns, lines)
    cells.line_word = "record"
    if lists:
        cells.notes.append(f"each item of the lists in {joined([*map(repr, lists)])} is a row")

    edges = {
        line: rows[line - 1] for line in [*lines[:EDGE_ROWS].tolist(), *lines[-EDGE_ROWS:].tolist()]
    }
    unused = Counter(key for row in edges.values() for key in row if key not in used)
    cells.other_titles = [key for key, _ in unused.most_common(_MOST_UNUSED)]
    for line, row in edges.items():
        cells.others[line] = [as_other(row.get(key)) for key in cells.other_titles]
    return cells


def _records(text: str) -> list[dict[str, Any]]:
    def past_gap(place: int) -> int:
        return gap.end() if (gap := _GAP.match(text, place)) else place

    decoder = json.JSONDecoder()
    place = past_gap(0)
    values: list[Any] = []
    try:
        while place < len(text):
            value, end = decoder.raw_decode(text, place)
            values += value if isinstance(value, list) else [value]
            place = past_gap(end)
        if not all(isinstance(value, dict) for value in values):
            raise ValueError(f"its entries have no names: {_NESTED}")
        values = [*map(_flat, values)]
        return [*map(_flat, _inner_table(values[0]))] if len(values) == 1 else values
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError(_NESTED) from None


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    """Nested keys become dotted names."""
    for key in [key for key, value in record.items() if isinstance(value, dict)]:
        record |= {f"{key}.{inner}": value for inner, value in _flat(record.pop(key)).items()}
    return record


def _inner_table(record: dict[str, Any]) -> list[dict[str, Any]]:
    arrays = {key: v for key, v in record.items() if isinstance(v, list) and v}
    tables = [key for key, v in arrays.items() if all(isinstance(each, dict) for each in v)]
    if len(tables) > 1:
        raise ValueError(f"{' and '.join(map(repr, tables))} could each be the table: {_NESTED}")
    return arrays[tables[0]] if tables else [record]
