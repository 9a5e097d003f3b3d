"""The one reader behind every command: CSV, TSV, Parquet and xlsx, from a file or a pipe."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from isobandit.cli._tables import delimited, parquet, workbook
from isobandit.cli._tables.cells import Cells
from isobandit.cli._tables.numbers import parse_labels, parse_numbers
from isobandit.cli._tables.source import read_bytes


@dataclass(frozen=True)
class Table:
    columns: dict[str, NDArray[Any]]
    notes: list[str]  # What the user should know about how the file was read.


def read_table(
    source: str,
    numbers: Sequence[str],
    labels: Sequence[str] = (),
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Table:
    """The named columns, without the rows in which any of them is empty or NA."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be '.' or ',', got {decimal!r}")
    if shared := set(numbers) & set(labels):
        raise ValueError(f"column {shared.pop()!r} cannot hold both numbers and arm names")
    try:
        cells = _read_cells(
            read_bytes(source), [*dict.fromkeys([*numbers, *labels])], encoding, sheet
        )
        columns = parse_numbers(cells, numbers, decimal)
        columns |= {name: parse_labels(cells, name) for name in labels}
        complete = pl.DataFrame({str(i): column for i, column in enumerate(columns.values())})
        complete = complete.drop_nulls()
        if complete.is_empty():
            raise ValueError(f"no row has a value in each of {', '.join(map(repr, columns))}")
    except ValueError as error:
        raise ValueError(f"{'standard input' if source == '-' else source}: {error}") from None

    if skipped := cells.lines.size - complete.height:
        cells.notes.append(
            f"skipped {skipped:,} of {cells.lines.size:,} rows with an empty or NA cell"
        )
    arrays = {name: np.asarray(complete[:, i].to_numpy()) for i, name in enumerate(columns)}
    return Table(arrays, cells.notes)


def _read_cells(data: bytes, names: list[str], encoding: str | None, sheet: str | None) -> Cells:
    if data.startswith(b"PK\x03\x04"):
        return workbook.read(data, names, sheet)
    if sheet is not None:
        raise ValueError("--sheet was given, but this is not an xlsx workbook")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls or an encrypted workbook; save it as plain .xlsx")
    if data.startswith(b"PAR1") and b"\0" in data[:1000]:
        return parquet.read(data, names)
    return delimited.read(data, names, encoding)
