"""Noticing that data run against the direction that was assumed."""

from __future__ import annotations

import math

import numpy as np

from isobandit._support.inputs import Floats

_SAMPLED = 20_000
_FEWEST = 10
_EVIDENT = 3.8  # Standard errors, which a flat curve reaches about once in 10,000 tables.
_VARIANCE = 1.06  # Over n - 3, that of Fisher's transform of Spearman's correlation.


def runs_against(x: Floats, y: Floats, increasing: bool) -> bool:
    """By Fisher's transform of Spearman's correlation."""
    if x.size < _FEWEST:
        return False
    rows = min(x.size, _SAMPLED // 2)  # A sample holds at least half of `_SAMPLED`.
    error = math.sqrt(_VARIANCE / (rows - 3))
    correlation = rank_correlation(x, y)
    agreement = correlation if increasing else -correlation
    return agreement < -math.tanh(_EVIDENT * error)


def rank_correlation(x: Floats, y: Floats) -> float:
    """Spearman's, on a sample."""
    some = slice(None, None, x.size // _SAMPLED + 1)
    of_x = centred_ranks(x[some])
    of_y = centred_ranks(y[some])
    scale = np.sqrt((of_x * of_x).sum() * (of_y * of_y).sum())
    return float((of_x * of_y).sum() / (scale or 1))


def centred_ranks(values: Floats) -> Floats:
    """Tied values share their mean rank."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2)[place]
    return np.asarray(ranks - ranks.mean())
