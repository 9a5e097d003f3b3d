"""Noticing that counts are not what they were taken for: so many independent, equal rows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

SAMPLING_WEIGHTS = (
    "a likely cause is that the counts are sampling weights, which are not counts: a row that "
    "stands for twenty others is not twenty independent rows"
)

_SCORES = (0, 0.5, 1)  # A loss, a draw and a win.
_DECIMALS = range(2, 10)  # To which a rate may have been rounded.


def successes_behind(rates: Floats, counts: Floats) -> Floats | None:
    """The whole numbers that these are shares of, to the digits that they show, if any."""
    if rates.min() < 0 or rates.max() > 1:
        return None
    is_shown = (np.allclose(rates, rates.round(d), rtol=0, atol=1e-12) for d in _DECIMALS)
    decimals = next((d for d, fits in zip(_DECIMALS, is_shown, strict=True) if fits), None)
    rounding = 1e-7 if decimals is None else 0.501 * 10.0**-decimals  # The first suits float32.
    successes = (rates * counts).round()
    is_whole = np.abs(rates * counts - successes) <= rounding * counts
    return successes if is_whole.all() else None


def are_rates(y: Floats, counts: Floats, keys: Iterable[NDArray[Any]]) -> bool:
    """Whether each distinct row of the `keys` has one outcome, and that is a rate of success."""
    kept = counts > 0
    if np.isin(y[kept], _SCORES).all() or successes_behind(y[kept], counts[kept]) is None:
        return False
    rows = list(zip(*(key[kept].tolist() for key in keys), strict=True))
    return len(set(rows)) == len(rows)


def rates_as_outcomes(
    y: Floats, counts: Floats | None, keys: Iterable[NDArray[Any]]
) -> Iterator[Concern]:
    """For a mean."""
    if counts is not None and are_rates(y, counts, keys):
        yield Concern(
            "rates",
            "the outcomes look like rates of success, but each was read as that many equal "
            "outcomes, which hides their noise; give a row of 1 with the count of successes, and "
            "a row of 0 with that of failures",
        )


def may_be_weights(x: Floats, y: Floats, counts: Floats | None, increasing: bool) -> bool:
    """For a band that crosses: whether its rows have counts, and yet run the right way overall."""
    if counts is None or counts.max() <= 1:
        return False
    places = np.sort(x).searchsorted(x)
    offsets = places - np.average(places, weights=counts)
    trend = np.average(offsets * (y / (np.abs(y).max() or 1)), weights=counts)
    return bool(trend > 0 if increasing else trend < 0)
