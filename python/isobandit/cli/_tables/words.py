"""The words that stand for values in a column of numbers."""

from __future__ import annotations

import polars as pl

from isobandit.cli._tables.cells import evaluate

MISSING = ["", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null"]
# "None" is a fair name for an arm, but not a number.
MISSING_NUMBERS = [*MISSING, "na", "NAN", "None", "none", "Null", "\\N", "NaT", "."]
MISSING_NUMBERS += ["#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"]
MISSING_NUMBERS += [f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"]  # As Stata has.
ROW_COUNT = r"(?i)\(?\d+ (?:row|record)s?\b"  # Databases print it under a table.
TRUTHS = dict.fromkeys(
    ["true", "yes", "t", "y", "wahr", "ja", "vrai", "oui", "verdadero", "sí"], "1"
)
TRUTHS |= dict.fromkeys(["false", "no", "f", "n", "falsch", "nein", "faux", "non", "falso"], "0")
TIMEOUT = (
    r"(?i)^(?:timed?[ _-]?out|time[ _-]?limit|t/o|to|tle|dnf|memout|oom|\+?inf(?:inity)?|∞"
    r"|(?:>=?|≥)\s*\d.*|\d[\d.,]*\+)$"
)
AT_LEAST = r"(\d[^(]*?)\s*(?:\+|\(.*)?$"  # The limit that such a cell names.


def trimmed(text: pl.Series, missing: list[str]) -> pl.Series:
    """Without blanks around each cell, and null for a missing one."""
    if text.null_count() == text.len():
        return text
    cell = pl.first().str.strip_chars()
    return evaluate(text, pl.when(~cell.is_in(missing)).then(cell))
