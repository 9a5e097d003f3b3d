"""Noticing that an answer will be of little use, and naming the way out."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from isobandit._checks.dependence import CORRELATED_ROWS
from isobandit._checks.direction import rank_correlation, runs_against
from isobandit._checks.ties import too_tied
from isobandit._data.target import Target
from isobandit._reporting.phrases import Column
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Code, DataWarning
from isobandit.cli._output import note

_WAYS_OUT: dict[Code | None, str] = {
    "falls": " If so, add --decreasing.",
    "rises": " If so, drop --decreasing.",
    "arm-direction": " See --decreasing.",
    "swapped": ". See --forecast and --outcome.",
}
_SORTED = 0.9  # The rank correlation of a column with the order of the rows,
_LEAST_SORTED_ROWS = 20  # in a table of at least this many.
_CAVEATS = {
    "falls": "the data contradict a rising curve",
    "rises": "the data contradict a falling curve",
    "shape": "the data contradict the shape that was assumed",
    "dependence": CORRELATED_ROWS,
}


def warn(message: str) -> None:
    note(f"warning: {message}")


def relay(warning: Warning | str) -> None:
    """Passes on a warning of the library, with the flag that answers it."""
    code = warning.code if isinstance(warning, DataWarning) else None
    if code != "ties":  # `check_ties` has said so, with the column's name.
        warn(f"{warning}{_WAYS_OUT.get(code, '')}")


@contextmanager
def relaying() -> Iterator[list[str]]:
    """Passes on each kind of warning once. The list then holds the reasons to distrust a result."""
    caveats: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        yield caveats
    kinds = {getattr(each.message, "code", None) or str(each.message): each for each in caught}
    for kind, each in kinds.items():
        relay(each.message)
        if kind in _CAVEATS:
            caveats.append(_CAVEATS[kind])


def check_direction(
    x: Column, responses: Sequence[tuple[str, Floats, Floats]], decreasing: bool
) -> None:
    """`responses` hold a description, contexts and values."""
    wrong = [name for name, xs, ys in responses if runs_against(xs, ys, not decreasing)]
    if wrong:
        does = "rise" if decreasing else "fall"
        taken = "fall" if decreasing else "rise"
        way_out = f"{'drop' if decreasing else 'add'} --decreasing"
        if len(wrong) < len(responses):
            way_out = "--decreasing turns all arms at once, and the Python API each one"
        warn(f"{wrong[0]} tends to {does} with {x.name}, but was taken to {taken}; {way_out}")


def check_ties(name: str, columns: Sequence[Floats], targets: Sequence[Target]) -> None:
    for target in targets:
        if not target.is_mean and (cause := too_tied(columns, target.tau, least_rows=10)):
            warn(f"the values of {name} {cause}, so their {target.name} says little; try --mean")
            return


def check_order(x: Column) -> None:
    places = np.arange(x.values.size, dtype=np.float64)
    if places.size >= _LEAST_SORTED_ROWS and abs(rank_correlation(places, x.values)) > _SORTED:
        warn(
            f"the rows are sorted by {x.name}, so the policy always meets contexts that it has not "
            "seen; unless they really come in that order, add --shuffle"
        )
