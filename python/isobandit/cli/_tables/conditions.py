"""The text of a --where."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from isobandit.cli._tables import header


class Condition(NamedTuple):
    column: str
    relation: str  # =, !=, <, <=, > or >=
    value: str

    def __str__(self) -> str:
        return f"--where {''.join(self)!r}"


def parse(text: str, titles_near: Callable[[Sequence[str]], Sequence[str]]) -> Condition:
    """A name or a value may hold these signs too, so the header settles where the name ends.

    The first = wins if the text before it is a column, as in "size=>5" and "a>b=1".
    """
    signs = [m for m in re.finditer(r"[<>]=?", text) if m.start() and "=" not in text[: m.start()]]
    readings = [(text[: m.start()], m[0], text[m.end() :]) for m in signs]
    if equality := re.fullmatch(r"(.+?)(!?=)(.*)", text, re.S):
        readings.insert(0, (equality[1], equality[2], equality[3]))
    if not readings:
        raise ValueError(f"--where takes COL=VALUE, or one of !=, <, <=, > and >=, got {text!r}")
    conditions = [Condition(name.strip(), sign, value.strip()) for name, sign, value in readings]
    if len(conditions) == 1:
        return conditions[0]
    titles = titles_near([condition.column for condition in conditions])
    known = (each for each in conditions if header.holds_all(titles, [each.column]))
    return next(known, min(conditions, key=lambda each: len(each.column)))
