"""Warnings about the data, which programs tell apart by their code."""

import inspect
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple, TypeAlias

Code: TypeAlias = Literal[
    "falls",  # The data fall where they were taken to rise.
    "rises",
    "arm-direction",  # One arm's data contradict its direction.
    "outcome-direction",  # Higher forecasts go with lower outcomes.
    "change",  # A policy has forgotten what came before a change.
    "ties",  # A quantile of so few values says little.
    "too-few-rows",
    "slow",  # A fit is about to take long.
    "no-guarantee",
    "dependence",  # Rows that are close in the input are correlated.
    "cluster-size",  # Clusters with more contexts have other outcomes.
    "split",  # The arms' shares of the rows depend on the context.
    "swapped",  # Forecasts and outcomes look as if they were given the other way round.
    "guessed-range",
    "shape",  # The data contradict a curvature, or a monotone surface.
    "sample-ratio",  # The arms' sizes are near to even, but further from it than chance allows.
    "rates",  # Outcomes with counts look like rates of success.
    "averages",  # Each arm has one counted row, which may sum up its outcomes.
    "merged",  # Distinct integers became one float.
    "time-unit",  # Dates or durations were read as counts of their own unit.
    "objective",  # A policy and its problem have different aims.
    "categories",  # A feature holds so many distinct texts that it may be an id.
    # Only the commands give the rest.
    "blanks",  # Skipping rows with a blank outcome may bias the result.
    "order",  # The rows of a replay are sorted by their context.
    "units",  # A table mixes units.
    "summary-rows",  # Some rows seem to sum up others.
]


class DataWarning(UserWarning):
    """The answer is valid but of little use, or the data contradict an assumption.

    Attributes
    ----------
    code : str
        Which of those, such as "falls" or "ties". It stays the same when the wording changes.
    """

    code: Code | None = None


class Concern(NamedTuple):
    """A warning that has not been given yet."""

    code: Code
    message: str
    arm: int | str | None = None
    is_news: bool = False  # A policy gives any other warning only once.


_HELD: ContextVar[list[Concern] | None] = ContextVar("held", default=None)


@contextmanager
def held_back() -> Iterator[list[Concern]]:
    """Collects our warnings instead of giving them. Unlike a filter, it spares other threads."""
    held: list[Concern] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


def warn(concerns: Iterable[Concern], stacklevel: int = 2) -> None:
    """`stacklevel` counts from the caller, as in `warnings.warn`."""
    if (held := _HELD.get()) is not None:
        held.extend(concerns)
        return
    for concern in concerns:
        warning = DataWarning(concern.message)
        warning.code = concern.code
        warnings.warn(warning, stacklevel=stacklevel + 1)


def code_and_text(warning: Warning | str) -> tuple[Code | None, str]:
    """Of any warning. The text is the very string that it was given."""
    if isinstance(warning, DataWarning):
        return warning.code, warning.args[0]
    return None, str(warning)


def warn_the_user(concern: Concern) -> None:
    """From any depth: it points at the nearest caller outside the package."""
    depth = 1
    frame = inspect.currentframe()
    while frame is not None and frame.f_globals.get("__name__", "").startswith("isobandit."):
        frame = frame.f_back
        depth += 1
    warn([concern], stacklevel=depth)
