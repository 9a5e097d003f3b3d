"""Noticing that data run against the direction that was assumed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_SAMPLED = 20_000
_FEWEST = 10
_EVIDENT = 3.8  # Standard errors, which a flat curve reaches about once in 10,000 tables.


def wrong_direction(
    x: Floats, y: Floats, fit: Callable[[Floats], Floats], increasing: bool
) -> Iterator[Concern]:
    """A fit that is flat over the bulk of the data, although those have a clear trend."""
    places = np.sort(x[:: x.size // 100 + 1])
    first, last = fit(places[[places.size // 5, -1 - places.size // 5]])
    if first == last and runs_against(x, y, increasing):
        yield Concern(
            "falls" if increasing else "rises",
            f"y tends to {'fall' if increasing else 'rise'} with x, so the fit is flat, or nearly; "
            f"did you mean increasing={not increasing}?",
        )


def runs_against(x: Floats, y: Floats, increasing: bool) -> bool:
    """By Fisher's transform of Spearman's correlation."""
    if x.size < _FEWEST:
        return False
    error = math.sqrt(1.06 / (min(x.size, _SAMPLED // 2) - 3))
    return (1 if increasing else -1) * rank_correlation(x, y) < -math.tanh(_EVIDENT * error)


def rank_correlation(x: Floats, y: Floats) -> float:
    """Spearman's, on a sample."""
    some = slice(None, None, x.size // _SAMPLED + 1)
    a, b = (each - each.mean() for each in (ranks(x[some]), ranks(y[some])))
    return float((a * b).sum() / (np.sqrt((a * a).sum() * (b * b).sum()) or 1))


def ranks(values: Floats) -> Floats:
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((counts.cumsum() - counts / 2)[place])
