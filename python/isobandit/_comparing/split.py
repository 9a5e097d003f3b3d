"""Noticing that the arms' shares of the rows depend on the context."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isobandit._support.inputs import Floats

_LEVEL = 0.002
_BINS = (2, 4, 16, 64)  # Few see a ramp or a step soonest, and many see a cycle.
_LEAST_EXPECTED = 5  # Rows of an arm in an average bin.
_SAMPLED = 4096


def is_split_uneven(contexts: Sequence[Floats]) -> bool:
    """G-tests of each arm against the rest, in bins of about equal size. `contexts` are sorted."""
    stride = sum(mine.size for mine in contexts) // _SAMPLED + 1
    values, sizes = np.unique(
        np.concatenate([mine[::stride] for mine in contexts]), return_counts=True
    )
    if values.size < 2:
        return False
    share_below = sizes.cumsum()[:-1] / sizes.sum()
    chances = []
    for bins in _BINS:
        nearest = np.abs(share_below - np.arange(1, bins)[:, None] / bins).argmin(axis=1)
        edges = np.append(values[1 + np.unique(nearest)], math.inf)
        chances += _tests(contexts, edges)
    return bool(chances) and min(chances) < _LEVEL / len(chances)


def _tests(contexts: Sequence[Floats], edges: Floats) -> list[float]:
    """The p-value of each arm that has enough rows, in the bins that end at `edges`."""
    counts = np.array([np.diff(mine.searchsorted(edges), prepend=0) for mine in contexts])
    everyone = counts.sum(axis=0)
    tested = counts[1:] if len(counts) == 2 else counts  # Two arms make one test.
    tables = [np.array([mine, everyone - mine]) for mine in tested]
    enough = _LEAST_EXPECTED * edges.size
    return [_chance(table) for table in tables if table.sum(axis=1).min() >= enough]


def _chance(counts: Floats) -> float:
    """The chi-squared tail of the deviance, by Wilson and Hilferty's cube root."""
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    deviance = 2 * np.sum(counts * np.log(np.maximum(counts, 1) / expected))
    freedom = counts.shape[1] - 1
    variance = 2 / (9 * freedom)
    z = (np.cbrt(deviance / freedom) - 1 + variance) / math.sqrt(variance)
    return math.erfc(z / math.sqrt(2)) / 2
