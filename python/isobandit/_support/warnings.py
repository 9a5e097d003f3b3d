"""Warnings about the data, which programs tell apart by their code."""

import warnings
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

Code: TypeAlias = Literal[
    "falls",  # The data fall where they were taken to rise.
    "rises",
    "arm-direction",  # One arm's data contradict its direction.
    "outcome-direction",  # Higher forecasts go with lower outcomes.
    "change",  # A policy has forgotten what came before a change.
    "ties",  # A quantile of so few values says little.
    "too-few-rows",
    "no-guarantee",
    "dependence",  # Rows that are close in the input are correlated.
    "split",  # The arms' shares of the rows depend on the context.
    "swapped",  # Forecasts and outcomes look as if they were given the other way round.
    "guessed-range",
    "shape",  # The data contradict a curvature, or a monotone surface.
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


def warn(concerns: Iterable[Concern], stacklevel: int = 2) -> None:
    """`stacklevel` counts from the caller, as in `warnings.warn`."""
    for concern in concerns:
        warning = DataWarning(concern.message)
        warning.code = concern.code
        warnings.warn(warning, stacklevel=stacklevel + 1)
