"""An outcome with two values, as 1 for the one that was forecast and 0 for the other."""

from __future__ import annotations

import polars as pl

from isobandit.cli._reading import Settings
from isobandit.cli._tables import header, quantities, words
from isobandit.cli._tables.cells import Cells, no_text

_SAMPLED = 1000


def recode(cells: Cells, name: str, settings: Settings) -> None:
    """It leaves alone what reads as shares already, such as 0 and 1, or yes and no."""
    positive = settings.positive
    start = cells.stored.get(name, cells.text[name]).head(_SAMPLED)
    if positive is None and start.n_unique() > len(words.MISSING):
        return
    missing = [""] if settings.verbatim else words.MISSING
    text = words.trimmed(cells.spelt(name), missing)
    spellings = text.drop_nulls().unique().sort().to_list()
    values = {spelling: _value_of(spelling) for spelling in spellings}
    distinct = set(values.values())
    held = ", ".join(map(repr, spellings[:6]))
    if positive is None:
        if len(distinct) != 2 or all(map(_is_a_share, spellings)):
            return
        if distinct != {-1, 1} or settings.verbatim:
            raise ValueError(
                f"{name!r} holds {held}; say which of them was forecast with --positive LABEL, or "
                "for forecasts of a quantile give --tau"
            )
        positive = "1"
    elif len(distinct) > 2:
        raise ValueError(f"--positive needs an outcome with two values, but {name!r} holds {held}")
    elif _value_of(positive) not in distinct:
        raise ValueError(f"--positive names {positive!r}, but {name!r} holds {held}")
    codes = {spelling: float(value == _value_of(positive)) for spelling, value in values.items()}
    cells.stored[name] = text.replace_strict(codes, default=None, return_dtype=pl.Float64)
    cells.text[name] = no_text(text.len())
    cells.notes.append(f"in {name!r}, {positive!r} was read as the event (see --positive)")


def _value_of(spelling: str) -> float | str:
    try:
        return float(spelling.replace("\u2212", "-"))
    except ValueError:
        return header.folded(spelling)


def _is_a_share(spelling: str) -> bool:
    """Or a blank. Whatever else has digits, such as 50% or 0,5, is left to the reader too."""
    value = _value_of(spelling)
    if isinstance(value, float):
        return 0 <= value <= 1
    return (
        value in words.TRUTHS
        or spelling in words.MISSING_NUMBERS
        or quantities.is_quantity(spelling)
    )
