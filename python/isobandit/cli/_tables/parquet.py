"""Parquet files."""

from __future__ import annotations

import io
import os

import numpy as np
import polars as pl

from isobandit.cli._tables import header
from isobandit.cli._tables.cells import Cells, no_text
from isobandit.cli._tables.source import require_within_limit

_SPELT = (pl.String, pl.Categorical, pl.Enum, pl.Boolean, pl.Null, pl.Date, pl.Datetime)


def read(data: bytes, names: list[str]) -> Cells:
    # Or else Polars refuses the whole file for a zone such as +05:30. The instants are UTC anyway.
    os.environ.setdefault("POLARS_IGNORE_TIMEZONE_PARSE_ERROR", "1")
    try:
        titles = list(pl.read_parquet_schema(io.BytesIO(data)))
        if not header.holds_all(titles, names):
            raise header.unknown_column([titles], names)
        wanted = [titles[place] for place in header.positions(titles, names)]
        rows = pl.scan_parquet(io.BytesIO(data)).select(pl.len()).collect().item()
        require_within_limit(8 * rows * len(names))
        frame = pl.read_parquet(io.BytesIO(data), columns=list(dict.fromkeys(wanted)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise ValueError(f"the Parquet file is damaged: {error}") from None

    cells = Cells({}, np.arange(1, frame.height + 1))
    for name, title in zip(names, wanted, strict=True):
        column = frame[title]
        if column.dtype.is_numeric():
            cells.stored[name] = _as_written(column)
            column = no_text(frame.height)
        elif isinstance(column.dtype, pl.Datetime) and _is_offset(column.dtype.time_zone):
            column = column.to_physical().cast(pl.Datetime(column.dtype.time_unit, "UTC"))
        elif column.dtype == pl.Duration:
            ticks = {"ms": 1e3, "us": 1e6, "ns": 1e9}[column.dtype.time_unit]  # type: ignore[attr-defined]
            column = (column.to_physical() / ticks).cast(pl.String) + " s"
        elif column.dtype == pl.Time:
            column = column.dt.to_string("%H:%M:%S%.f")
        elif column.dtype not in _SPELT:
            raise ValueError(f"column {name!r} holds {column.dtype}, not numbers, dates or text")
        cells.text[name] = column.cast(pl.String)
    return cells


def _as_written(column: pl.Series) -> pl.Series:
    """A short float widens through its shortest decimal, so that its 0.9 equals --timeout 0.9."""
    if column.dtype.is_integer() or column.dtype == pl.Float64:
        return column
    return column.cast(pl.String).cast(pl.Float64)


def _is_offset(zone: str | None) -> bool:
    return zone is not None and zone.startswith(("+", "-"))
