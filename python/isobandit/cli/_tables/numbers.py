"""Reading cells as numbers or as arm names."""

from __future__ import annotations

from collections.abc import Sequence

import polars as pl

from isobandit.cli._tables.cells import Cells

_MISSING = ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"]
# "None" is a fair name for an arm, but not a number.
_MISSING_NUMBERS = [*_MISSING, "na", "NAN", "None", "none", "Null", "\\N"]
_SPACERS = " '\u2019\u00a0\u202f\u2009"
_OTHER_MARK = {".": ",", ",": "."}

# For a column such as 1,234 or 1.234 in a file that shows no other sign: the decimal mark to
# assume, by delimiter and mark. Other combinations are refused.
_CUSTOM = {(",", ","): ".", (";", ","): ",", ("\t", "."): ".", ("|", "."): ".", (None, "."): "."}


def parse_numbers(cells: Cells, names: Sequence[str], decimal: str | None) -> dict[str, pl.Series]:
    """Finite floats, and null for empty or NA cells."""
    columns = {}
    for name in names:
        text = _trimmed(cells.text[name], _MISSING_NUMBERS)
        values = text.cast(pl.Float64, strict=False)
        is_standard = decimal == "." or (decimal is None and cells.delimiter == ",")
        if not is_standard or values.null_count() > text.null_count():
            values = _parse_local(cells, name, text, decimal)
        if name in cells.stored:
            values = values.fill_null(cells.stored[name].cast(pl.Float64))
        values = values.fill_nan(None)
        if (row := _first(values.is_infinite())) is not None:
            raise ValueError(
                f"{cells.place(row, name)}: {text[row] or values[row]!r} is not finite"
            )
        columns[name] = values
    return columns


def parse_labels(cells: Cells, name: str) -> pl.Series:
    labels = _trimmed(cells.text[name], _MISSING)
    if name in cells.stored:
        spelt = cells.stored[name].cast(pl.String).str.replace(r"\.0$", "")
        labels = labels.fill_null(_trimmed(spelt, _MISSING))
    labels = labels.str.normalize("NFC")  # An accent may be stored with its letter or after it.
    distinct = labels.drop_nulls().unique().sort()
    bare = distinct.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"[\s.,;:_]", "")
    lookalikes = distinct.filter(bare.is_duplicated())
    if not lookalikes.is_empty():
        shown = ", ".join(map(repr, lookalikes[:6]))
        cells.notes.append(f"the arms {shown} are spelt almost alike, and were kept apart")
    return labels


def _parse_local(cells: Cells, name: str, text: pl.Series, decimal: str | None) -> pl.Series:
    """Numbers with thousands separators, a decimal comma, or a typographic minus."""
    readings = {mark: _read(text, mark) for mark in ([decimal] if decimal else ".,")}
    failures = {
        mark: _first(text.is_not_null() & read.is_null()) for mark, read in readings.items()
    }
    marks = [mark for mark, row in failures.items() if row is None]
    if not marks:
        raise _not_a_number(cells, name, text, readings, decimal)
    if len(marks) == 1 or (row := _first(readings["."] != readings[","])) is None:
        return readings[marks[0]]

    if mark := _mark_elsewhere(cells):
        return readings[mark]
    doubt = (
        f"{cells.place(row, name)}: {text[row]!r} could be "
        f"{readings['.'][row]:.15g} or {readings[','][row]:.15g}"
    )
    mark = _CUSTOM.get((cells.delimiter, "," if "," in text[row] else "."))
    if mark is None:
        raise ValueError(f"{doubt}; say which with --decimal . or --decimal ,")
    cells.notes.append(f"{doubt}, and was read as {readings[mark][row]:.15g} (see --decimal)")
    return readings[mark]


def _read(text: pl.Series, mark: str) -> pl.Series:
    """The numbers under one decimal mark, and null where a cell breaks its rules."""
    separator = f"[{_OTHER_MARK[mark]}{_SPACERS}]"
    thousands = rf"[1-9][0-9]{{0,2}}(?:{separator}[0-9]{{3}})+"
    lakhs = rf"[1-9][0-9]?(?:{separator}[0-9]{{2}})+{separator}[0-9]{{3}}"
    digits = rf"(?:(?:[0-9]+|{thousands}|{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)"
    pattern = rf"^[-+]?(?:{digits}(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity))$"
    cell = pl.first().str.replace_all("\u2212", "-", literal=True)
    plain = cell.str.replace_all(separator, "").str.replace(",", ".", literal=True)
    number = pl.when(cell.str.contains(pattern)).then(plain.cast(pl.Float64, strict=False))
    return text.to_frame().select(number).to_series()


def _mark_elsewhere(cells: Cells) -> str | None:
    """The decimal mark, if other cells of the file fit one mark only."""
    text = _trimmed(
        pl.concat([*cells.text.values(), pl.Series(cells.neighbours, dtype=pl.String)]), [""]
    )
    point, comma = _read(text, ".").is_not_null(), _read(text, ",").is_not_null()
    marks = [mark for mark, only in [(".", point & ~comma), (",", comma & ~point)] if only.any()]
    return marks[0] if len(marks) == 1 else None


def _not_a_number(
    cells: Cells, name: str, text: pl.Series, readings: dict[str, pl.Series], decimal: str | None
) -> ValueError:
    unread = [text.is_not_null() & reading.is_null() for reading in readings.values()]
    if (row := _first(unread[0] & unread[-1])) is not None:
        rule = f" with the decimal mark {decimal!r}" if decimal else ""
        return ValueError(f"{cells.place(row, name)}: {text[row][:60]!r} is not a number{rule}")
    earlier, later = sorted(int(each.arg_true()[0]) for each in unread)
    return ValueError(
        f"{cells.place(later, name)}: {text[later]!r} and the earlier {text[earlier]!r} "
        "mix decimal points and decimal commas"
    )


def _trimmed(text: pl.Series, missing: list[str]) -> pl.Series:
    cell = pl.first().str.strip_chars()
    return text.to_frame().select(pl.when(~cell.is_in(missing)).then(cell)).to_series()


def _first(flags: pl.Series) -> int | None:
    rows = flags.arg_true()
    return None if rows.is_empty() else int(rows[0])
