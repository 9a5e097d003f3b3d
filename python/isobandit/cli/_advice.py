"""Noticing that an answer will be of little use, and naming the way out."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from isobandit._checks.direction import rank_correlation, runs_against
from isobandit._checks.split import is_split_uneven
from isobandit._checks.ties import too_tied
from isobandit._curves.intervals import Places
from isobandit._data.clusters import Clusters
from isobandit._data.target import Target
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit._support.inputs import Floats, Indices
from isobandit._support.warnings import Code, Concern, code_and_text
from isobandit._support.wording import reworded, value_in
from isobandit.cli._options import FLAGS
from isobandit.cli._output import warn

_ANSWERS: dict[Code, str] = {  # To a warning that ends in a question.
    "falls": " If so, add --decreasing.",
    "rises": " If so, drop --decreasing.",
    "arm-direction": " See --decreasing.",
}
_SAID_ALREADY = ("ties", "rates")  # The commands check these first, and name the columns.
_SORTED = 0.9  # The rank correlation of a column with the order of the rows,
_LEAST_SORTED_ROWS = 20  # in a table of at least this many.


@contextmanager
def catching() -> Iterator[list[Concern]]:
    """Afterwards, the list holds the library's warnings."""
    concerns: list[Concern] = []
    with warnings.catch_warnings(record=True) as caught:
        yield concerns
    for code, message in (code_and_text(each.message) for each in caught):
        if code is None:
            warn(None, message)
        else:
            concerns.append(Concern(code, message))


def relay(concerns: Iterable[Concern], unit: Unit) -> None:
    """With the flag that answers each, and its places in the `unit` of the context."""
    for code, message, *_ in concerns:
        if code in _SAID_ALREADY:
            continue
        places = value_in(message, "places")
        in_units = {"places": unit.places(places)} if isinstance(places, Places) else {}
        text = reworded(message, FLAGS | in_units)
        if code == "swapped":
            text += ". See --forecast and --outcome."
        warn(code, text + _ANSWERS.get(code, "") if text.endswith("?") else text)


@contextmanager
def relaying(unit: Unit) -> Iterator[None]:
    with catching() as concerns:
        yield
    relay(concerns, unit)


def independent_rows(clusters: Clusters | None) -> Indices | slice:
    """For a check that needs such rows: all of them, or the first of each cluster."""
    return slice(None) if clusters is None else clusters.first_rows


def wrong_direction(
    x: Column, responses: Sequence[tuple[str, Floats, Floats]], decreasing: bool
) -> Iterator[Concern]:
    """`responses` hold a description, contexts and values."""
    wrong = [name for name, xs, ys in responses if runs_against(xs, ys, not decreasing)]
    if wrong:
        does = "rise" if decreasing else "fall"
        taken = "fall" if decreasing else "rise"
        way_out = f"{'drop' if decreasing else 'add'} --decreasing"
        if len(wrong) < len(responses):
            way_out = "--decreasing turns all arms at once, and the Python API each one"
        yield Concern(
            "rises" if decreasing else "falls",
            f"{wrong[0]} tends to {does} with {x.name}, but was taken to {taken}; {way_out}",
        )


def check_skipped_rows(x: Column, at_blanks: Floats, outcome: str) -> None:
    """`at_blanks` holds the contexts of the rows that were skipped for want of an outcome."""
    if at_blanks.size and is_split_uneven([np.sort(x.values), np.sort(at_blanks)]):
        warn(
            "blanks",
            f"blanks in {outcome} are more common at some {x.name} than at others; that alone does "
            "no harm, but if a blank is a run that did not finish, skipping it flatters the "
            "result: give the limit with --timeout VALUE",
        )


def check_ties(name: str, columns: Sequence[Floats], targets: Sequence[Target]) -> None:
    for target in targets:
        if not target.is_mean and (cause := too_tied(columns, target.tau, least_rows=10)):
            warn(
                "ties",
                f"the values of {name} {cause}, so their {target.name} says little; try --mean",
            )
            return


def check_order(x: Column) -> None:
    places = np.arange(x.values.size, dtype=np.float64)
    if places.size >= _LEAST_SORTED_ROWS and abs(rank_correlation(places, x.values)) > _SORTED:
        warn(
            "order",
            f"the rows are sorted by {x.name}, so the policy always meets contexts that it has not "
            "seen; unless they really come in that order, add --shuffle",
        )
