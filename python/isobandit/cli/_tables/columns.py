"""Typed columns: the context, the responses, and names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from isobandit._reporting.units import DATE, Unit
from isobandit._support.frames import LAST_EXACT, merged_integers
from isobandit._support.inputs import Bools, Floats
from isobandit.cli._reading import Settings
from isobandit.cli._tables import dates, quantities, words
from isobandit.cli._tables.cells import Cells, Warned, evaluate, first_row, in_slices, reaches
from isobandit.cli._tables.numbers import parse_numbers

_PLAIN = "^[-+\u2212]?[0-9.,'\u2019 \u00a0\u202f\u2009]*(?:[eE][-+]?[0-9]+)?$"


def read_quantities(
    cells: Cells, contexts: Sequence[str], responses: Sequence[str], settings: Settings
) -> tuple[dict[str, Floats], dict[str, Unit]]:
    """Finite floats, and NaN for blanks. Each context has a unit of its own."""
    names = [*contexts, *responses]
    missing = [""] if settings.verbatim else words.MISSING_NUMBERS
    texts = {name: words.trimmed(cells.text[name], missing) for name in names}
    values: dict[str, pl.Series] = {}
    units: dict[str, Unit] = {}
    for name in contexts:
        if dates.holds_dates(texts[name]):
            values[name], units[name] = _dates(cells, name, texts.pop(name), settings)
    for name in responses:
        texts[name] = _without_timeouts(cells, name, texts[name], settings)

    numbers, marks = _numbers(cells, texts, responses, settings)
    alone = [[name] for name in contexts if name in numbers]
    for group in [*alone, responses]:
        marked = {name: marks[name] for name in group if name in marks}
        scaled, unit = quantities.in_one_unit(cells, {n: numbers[n] for n in group}, marked)
        values |= scaled
        units |= dict.fromkeys(group, unit)

    for name in contexts:
        if _do_integers_merge(cells, name, values[name]):
            cells.notes.append(Warned(*merged_integers(f"column {name!r}")[:2]))
    if not settings.verbatim:
        for name in contexts:
            if not units[name].symbol and (days := dates.from_digits(values[name])) is not None:
                values[name] = days
                units[name] = DATE
                cells.notes.append(
                    f"column {name!r} was read as yyyymmdd; --verbatim reads numbers"
                )
    if settings.timeout is not None:
        for name in responses:
            _require_limit_reached(cells, name, values[name], settings.timeout)
    arrays = {name: np.asarray(values[name].to_numpy()) for name in names}
    return arrays, {name: units[name] for name in arrays}


def read_labels(cells: Cells, name: str, is_data: Bools, verbatim: bool) -> NDArray[Any]:
    text = cells.spelt(name).str.normalize("NFC")  # An accent may be stored apart from its letter.
    labels = words.trimmed(text, [""] if verbatim else words.MISSING)
    if not verbatim and (text == "NA").any() and labels.str.contains("^[A-Z]{2,5}$").all():
        labels = labels.zip_with(text != "NA", text)
        cells.notes.append(
            f"in {name!r}, 'NA' was kept as a code like the others; --where '{name}!=NA' drops it"
        )
    distinct = labels.filter(is_data).drop_nulls().unique().sort()
    lower = pl.first().str.normalize("NFKC").str.to_lowercase()
    number = (lower.str.replace(",", ".").cast(pl.Float64, strict=False) + 0.0).cast(pl.String)
    # Punctuation between digits tells 1.5 from 15; elsewhere it tells little.
    bare = lower.str.replace_all(r"(\d)[.,](\d)", "${1}·${2}").str.replace_all(r"[\s.,;:_]", "")
    lookalikes = distinct.filter(evaluate(distinct, pl.coalesce(number, bare)).is_duplicated())
    if not lookalikes.is_empty():
        shown = ", ".join(map(repr, lookalikes[:6]))
        cells.notes.append(f"in {name!r}, {shown} are spelt almost alike, and were kept apart")
    return np.asarray(labels.to_numpy(), dtype=object)


def _numbers(
    cells: Cells, texts: Mapping[str, pl.Series], responses: Sequence[str], settings: Settings
) -> tuple[dict[str, pl.Series], dict[str, pl.Series]]:
    """Each column's numbers, and each cell's unit for the columns in which some cell has one."""
    parts = {name: _parted(cells, name, text) for name, text in texts.items()}
    digits = {name: texts[name] if part is None else part["number"] for name, part in parts.items()}
    numbers = {}
    marks = {}
    for name, column in parse_numbers(cells, digits, settings.decimal).items():
        if (part := parts[name]) is not None:
            column = column.fill_null(part["seconds"])
            if (part["unit"] != "").any():
                marks[name] = part["unit"]
        if settings.verbatim and (row := first_row(column.is_nan())) is not None:
            raise ValueError(f"{cells.place(row, name)}: {texts[name][row]!r} is not a number")
        if name in cells.stored:
            stored = cells.stored[name].cast(pl.Float64)
            column = stored if column.null_count() == column.len() else column.fill_null(stored)
        if column.is_nan().any():
            column = column.fill_nan(None)
        numbers[name] = _finite(cells, name, column, name in responses, settings)
    return numbers, marks


def _do_integers_merge(cells: Cells, name: str, values: pl.Series) -> bool:
    if not reaches(values, LAST_EXACT):
        return False
    is_long = (values.abs() >= LAST_EXACT).fill_null(False)
    digits = cells.spelt(name).filter(is_long)
    is_whole = digits.str.contains(r"^-?[1-9]\d*$")
    return digits.filter(is_whole).n_unique() > values.filter(is_long).filter(is_whole).n_unique()


def _dates(cells: Cells, name: str, text: pl.Series, settings: Settings) -> tuple[pl.Series, Unit]:
    if name in cells.stored and (row := first_row(cells.stored[name].is_not_null())) is not None:
        raise ValueError(f"{cells.place(row, name)} holds a number among dates")
    return dates.parse_dates(cells, name, text, settings.dates)


def _without_timeouts(cells: Cells, name: str, text: pl.Series, settings: Settings) -> pl.Series:
    """A timeout becomes its limit, as in ">60", or else a blank for the command to fill."""
    is_timeout = text.str.contains(words.TIMEOUT)
    if (row := first_row(is_timeout)) is None:
        return text
    if settings.timeout is None:
        raise _timeout_error(cells, row, name, text[row], settings)
    return evaluate(
        text, pl.when(is_timeout).then(pl.first().str.extract(words.AT_LEAST)).otherwise(pl.first())
    )


def _require_limit_reached(cells: Cells, name: str, values: pl.Series, timeout: float) -> None:
    """To count ">60" as 600 would claim more than is known."""
    text = cells.text[name].str.strip_chars()
    if (row := first_row(text.str.contains(words.TIMEOUT) & (values < timeout))) is not None:
        raise ValueError(
            f"{cells.place(row, name)}: {text[row][:60]!r} stopped short of --timeout "
            f"{timeout:.15g}; "
            f"give --timeout {values[row]:.15g}, or less, so that every run is cut at one limit"
        )


def _timeout_error(cells: Cells, row: int, name: str, cell: str, settings: Settings) -> ValueError:
    kind = "finite" if "inf" in cell.lower() else "a number"
    way_out = "give the time limit with --timeout VALUE"
    if not settings.takes_timeout:
        way_out = "write a number above every forecast in its place"
    return ValueError(
        f"{cells.place(row, name)}: {cell[:60]!r} is not {kind}; if it marks a run that did not "
        f"finish, {way_out}"
    )


def _parted(cells: Cells, name: str, text: pl.Series) -> pl.DataFrame | None:
    """As `quantities.split_units`, or None for a column of plain digits."""
    if text.str.contains(_PLAIN).all():
        return None
    truth = pl.first().str.to_lowercase()
    truth = truth.replace_strict(words.TRUTHS, default=None, return_dtype=pl.String)
    truths = in_slices(lambda some: evaluate(some, truth), text)
    if truths.is_not_null().any() and (truths.is_not_null() | text.is_in(["0", "1"])).all():
        example = text[first_row(truths.is_not_null()) or 0]
        cells.notes.append(
            f"in {name!r}, words such as {example!r} were read as 1 for yes, 0 for no"
        )
        text = truths.fill_null(text)
    return in_slices(quantities.split_units, text)


def _finite(
    cells: Cells, name: str, column: pl.Series, is_response: bool, settings: Settings
) -> pl.Series:
    if not reaches(column, np.inf):
        return column
    if is_response and (row := first_row(column == np.inf)) is not None:
        if settings.timeout is None:
            raise _timeout_error(cells, row, name, "inf", settings)
        column = column.replace(np.inf, None)
    if (row := first_row(column.is_infinite())) is not None:
        raise ValueError(f"{cells.place(row, name)}: {str(column[row])!r} is not finite")
    return column
