"""Reading digits, with either decimal mark and any thousands separator."""

from __future__ import annotations

import re
from collections.abc import Mapping

import polars as pl

from isobandit.cli._tables import dates
from isobandit.cli._tables.cells import Cells, evaluate, first_row, in_slices

_SPACERS = " '\u2019\u00a0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}

# For 1,234 or 1.234, where no column in use shows the decimal mark: the one to assume, by
# delimiter and by the mark that is seen.
_CUSTOM = {(",", ","): ".", (";", ","): ","} | {(d, "."): "." for d in (",", "\t", "|", " ", None)}


def parse_numbers(
    cells: Cells, texts: Mapping[str, pl.Series], decimal: str | None
) -> dict[str, pl.Series]:
    """Floats, and null for null. Each column has one decimal mark."""
    readings = {name: _readings(cells, name, text, decimal) for name, text in texts.items()}
    shown = {mark for each in readings.values() if len(each) == 1 for mark in each}
    return {
        name: _settled(cells, name, texts[name], each, shown) for name, each in readings.items()
    }


def _readings(
    cells: Cells, name: str, text: pl.Series, decimal: str | None
) -> dict[str, pl.Series]:
    """The column under each decimal mark that fits all its cells."""
    plain = text.cast(pl.Float64, strict=False)
    if plain.null_count() == text.null_count() and decimal != ",":
        if not text.str.contains(".", literal=True).any():
            return {".": plain, ",": plain}
        if (
            decimal
            or _read(text.filter(text.str.contains(".", literal=True)).head(50), ",").has_nulls()
        ):
            return {".": plain}
    readings = {mark: _read(text, mark) for mark in ([decimal] if decimal else ".,")}
    fitting = {m: read for m, read in readings.items() if read.null_count() == text.null_count()}
    if not fitting:
        raise _not_a_number(cells, name, text, readings, decimal)
    return fitting


def _settled(
    cells: Cells, name: str, text: pl.Series, readings: dict[str, pl.Series], shown: set[str]
) -> pl.Series:
    """`shown` holds the marks that are certain in some column in use."""
    if len(readings) == 1 or readings["."] is readings[","]:
        return next(iter(readings.values()))
    if (row := first_row(readings["."] != readings[","])) is None:
        return readings["."]
    seen = "," if "," in text[row] else "."
    custom = _CUSTOM.get((cells.delimiter, seen))
    if cells.delimiter == "," and seen == "." and shown != {","}:
        return readings["."]
    if len(shown) == 1:
        mark = next(iter(shown))
        reason = ", like the other columns in use"
        if custom in (None, mark):
            return readings[mark]
    elif custom is not None:
        mark = custom
        reason = ""
    else:
        mark = _mark_of_unused_cells(cells)
        reason = ", like the columns that are not in use"
    ambiguity = (
        f"{cells.place(row, name)}: {text[row]!r} could be "
        f"{readings['.'][row]:.15g} or {readings[','][row]:.15g}"
    )
    if not mark:
        raise ValueError(f"{ambiguity}; say which with --decimal . or --decimal ,")
    cells.notes.append(
        f"{ambiguity}, and was read as {readings[mark][row]:.15g}{reason} (see --decimal)"
    )
    return readings[mark]


def _read(text: pl.Series, mark: str) -> pl.Series:
    """The numbers under one decimal mark, and null where a cell breaks its rules."""
    separator = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
    thousands = rf"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:{separator}[0-9]{{2}})+{separator}[0-9]{{3}}"
    digits = rf"(?:(?:[0-9]+|{thousands}|{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    pattern = rf"^[-+]?(?:{digits}(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity|nan))$"
    cell = pl.first().str.replace_all("\u2212", "-", literal=True)
    plain = cell.str.replace_all(separator, "").str.replace(",", ".", literal=True)
    number = pl.when(cell.str.contains(pattern)).then(plain.cast(pl.Float64, strict=False))
    return in_slices(lambda some: evaluate(some, number), text)


def _mark_of_unused_cells(cells: Cells) -> str:
    """The decimal mark, if they fit only one, and otherwise ""."""
    others = [
        cell for row in cells.others.values() for cell in row if not dates.could_be_month(cell)
    ]
    text = pl.Series(others, dtype=pl.String)
    point = _read(text, ".").is_not_null()
    comma = _read(text, ",").is_not_null()
    marks = [mark for mark, only in [(".", point & ~comma), (",", comma & ~point)] if only.any()]
    return marks[0] if len(marks) == 1 else ""


def _not_a_number(
    cells: Cells, name: str, text: pl.Series, readings: dict[str, pl.Series], decimal: str | None
) -> ValueError:
    unread = [text.is_not_null() & reading.is_null() for reading in readings.values()]
    if (row := first_row(unread[0] & unread[-1])) is not None:
        cell = cells.text[name][row].strip()
        cause = f" with the decimal mark {decimal!r}" if decimal else ""
        if re.fullmatch(r"\d+:\d\d", cell):
            cause = ": it could be in hours or in minutes, so write it as h:mm:ss"
        elif dates.is_date(cell):
            cause = "; dates are read only as the context, and only if all its cells are dates"
        return ValueError(f"{cells.place(row, name)}: {cell[:60]!r} is not a number{cause}")
    earlier, later = sorted(int(each.arg_true()[0]) for each in unread)
    return ValueError(
        f"{cells.place(later, name)}: {text[later]!r} and the earlier {text[earlier]!r} "
        "mix decimal points and decimal commas"
    )
