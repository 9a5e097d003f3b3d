"""Choosing rows with --where. Numbers and dates are compared as the reader reads them."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl

from isobandit._reporting.units import DATE, Unit
from isobandit._support.frames import LAST_EXACT
from isobandit._support.inputs import Bools, Floats
from isobandit._support.text import plural
from isobandit.cli._reading import Settings
from isobandit.cli._tables import dates, header, quantities, words
from isobandit.cli._tables.cells import Cells
from isobandit.cli._tables.columns import read_quantities
from isobandit.cli._tables.conditions import Condition

_RANGES = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_DECIMAL = re.compile(r"[-+]?\d+(\.\d*)?")


def selected(
    cells: Cells, conditions: Sequence[Condition], numbers: Sequence[str], settings: Settings
) -> Cells:
    """`numbers` are the columns that are in use as numbers."""
    if not conditions:
        return cells
    size = cells.lines.size
    equalities: dict[tuple[str, str], list[Condition]] = {}
    for condition in conditions:
        if condition.relation not in _RANGES:
            equalities.setdefault((condition.column, condition.relation), []).append(condition)

    kept = np.ones(size, np.bool_)
    for (name, relation), alternatives in equalities.items():
        column = _Column(cells, name, settings, is_numbers=header.holds_all(numbers, [name]))
        matches = np.logical_or.reduce([column.equal_to(each) for each in alternatives])
        kept &= matches == (relation == "=")
        column.require_rows(kept)
    cells = cells.only(kept)
    # Ranges come last, as the rows that are gone may have held no numbers.
    for condition in (each for each in conditions if each.relation in _RANGES):
        column = _Column(cells, condition.column, settings, is_numbers=True)
        kept = column.within(condition)
        column.require_rows(kept)
        cells = cells.only(kept)
    cells.notes.append(f"--where keeps {cells.lines.size:,} of {size:,} rows")
    return cells


class _Reading(NamedTuple):
    values: Floats  # NaN for a blank.
    unit: Unit


class _Column:
    """It works on the distinct spellings of the cells."""

    def __init__(self, cells: Cells, name: str, settings: Settings, *, is_numbers: bool) -> None:
        self._cells = cells
        self._name = name
        self._settings = replace(settings, timeout=None, verbatim=True)
        self._is_numbers = is_numbers
        self._text = cells.spelt(name).fill_null("")
        self._firsts = self._text.arg_unique().to_numpy()
        self._distinct = self._text.gather(self._firsts)

    def require_rows(self, kept: Bools) -> None:
        # A table with no rows has its own error, which is not the condition's fault.
        if kept.size and not kept.any():
            held = self._distinct.sort().head(20).to_list()
            raise ValueError(f"--where leaves no row; {self._name!r} holds {held}")

    def equal_to(self, condition: Condition) -> Bools:
        """For each row. An exact spelling wins over another case, a pattern or an equal number."""
        value = condition.value
        is_exact = (self._distinct == value).to_numpy()
        is_equal = np.zeros_like(is_exact)
        with suppress(ValueError):  # Then the value is not a number, or not of the column's kind.
            wanted = self._read_value(value)
            is_equal = self._signs(self._lenient_reading, wanted, value) == 0
        if not is_exact.any():
            alike = header.matching(value, self._distinct.to_list())
            matches = self._rows(self._distinct.is_in(alike).to_numpy() | is_equal)
        elif self._is_numbers:
            matches = self._rows(is_exact | is_equal)
        else:
            matches = self._rows(is_exact)
            self._note_equal_numbers(condition, is_equal & ~is_exact)
        if condition.relation == "!=" and not matches.any():
            self._cells.notes.append(f"{condition} drops no row")
        return matches

    def within(self, condition: Condition) -> Bools:
        """For each row. A blank is in no range."""
        try:
            wanted = self._read_value(condition.value)
        except ValueError as error:
            cause = "; write it as yyyy-mm-dd" if "ambiguous" in str(error) else ""
            raise ValueError(f"{condition} needs one plain number or date{cause}") from None
        try:
            signs = self._signs(self._read(self._distinct), wanted, condition.value)
        except ValueError as error:
            raise ValueError(f"{condition}: {error}") from None
        return self._rows(_RANGES[condition.relation](signs, 0))

    def _rows(self, is_chosen: Bools) -> Bools:
        return np.asarray(self._text.is_in(self._distinct.filter(is_chosen).implode()).to_numpy())

    def _note_equal_numbers(self, condition: Condition, is_other: Bools) -> None:
        if rows := int(self._rows(is_other).sum()):
            spellings = ", ".join(map(repr, self._distinct.filter(is_other).head(3)))
            self._cells.notes.append(
                f"{condition} matches that spelling alone, and not {rows:,} {plural('row', rows)} "
                f"with an equal number: {spellings}"
            )

    def _read(self, text: pl.Series) -> _Reading:
        """As a context. Text that is as long as the distinct cells has their lines in an error."""
        filled = words.trimmed(text, words.MISSING_NUMBERS)
        lines = self._cells.lines[self._firsts]
        some = Cells({self._name: filled}, np.resize(lines, text.len()), {}, self._cells.delimiter)
        some.line_word = self._cells.line_word
        values, units = read_quantities(some, [self._name], [], self._settings)
        return _Reading(values[self._name], units[self._name])

    def _read_value(self, value: str) -> _Reading:
        reading = self._read(pl.Series([value]))
        if np.isnan(reading.values[0]):
            raise ValueError("it is a blank")
        return reading

    @cached_property
    def _lenient_reading(self) -> _Reading:
        """A cell that is no number or date just equals none."""
        with suppress(ValueError):
            return self._read(self._distinct)
        for is_a_value in dates.is_date, quantities.is_quantity:
            values = pl.Series([each if is_a_value(each) else "" for each in self._distinct])
            with suppress(ValueError):
                if (values != "").any():
                    return self._read(values)
        return _Reading(self._distinct.cast(pl.Float64, strict=False).to_numpy(), Unit())

    def _signs(self, column: _Reading, wanted: _Reading, value: str) -> Floats:
        """Of each distinct cell less the value, or NaN. A bare value has the column's unit."""
        if column.unit.is_time and not wanted.unit.is_time:
            wanted = _as_dates(wanted, value)
        elif wanted.unit.is_time and not column.unit.is_time:
            column = _as_dates(column, self._name)
        (number,) = wanted.values
        if wanted.unit.symbol and not wanted.unit.is_time:
            number = quantities.converted(number, wanted.unit.symbol, column.unit.symbol)
        signs = (column.values > number) - 1.0 * (column.values < number)
        signs[np.isnan(column.values)] = np.nan
        if abs(number) >= LAST_EXACT and _DECIMAL.fullmatch(value):  # Long ids share one float.
            for place in np.flatnonzero(signs == 0).tolist():
                if _DECIMAL.fullmatch(self._distinct[place]):
                    signs[place] = Decimal(self._distinct[place]).compare(Decimal(value))
        return np.asarray(signs)


def _as_dates(numbers: _Reading, name: str) -> _Reading:
    """For the side that is written as 20240301, where the other is plainly dates."""
    seconds = dates.from_digits(pl.Series(numbers.values, nan_to_null=True), least_distinct=1)
    if seconds is None:
        raise ValueError(f"a date cannot be compared with {name!r}")
    return _Reading(seconds.to_numpy(), DATE)
