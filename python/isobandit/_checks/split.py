"""Noticing that the arms' shares of the rows are not what a comparison needs.

Each arm's `contexts` are sorted. All three checks are heuristics, with approximate levels.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from isobandit._support.inputs import Floats, Indices

_LEVEL = 0.002
_BINS = (2, 4, 16, 64)  # Few see a ramp or a step soonest, and many see a cycle.
_LEAST_EXPECTED = 5  # Rows of an arm in an average bin.
_SAMPLED = 4096

_MOST_READ = 2**19  # Contexts, over all arms, in the search for a split that swings.
_LONGEST_RUN = 16  # Rows of the rarer side: four of the effect's blocks.
_ONE_STEP = 9  # The most evidence that one step gives, so that a staged ramp is no swing.

_RATIO_LEVEL = 0.001
_NEAR_EVEN = 0.2  # Of an even share.
_ROUND_SHARE = 0.05


def is_split_uneven(contexts: Sequence[Floats]) -> bool:
    """G-tests of each arm against the rest, in bins of about equal size."""
    rows = sum(mine.size for mine in contexts)
    stride = rows // _SAMPLED + 1
    values, sizes = np.unique(
        np.concatenate([mine[::stride] for mine in contexts]), return_counts=True
    )
    if values.size < 2:
        return False
    share_below = sizes.cumsum()[:-1] / sizes.sum()
    chances = []
    for bins in _BINS:
        if 2 * _LEAST_EXPECTED * bins > rows and values.size == rows:  # No arm would be tested.
            break
        nearest = np.abs(share_below - np.arange(1, bins)[:, None] / bins).argmin(axis=1)
        edges = np.append(values[1 + np.unique(nearest)], math.inf)
        chances += _tests(contexts, edges)
    return bool(chances) and min(chances) < _LEVEL / len(chances)


def does_split_swing(contexts: Sequence[Floats]) -> bool:
    """Whether an arm's share both rises and falls between neighbouring contexts, as over a week.

    A ramp moves one way, and so leaves neighbours comparable.
    """
    values, sizes = np.unique(np.concatenate(contexts), return_counts=True)
    tested = contexts[1:] if len(contexts) == 2 else contexts
    most = _MOST_READ // len(tested)
    middle = slice(max(values.size - most, 0) // 2, (values.size + most) // 2)
    values = values[middle]
    everyone = np.append(0, sizes[middle].cumsum())
    chances: list[float] = []
    for mine in tested:
        before = np.append(mine.searchsorted(values), mine.searchsorted(values[-1], side="right"))
        chances += _swings(before - before[0], everyone)
    return bool(chances) and min(chances) < _LEVEL / len(chances)


def are_contexts_tied(contexts: Sequence[Floats]) -> bool:
    """Whether most rows of the smallest arm share their context with a row of another."""
    smallest, *others = sorted(contexts, key=len)
    return bool(np.isin(smallest, np.concatenate(others)).mean() > 0.5)


def is_split_off_even(sizes: Sequence[int]) -> bool:
    """Whether the arms' sizes are near to even, but fit neither that nor other round shares."""
    counts = np.array(sizes, dtype=np.float64)
    shares = counts / counts.sum()
    even = np.full(counts.size, 1 / counts.size)
    if np.abs(shares / even - 1).max() > _NEAR_EVEN:
        return False

    def fits(design: Floats) -> bool:
        due = design * counts.sum()
        statistic = float(((counts - due) ** 2 / due).sum())
        if counts.size == 2:
            return math.erfc(math.sqrt(statistic / 2)) >= _RATIO_LEVEL
        return _chi_squared_tail(statistic, counts.size - 1) >= _RATIO_LEVEL

    if fits(even):
        return False
    in_fives = (shares / _ROUND_SHARE).round() * _ROUND_SHARE
    as_even_as_can_be = np.clip(
        shares.round(2), np.floor(100 * even) / 100, np.ceil(100 * even) / 100
    )
    designs = [in_fives, as_even_as_can_be]  # The last is such as 34%, 33% and 33%.
    return not any(math.isclose(each.sum(), 1) and each.all() and fits(each) for each in designs)


def _tests(contexts: Sequence[Floats], edges: Floats) -> list[float]:
    """The p-value of each arm that has enough rows, in the bins that end at `edges`."""
    counts = np.array([mine.searchsorted(edges) for mine in contexts])
    counts[:, 1:] = counts[:, 1:] - counts[:, :-1]
    everyone = counts.sum(axis=0)
    tested = counts[1:] if len(counts) == 2 else counts  # Two arms make one test.
    tables = [np.array([mine, everyone - mine]) for mine in tested]
    enough = _LEAST_EXPECTED * edges.size
    return [_chance(table) for table in tables if table.sum(axis=1).min() >= enough]


def _chance(counts: Floats) -> float:
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0) / counts.sum())
    deviance = 2 * np.sum(counts * np.log(np.maximum(counts, 1) / expected))
    return _chi_squared_tail(deviance, counts.shape[1] - 1)


def _swings(mine: Indices, everyone: Indices) -> Iterator[float]:
    """A p-value for each length of runs of whole contexts. The counts are of the rows so far."""
    rarer = min(mine[-1], everyone[-1] - mine[-1])
    if rarer < _LONGEST_RUN:
        return
    length = 2
    runs_before = 0
    while length <= _LONGEST_RUN * everyone[-1] / rarer:
        is_edge = np.concatenate([[True], _steps(everyone // length) > 0])
        mine = mine[is_edge]
        everyone = everyone[is_edge]
        if everyone.size != runs_before and everyone.size > 2:
            yield _chance_of_swings(_steps(mine), _steps(everyone))
        runs_before = everyone.size
        length *= 2


def _steps(running: Indices) -> Indices:
    """`np.diff`, whose overhead would be much of a small comparison."""
    return running[1:] - running[:-1]


def _chance_of_swings(mine: Indices, sizes: Indices) -> float:
    """Between two runs, an arm's rows are dealt hypergeometrically, if its chance is the same."""
    rows = (sizes[:-1] + sizes[1:]).astype(np.float64)
    held = mine[:-1] + mine[1:]
    later = sizes[1:] / rows
    variance = held * (rows - held) / (rows - 1) * later * (1 - later)
    is_telling = variance > 0
    if not is_telling.any():
        return 1.0
    steps = (mine[1:] - held * later)[is_telling] / np.sqrt(variance[is_telling])
    evidence = np.minimum(steps**2, _ONE_STEP)
    lesser = min(evidence[steps > 0].sum(), evidence[steps < 0].sum())
    return _chi_squared_tail(lesser, steps.size / 2)


def _chi_squared_tail(statistic: float, freedom: float) -> float:
    """By Wilson and Hilferty's cube root."""
    variance = 2 / (9 * freedom)
    z = (np.cbrt(statistic / freedom) - 1 + variance) / math.sqrt(variance)
    return math.erfc(z / math.sqrt(2)) / 2
