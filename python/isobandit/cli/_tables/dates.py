"""Reading cells as dates and timestamps, in seconds since 1970."""

from __future__ import annotations

import re

import polars as pl

from isobandit._reporting.units import DATE, DAY, TIMESTAMP, Unit
from isobandit.cli._tables.cells import Cells, evaluate, first_row, in_slices

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_CLOCK = r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?"
_ZONE = r"(?: ?(?:z|utc|[-+]\d\d(?::?\d\d)?))"
_EITHER_WAY = r"\d{1,2}[-/.]\d{1,2}[-/.](?:\d{4}|\d\d)"  # Day or month first.
# Each shape, with the format that reads it once every separator is a space.
_SHAPES = {
    r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}": "%Y %m %d",
    rf"\d{{1,2}}[-. ]+{_MONTH}[-, ]+\d{{4}}": "%d %B %Y",
    rf"\d{{1,2}}[-. ]+{_MONTH}[-, ]+\d\d": "%d %B %y",
    rf"{_MONTH} \d{{1,2}},? \d{{4}}": "%B %d %Y",
    r"\d{4}[-/]\d\d": "%Y %m",
    r"\d{1,2}[-/]\d{4}|\d\d\.\d{4}": "%m %Y",
    rf"{_MONTH}[- ]\d{{4}}": "%B %Y",
}
_STAMP = (
    rf"(?i)^(?P<day>{'|'.join([_EITHER_WAY, *_SHAPES])})"
    rf"(?:(?:T|,? +)(?P<clock>{_CLOCK})(?P<zone>{_ZONE})?)?$"
)
_SHORT_YEAR = r"^\d\d?\D+(?:\d\d?|[A-Za-z]+)\D+\d\d$"
_MONTH_AND_YEAR = r"^(?:0[1-9]|1[0-2])\.(?:19|20)\d\d$"


def is_date(text: str) -> bool:
    return bool(re.match(_STAMP, text))


def could_be_month(text: str) -> bool:
    """Such as 01.2024, which is also a number."""
    return bool(re.match(_MONTH_AND_YEAR, text.strip()))


def holds_dates(text: pl.Series) -> bool:
    """Whether its first cell is a date, and could not as well be a number."""
    filled = text.drop_nulls()
    if filled.is_empty() or not is_date(filled[0]):
        return False
    if not re.fullmatch(r"\d+\.\d+", filled[0]):
        return True
    return bool(filled.str.contains(_MONTH_AND_YEAR).all() and filled.str.starts_with("0").any())


def from_digits(numbers: pl.Series, least_distinct: int = 3) -> pl.Series | None:
    """If there are several, and each is a date such as 20240301."""
    if not numbers.is_between(1950_01_01, 2099_12_31).all():
        return None
    if not (numbers % 1 == 0).all() or numbers.n_unique() < least_distinct:
        return None
    days = numbers.cast(pl.Int64).cast(pl.String).str.to_date("%Y%m%d", strict=False)
    return days.to_physical() * float(DAY) if days.null_count() == numbers.null_count() else None


def parse_dates(
    cells: Cells, name: str, text: pl.Series, order: str | None
) -> tuple[pl.Series, Unit]:
    parts = in_slices(lambda some: some.str.extract_groups(_STAMP).struct.unnest(), text)
    days, how = _days(cells, name, parts["day"], order)
    clock = in_slices(_seconds, parts["clock"])
    seconds = days * float(DAY) + clock.fill_null(0) - in_slices(_offsets, parts["zone"])
    unread = text.is_not_null() & (
        seconds.is_null() | (parts["clock"].is_not_null() & clock.is_null())
    )
    if (row := first_row(unread)) is not None:
        raise ValueError(f"{cells.place(row, name)}: {text[row][:60]!r} is not a date{how}")
    has_zone = parts["zone"].is_not_null()
    if has_zone.any() and (row := first_row(text.is_not_null() & ~has_zone)) is not None:
        raise ValueError(f"{cells.place(row, name)}: {text[row]!r} has no time zone, but others do")
    unit = TIMESTAMP if (seconds % DAY != 0).any() else DATE
    kind = "dates" if unit is DATE else "timestamps"
    cells.notes.append(
        f"column {name!r} was read as {kind}{how}{', in UTC' if has_zone.any() else ''}"
    )
    if (is_short := parts["day"].str.contains(_SHORT_YEAR)).any():
        years = days.filter(is_short).cast(pl.Date).dt.year()
        cells.notes.append(
            f"in {name!r}, years of two digits were read as {years.min()!s} to {years.max()!s}, "
            "with 70 to 99 before 2000; if that is the wrong century, write them in full"
        )
    return seconds, unit


