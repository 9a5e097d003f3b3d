"""Parting a cell's number from its unit, and bringing several units to one."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import polars as pl

from isobandit._reporting.units import Unit
from isobandit._support.inputs import Floats
from isobandit.cli._tables.cells import Cells, first_row

_SIGNS = "$€£¥₹₩₽₺₪฿₫₴₦"
_CODES = "USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|ZAR|KRW|kr\\.?|zł|Kč"
_MONEY = rf"[A-Z]{{0,2}}[{_SIGNS}]|{_CODES}"
_DIGITS = "[0-9.,](?:[0-9.,'\u2019 \u00a0\u202f\u2009]*[0-9.,])?(?:[eE][-+]?[0-9]+)?"
_SIGN = "[-+\u2212]"
_QUANTITY = (
    rf"^(?P<open>\()?(?P<sign>{_SIGN})?\s*(?P<before>{_MONEY})?\s*(?P<inner>\(|{_SIGN})?"
    rf"(?P<digits>{_DIGITS})(?P<shut>\))?\s*"
    rf"(?P<after>{_MONEY}|(?:[kKMGBT] )?[%‰°]?[^\W\d_]{{0,12}}(?:/[^\W\d_]+)?)"
    r"(?P<close>\))?$"
)
_SECONDS = r"(?P<s>\d+(?:[.,]\d+)?)"
_CLOCKS = [
    r"^(?:(?P<d>\d+)-)?(?:(?P<h>\d+):)?(?P<m>\d+):(?P<s>[0-5]\d[.,]\d+)$",
    rf"^(?:(?P<d>\d+) days?,? )?(?P<h>\d+):(?P<m>[0-5]\d):{_SECONDS}$",
    rf"^(?:(?P<d>\d+) ?d ?)?(?:(?P<h>\d+) ?h ?)?(?:(?P<m>\d+) ?m(?:in)? ?)?(?:{_SECONDS} ?s)?$",
]
_TIME = {
    1e-9: "ns",
    1e-6: "us µs μs usec",
    1e-3: "ms msec millisecond milliseconds",
    1: "s sec secs second seconds",
    60: "min mins minute minutes",
    3600: "h hr hrs hour hours",
    86400: "d day days",
}
# For each unit that can be converted: the unit to convert to, and the factor.
_CONVERSIONS = {name: ("s", factor) for factor, names in _TIME.items() for name in names.split()}
_CONVERSIONS |= {f"{prefix}B": ("B", 1000**i) for i, prefix in enumerate(["", *"kMGT"])}
_CONVERSIONS |= {f"{prefix}iB": ("B", 1024**i) for i, prefix in enumerate("KMGT", 1)}
_SAME_MONEY = {"EUR": "€", "GBP": "£", "INR": "₹"}
MULTIPLES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9, "B": 1e9, "T": 1e12}
_NOTHING = rf"^(?:({_MONEY})\s*-|-\s*({_MONEY}))$"  # How accountants write 0.


def is_unit(text: str) -> bool:
    return text.removesuffix("/op") in _CONVERSIONS


def is_quantity(text: str) -> bool:
    has_digit = any(c.isdigit() for c in text)
    forms = [_QUANTITY, *_CLOCKS, r"\d+:\d\d"] if has_digit else [_NOTHING]
    return any(re.match(form, text) for form in forms)


def split_units(text: pl.Series) -> pl.DataFrame:
    """The columns `number`, as text; `seconds`, for a clock; and `unit`, or "".

    A cell of no known form stays whole in `number`, to be refused as it was written.
    """
    cell = pl.col("cell")
    part = pl.col("parts").struct.field
    frame = (
        text.str.replace(_NOTHING, "${1}0${2}")
        .to_frame("cell")
        .with_columns(parts=cell.str.extract_groups(_QUANTITY))
    )
    # Accountants put a loss in brackets.
    opens = part("open").is_not_null() | (part("inner") == "(").fill_null(False)
    closes = part("shut").is_not_null() | part("close").is_not_null()
    sign = (
        pl.when(opens)
        .then(pl.lit("-"))
        .otherwise(pl.coalesce(part("sign"), part("inner"), pl.lit("")))
    )
    is_known = part("digits").is_not_null() & (opens == closes)
    is_known &= part("sign").is_null() | (part("inner").is_null() & ~opens)
    frame = frame.select(
        cell,
        number=pl.when(is_known).then(sign + part("digits")).otherwise(cell),
        unit=pl.when(is_known).then(part("before").fill_null("") + part("after").fill_null("")),
    )
    seconds = pl.lit(None, dtype=pl.Float64)
    if frame["unit"].null_count() > text.null_count():
        seconds = pl.when(pl.col("unit").is_null()).then(pl.coalesce(map(_clock_seconds, _CLOCKS)))
    is_clock = pl.col("seconds").is_not_null()
    return frame.with_columns(seconds=seconds).select(
        "seconds",
        number=pl.when(~is_clock).then("number"),
        unit=pl.when(is_clock).then(pl.lit("s")).otherwise(pl.col("unit").replace(_SAME_MONEY)),
    )


def in_one_unit(
    cells: Cells, values: Mapping[str, pl.Series], units: Mapping[str, pl.Series]
) -> tuple[dict[str, pl.Series], Unit]:
    """Columns that are compared with each other. `units` has those with a unit in some cell."""
    places = {  # The first cell with each unit.
        unit: (first_row(column == unit) or 0, name)
        for name, column in reversed(list(units.items()))
        for unit in column.drop_nulls().unique(maintain_order=True).head(50)
        if unit
    }
    if not places:
        return dict(values), Unit()
    has_bare = any(((units[name] == "") & (values[name] != 0)).any() for name in units)
    conversions = _conversions([*places], has_bare)
    first, *rest = places
    if clash := next((u for u in rest if conversions[u][0] != conversions[first][0]), None):
        kind = "currencies" if _is_money(first) and _is_money(clash) else "units"
        raise ValueError(
            f"{cells.place(*places[clash])} is in {clash!r}, but {cells.place(*places[first])} is "
            f"in {first!r}: mixed {kind} cannot be compared, so convert them to one"
        )
    base = conversions[first][0]
    if base and not _is_money(base):
        _require_unit_everywhere(cells, values, units, places[first], first)

    names = " and ".join(map(repr, units))
    if len({factor for _, factor in conversions.values()}) == 1 and (base == first or not has_bare):
        cells.notes.append(f"{names} {'is' if len(units) == 1 else 'are'} read in {_spelt(first)}")
        return dict(values), Unit(first, is_prefix=first[-1] in _SIGNS)
    cells.notes.append(f"converted {', '.join(places)} in {names} to {_spelt(base)}")
    factors = {unit: float(factor) for unit, (_, factor) in conversions.items()}
    scales = {
        n: u.replace_strict(factors, default=1.0, return_dtype=pl.Float64) for n, u in units.items()
    }
    scaled = {name: _scaled(column, scales.get(name)) for name, column in values.items()}
    return scaled, Unit(base, is_prefix=base.endswith(tuple(_SIGNS)))


def converted(number: float, unit: str, wanted: str) -> float:
    """`wanted` may be "", for plain numbers."""
    conversions = _conversions([unit, wanted], has_bare=not wanted)
    base, factor = conversions[unit]
    wanted_base, wanted_factor = conversions[wanted]
    if base != wanted_base:
        raise ValueError(f"the column is not in {unit!r}")
    return float(without_rounding_noise(np.array([number * factor / wanted_factor]))[0])


def without_rounding_noise(values: Floats) -> Floats:
    """After a change of unit: the decimal of 15 digits, if only rounding parts a value from it.

    So 4.1M is a whole number, and 4.1 ms is the same as 0.0041 s.
    """
    with np.errstate(all="ignore"):
        places = 14 - np.floor(np.log10(np.abs(values)))
        power = 10.0 ** np.clip(places, 0, 22)  # These powers are exact.
        plain = np.round(values * power) / power
        is_noise = np.abs(plain - values) <= 2 * np.spacing(np.abs(values))
    return np.where(is_noise & (places >= 0), plain, values)


def _conversions(units: list[str], has_bare: bool) -> dict[str, tuple[str, float]]:
    """Letters such as K and M are multiples where cells differ in them. B is one only beside M."""
    found = {unit: _CONVERSIONS.get(unit, (unit, 1.0)) for unit in units}
    forms = [re.fullmatch(rf"({_MONEY})?([kKMGBT])(?: (.+))?", unit) for unit in units]
    is_size = "B" in units and ("G" in units or "M" not in units)
    if is_size or not (has_bare or len(units) > 1):
        return found
    return found | {m[0]: (m[1] or m[3] or "", MULTIPLES[m[2]]) for m in forms if m}


def _scaled(values: pl.Series, factors: pl.Series | None) -> pl.Series:
    if factors is None:
        return values
    # Dividing by a whole number rounds once, which suits even numbers with all their digits.
    scaled = (values * factors).zip_with(factors >= 1, values / (1 / factors).round())
    plain = pl.Series(without_rounding_noise(scaled.to_numpy()), nan_to_null=True)
    return values.zip_with((factors == 1).fill_null(True), plain)


def _require_unit_everywhere(
    cells: Cells,
    values: Mapping[str, pl.Series],
    units: Mapping[str, pl.Series],
    example: tuple[int, str],
    unit: str,
) -> None:
    """Beside 12% or 12 ms, a bare 0.5 could mean two things."""
    for name, column in values.items():
        is_bare = (column != 0) & (units[name].fill_null("") == "" if name in units else True)
        if (row := first_row(is_bare)) is not None:
            text = cells.text[example[1]][example[0]].strip()
            raise ValueError(
                f"{cells.place(*example)}: {text[:60]!r} is not a number like that of "
                f"{cells.place(row, name)}; give every cell a unit, such as {unit!r}, or none"
            )


def _clock_seconds(form: str) -> pl.Expr:
    parts = pl.col("cell").str.extract_groups(form).struct
    d, h, m, s = (parts.field(name).str.replace(",", ".").cast(pl.Float64) for name in "dhms")
    total = sum(size * part.fill_null(0) for size, part in [(86400, d), (3600, h), (60, m), (1, s)])
    return pl.when(pl.coalesce(d, h, m, s).is_not_null()).then(total)


def _is_money(unit: str) -> bool:
    return bool(re.fullmatch(_MONEY, unit))


def _spelt(unit: str) -> str:
    plain = "plain numbers (K is a thousand, M a million, and B or G a billion)"
    return {"s": "seconds (s)", "B": "bytes (B)", "%": "per cent (%)", "": plain}.get(unit, unit)
