"""Plausible curves for one arm, from fits to random subsamples. A heuristic: see docs/methods.md.

Everything here is turned so that higher scores are better, and rise with position in (0, 1).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isobandit import _core
from isobandit._inputs import Floats, Indices, as_shape

DRAWS = 8
_KEPT = 0.75  # The share of rows in a subsample.
_HOPE = 0.5  # The chance that a draw is optimistic beyond the arm's last rows.
_WILD = 2  # The mean number of imagined best scores in a subsample.
_PADDING = 0.75  # Scales the imagined scores that steady the two ends.
_RISING = as_shape(True, None)
LARGEST = 1e290  # Slopes between scores must not overflow.


class Record(NamedTuple):
    """An arm's rows, sorted by position and ties by falling score, and the cells' positions."""

    positions: Floats
    scores: Floats
    tau: float
    grid: Floats


def least_rows(tau: float) -> float:
    """With fewer rows than this, a sample says next to nothing about its `tau`-quantile."""
    return 2 / min(tau, 1 - tau)


def plausible_curves(record: Record, generator: np.random.Generator) -> tuple[Floats, Floats]:
    """`DRAWS` curves on the grid, and a typical one, which is finite."""
    positions, scores, tau, grid = record
    size = scores.size
    left, right = _padding(size, tau, generator)
    wild = np.sort(generator.random(generator.poisson(DRAWS * _WILD * math.sqrt(1 / tau - 1))))
    wild = wild[wild <= positions[-1]]

    # One column holds the real rows and the imagined ones, and each draw picks from it.
    best, worst = scores.max(), scores.min()
    most_left, most_right = left.max(), right.max()
    places = np.concatenate(
        [np.zeros(most_left, np.intp), positions.searchsorted(wild), np.full(most_right, size)]
    )
    imagined = places + np.arange(places.size)
    ends = np.full(most_left, positions[0]), np.full(most_right, positions[-1])
    all_positions = np.insert(positions, places, np.concatenate([ends[0], wild, ends[1]]))
    all_scores = np.insert(scores, places, np.where(places < size, best, worst))
    uses = np.hstack(
        [
            np.arange(most_left) < left[:, None],
            generator.integers(DRAWS, size=wild.size) == np.arange(DRAWS)[:, None],
            np.arange(most_right) < right[:, None],
        ]
    )

    running = np.concatenate([[0], all_positions.cumsum()])
    curves = np.empty((DRAWS, grid.size))
    for curve, used in zip(curves, uses, strict=True):
        kept = _random_bytes(all_scores.size, generator) < round(256 * _KEPT)
        kept[imagined] = used
        rows = kept.nonzero()[0] if kept.any() else np.arange(kept.size)
        values, first, last = _fitted_blocks(all_scores, rows, tau)
        # The step fit keeps jumps, and the line through its blocks' centres follows slopes.
        knots = (all_positions[last[:-1]] + all_positions[first[1:]]) / 2
        centres = (running[last + 1] - running[first]) / (last + 1 - first)
        curve[:] = (values[knots.searchsorted(grid)] + np.interp(grid, centres, values)) / 2
    typical = np.median(curves, axis=0)

    # Monotonicity puts no ceiling past the last rows, and the padding has muted those rows.
    end = positions[np.maximum(size - 1 - right, 0)]
    hopeful_from = end + (1 - end) * generator.random(DRAWS) / _HOPE
    curves[grid > hopeful_from[:, None]] = np.inf
    return curves, typical


def _padding(size: int, tau: float, generator: np.random.Generator) -> tuple[Indices, Indices]:
    """For each draw, how many best scores to put at the left end and worst scores at the right.

    An isotonic fit plunges at its left end and spikes at its right, where few rows decide it.
    """
    rows = _KEPT * size
    force = _PADDING * rows**0.25 * math.sqrt(tau * (1 - tau))
    wanted = np.array([[force / tau], [force / (1 - tau)]]) + generator.random((2, DRAWS))
    room = (rows - 1) * 2 / 3 * np.array([[1 - tau], [tau]])
    left, right = np.minimum(wanted, room).astype(np.intp)
    return left, right


def _random_bytes(size: int, generator: np.random.Generator) -> NDArray[np.uint8]:
    words = generator.bit_generator.random_raw(size // 8 + 1)
    return words.astype("<u8", copy=False).view(np.uint8)[:size]


def _fitted_blocks(scores: Floats, rows: Indices, tau: float) -> tuple[Floats, Indices, Indices]:
    """The value, first row and last row of each block of the fit to `rows`."""
    fit = _core.isotonic_quantile(scores.take(rows), tau, _RISING)
    edges = np.concatenate([[0], (fit[1:] != fit[:-1]).nonzero()[0] + 1, [fit.size]])
    values = np.minimum(np.maximum(fit[edges[:-1]], -LARGEST), LARGEST)
    return values, rows[edges[:-1]], rows[edges[1:] - 1]