def _days(cells: Cells, name: str, text: pl.Series, order: str | None) -> tuple[pl.Series, str]:
    """Days since 1970, and the words for the order in which they were read."""
    distinct = text.drop_nulls().unique()
    by_order = {each: _read_days(distinct, each) for each in ([order] if order else ["dmy", "mdy"])}
    chosen = min(by_order, key=lambda each: by_order[each].null_count())
    either_way = distinct.filter(distinct.str.contains(f"^{_EITHER_WAY}$"))
    do_both_fit = not order and not any(days.has_nulls() for days in by_order.values())
    has_points = either_way.str.contains(".", literal=True).all()  # Then the day is first.
    if do_both_fit and not has_points and (by_order["dmy"] != by_order["mdy"]).any():
        ambiguous = distinct.filter(by_order["dmy"] != by_order["mdy"])
        row = first_row(text.is_in(ambiguous.to_list())) or 0
        raise ValueError(
            f"{cells.place(row, name)}: {text[row]!r} is ambiguous, as no cell shows whether the "
            "day or the month comes first; say which with --dates dmy or --dates mdy"
        )
    days = text.replace_strict(distinct, by_order[chosen], default=None, return_dtype=pl.Int32)
    first = "day" if chosen == "dmy" else "month"
    return days, f" with the {first} first (see --dates)" if either_way.len() else ""


def _read_days(text: pl.Series, order: str) -> pl.Series:
    start = "%d %m" if order == "dmy" else "%m %d"
    shapes = {
        r"\d\d?\D\d\d?\D\d{4}": f"{start} %Y",
        r"\d\d?\D\d\d?\D\d\d": f"{start} %y",
        **_SHAPES,
    }
    spaced = pl.first().str.replace_all(r"[-/., ]+", " ").str.replace(r"(?i)\bsept\b", "sep")
    readings = [
        (spaced if "%d" in form else spaced + " 1").str.to_date(
            form if "%d" in form else f"{form} %d", strict=False
        )
        for form in shapes.values()
    ]
    matches = [pl.first().str.contains(f"(?i)^(?:{shape})$") for shape in shapes]
    days = pl.coalesce(
        pl.when(match).then(day) for match, day in zip(matches, readings, strict=True)
    )
    return evaluate(text, days.to_physical())


def _seconds(clock: pl.Series) -> pl.Series:
    """Since midnight, and null for a time that there is not."""
    parts = clock.str.extract_groups(r"(?i)(\d+):(\d+)(?::([\d.,]+))? ?([ap])?").struct.unnest()
    hours, minutes, seconds = (pl.nth(i).str.replace(",", ".").cast(pl.Float64) for i in range(3))
    half = pl.nth(3).str.to_lowercase()
    is_valid = (
        (minutes < 60)
        & (seconds.fill_null(0) < 61)
        & (hours <= pl.when(half.is_null()).then(24).otherwise(12))
    )
    hours = pl.when(half.is_null()).then(hours).otherwise(hours % 12 + 12 * (half == "p"))
    total = 3600 * hours + 60 * minutes + seconds.fill_null(0)
    return parts.select(pl.when(is_valid).then(total)).to_series()


def _offsets(zone: pl.Series) -> pl.Series:
    parts = zone.str.extract_groups(r"([-+])(\d\d):?(\d\d)?").struct.unnest()
    sign = pl.nth(0)
    hours = pl.nth(1).cast(pl.Int32)
    minutes = pl.nth(2).cast(pl.Int32)
    size = 3600 * hours + 60 * minutes.fill_null(0)
    return parts.select(pl.when(sign == "-").then(-size).otherwise(size).fill_null(0)).to_series()
