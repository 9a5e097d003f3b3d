"""JSON lines, and a JSON array of records."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from isobandit.cli._tables import header
from isobandit.cli._tables.cells import EDGE_ROWS, Cells

_GAP = re.compile(r"(?:\s|(?://|#|```).*(?:\n|\Z))*")  # Comments and Markdown fences hold no data.
_START = re.compile(_GAP.pattern + r'(\{\s*["}]|\[\s*([{\[\]]|-?\d[\d.]*\s*,))')
_NESTED = "this is nested JSON; only flat records are read, one on each line or all in one array"


def is_json(data: bytes, encoding: str) -> bool:
    return bool(_START.match(data[:4096].decode(encoding, "ignore").lstrip("\ufeff")))


def read(text: str, names: list[str]) -> Cells:
    rows = _records(text.lstrip("\ufeff"))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    if not header.holds_all(keys, names):
        if any(
            isinstance(value, (dict, list)) for row in rows[:EDGE_ROWS] for value in row.values()
        ):
            raise ValueError(_NESTED)
        raise header.unknown_column([keys], names)
    used = [keys[place] for place in header.positions(keys, names)]
    columns = {name: [row.get(key) for row in rows] for name, key in zip(names, used, strict=True)}
    for name, column in columns.items():
        if any(isinstance(value, (dict, list)) for value in column):
            raise ValueError(f"{name!r} holds lists or objects: {_NESTED}")
    cells = Cells.of_values(columns, np.arange(1, len(rows) + 1))
    cells.line_word = "record"
    for line, row in [*enumerate(rows[:1], 1), *enumerate(rows[-9:], max(len(rows) - 8, 1))]:
        cells.others[line] = [v for key, v in row.items() if key not in used and isinstance(v, str)]
    return cells


def _records(text: str) -> list[dict[str, Any]]:
    def past_gap(place: int) -> int:
        return gap.end() if (gap := _GAP.match(text, place)) else place

    decoder, place = json.JSONDecoder(), past_gap(0)
    values: list[Any] = []
    try:
        while place < len(text):
            value, end = decoder.raw_decode(text, place)
            values += value if isinstance(value, list) else [value]
            place = past_gap(end)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno} is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise ValueError(_NESTED) from None
    if not all(isinstance(value, dict) for value in values):
        raise ValueError(f"its entries have no names: {_NESTED}")
    return values
