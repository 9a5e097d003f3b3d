"""The one reader behind every command, in four steps.

1. `source`: the bytes, within the size limit.
2. `delimited`, `records`, `workbook` or `parquet`: the cells of the wanted columns.
3. `extent`: the rows that are the table, without its units, notes and repeated headers. Then
   `selection` applies --where.
4. `columns`: numbers, dates and names. Then `totals` finds the rows that only sum up the others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isobandit._reporting.units import Unit
from isobandit._support.inputs import Bools, Indices
from isobandit.cli._reading import Settings
from isobandit.cli._tables import (
    categories,
    conditions,
    delimited,
    events,
    extent,
    header,
    mixtures,
    parquet,
    records,
    selection,
    totals,
    workbook,
)
from isobandit.cli._tables.cells import Cells
from isobandit.cli._tables.columns import read_labels, read_quantities
from isobandit.cli._tables.encodings import detect_encoding
from isobandit.cli._tables.source import read_bytes


@dataclass(frozen=True)
class Table:
    columns: dict[str, NDArray[Any]]  # A blank is NaN among numbers, and None among names.
    units: dict[str, Unit]  # Of the columns of numbers.
    notes: list[str]  # What the user should know about how the file was read.

    @property
    def size(self) -> int:
        return len(next(iter(self.columns.values())))

    def blanks(self, name: str) -> Bools:
        column = self.columns[name]
        return np.asarray(np.isnan(column) if name in self.units else np.equal(column, None))  # type: ignore[call-overload]

    def only(self, rows: Bools | Indices) -> Table:
        return replace(self, columns={name: cells[rows] for name, cells in self.columns.items()})

    def complete(self, may_be_blank: Sequence[str] = (), hint: str = "") -> Table:
        """Without the rows that have a blank in any other column."""
        blanks = {name: self.blanks(name) for name in self.columns if name not in may_be_blank}
        skipped = np.logical_or.reduce([*blanks.values()])
        if not skipped.size:
            raise ValueError("there are no rows under the header")
        if skipped.all():
            raise ValueError(f"no row has a value in each of {', '.join(map(repr, blanks))}")
        if not skipped.any():
            return self
        counts = ", ".join(f"{b.sum():,} in {name!r}" for name, b in blanks.items() if b.any())
        note = (
            f"skipped {skipped.sum():,} of {skipped.size:,} rows with an empty or NA cell: {counts}"
        )
        return replace(self.only(~skipped), notes=[*self.notes, note + hint])


class Reader:
    """A table's bytes, which are read only once, since they may come down a pipe."""

    def __init__(self, source: str, settings: Settings) -> None:
        self.name = "standard input" if source == "-" else source
        self.settings = settings
        self._source = source

    def titles(self, hints: Sequence[str]) -> Sequence[str]:
        """The row that matches most of these names and patterns, as a search in vain finds it."""
        with self.naming_the_file():
            try:
                _read_cells(self._data, [*hints, "\0"], [], self.settings)
            except header.UnknownColumnError as error:
                return error.titles
        return ()

    def read(
        self,
        contexts: Sequence[str],
        responses: Sequence[str],
        labels: Sequence[str],
        *,
        allows_text: bool = False,
    ) -> Table:
        """The named columns, with their blanks. The responses share one unit.

        If it `allows_text`, a context that holds text is read as names.
        """
        numbers = [*dict.fromkeys([*contexts, *responses])]
        responses = [*dict.fromkeys(responses)]
        contexts = [name for name in numbers if name not in responses]
        if shared := set(numbers) & set(labels):
            raise ValueError(f"column {shared.pop()!r} cannot hold both numbers and arm names")
        with self.naming_the_file():
            cells, texts = self._rows(numbers, labels, contexts if allows_text else [])
            del self._data  # It may be large.
            contexts = [name for name in contexts if name not in texts]
            if self.settings.event is not None:
                events.recode(cells, self.settings.event, self.settings)
            values, units = read_quantities(cells, contexts, responses, self.settings)
            is_data = np.ones(cells.lines.size, np.bool_)
            verbatim = self.settings.verbatim
            if not verbatim:
                is_data &= ~totals.summary_rows(cells, values, units)
            columns = values | {
                name: read_labels(cells, name, is_data, verbatim) for name in [*labels, *texts]
            }
        table = Table(columns, units, cells.notes)
        return table if is_data.all() else table.only(is_data)

    def _rows(
        self, numbers: list[str], labels: Sequence[str], may_be_text: Sequence[str]
    ) -> tuple[Cells, list[str]]:
        """The cells, and the names of the columns that prove to be text."""
        settings = self.settings
        where = [conditions.parse(text, self.titles) for text in settings.where or []]
        labels = [*labels, *(condition.column for condition in where)]
        cells = _read_cells(self._data, numbers, labels, settings)
        if units := mixtures.unit_columns(cells):
            cells = _read_cells(self._data, numbers, [*labels, *units], settings)
        texts = [name for name in may_be_text if categories.holds_text(cells, name)]
        numbers = [name for name in numbers if name not in texts]
        if not settings.verbatim:
            cells = extent.trimmed(cells, numbers, has_header=not settings.no_header)
        extent.require_sound(cells)
        cells = selection.selected(cells, where, numbers, settings)
        mixtures.warn_of_mixtures(cells, units)
        return cells, texts

    @contextmanager
    def naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    @cached_property
    def _data(self) -> bytes:
        return read_bytes(self._source)


def _read_cells(data: bytes, numbers: list[str], labels: list[str], settings: Settings) -> Cells:
    names = [*dict.fromkeys([*numbers, *labels])]
    if data.startswith(b"PK\x03\x04"):
        return workbook.read(data, names, [numbers[0], *labels], settings)
    if settings.sheet is not None:
        raise ValueError("--sheet was given, but this is not an xlsx workbook")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old .xls or an encrypted workbook; save it as plain .xlsx")
    if data.startswith(b"PAR1") and b"\0" in data[:1000]:
        _refuse_no_header(settings, "Parquet")
        return parquet.read(data, names)
    notes: list[str] = []
    encoding = detect_encoding(data, settings.encoding, notes)
    if records.is_json(data, encoding):
        _refuse_no_header(settings, "JSON")
        cells = records.read(data.decode(encoding), names)
    else:
        is_plain = settings.decimal != "," and not settings.verbatim
        plain = [name for name in numbers if is_plain and name not in labels]
        cells = delimited.read(data, encoding, names, plain, has_header=not settings.no_header)
    cells.notes[:0] = notes
    return cells


def _refuse_no_header(settings: Settings, kind: str) -> None:
    if settings.no_header:
        raise ValueError(f"--no-header was given, but this is {kind}, which names its columns")
