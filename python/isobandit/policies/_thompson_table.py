"""From the arms' observations to the probability of playing each one."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isobandit._inputs import Floats
from isobandit.policies._evidence import evidence_of_trailing
from isobandit.policies._objective import Objective
from isobandit.policies._regions import Regions
from isobandit.policies._resample import DRAWS, Record, least_rows, plausible_curves
from isobandit.policies._table import DecisionTable, candidate_cells

_MOST_ENTRIES = 2**17  # Of cells times arms.
_RETRY = 0.04  # The least chance of an arm against which there is no evidence.
_ALL_RETRIES = 0.25  # With many arms, they share this.


class RankGrid:
    """About 4√n cells of contexts, placed by rank so that units and skew do not matter."""

    def __init__(self, rows: Sequence[tuple[Floats, Floats]]) -> None:
        pooled = np.concatenate([xs for xs, _ in rows])
        pooled.sort()
        cells = min(4 * math.isqrt(pooled.size) + 8, _MOST_ENTRIES // len(rows))
        self.edges: Floats = np.unique(pooled[np.arange(cells) * pooled.size // cells])[1:]
        below = np.concatenate([[0], pooled.searchsorted(self.edges), [pooled.size]]) / pooled.size
        self.centres: Floats = (below[:-1] + below[1:]) / 2
        self.masses: Floats = below[1:] - below[:-1]

    def positions(self, ascending: Floats) -> Floats:
        """The centre of each context's cell."""
        below = np.concatenate([[0], ascending.searchsorted(self.edges), [ascending.size]])
        return self.centres.repeat(below[1:] - below[:-1])


def thompson_table(
    objective: Objective,
    rows: Sequence[tuple[Floats, Floats]],
    regions: Regions,
    explore: float,
    generator: np.random.Generator,
) -> tuple[DecisionTable, Floats]:
    """The table, and the share of all contexts that each arm can expect from it."""
    grid = RankGrid(rows)
    edges, candidates = candidate_cells(regions, grid.edges)
    cells = np.concatenate([[0], grid.edges.searchsorted(edges, side="right")])
    is_new = np.array([xs.size < least_rows(objective.tau) for xs, _ in rows])

    records = {
        a: _record_of(objective, a, *rows[a], grid) for a in np.flatnonzero(~is_new).tolist()
    }
    curves = np.zeros((len(rows), DRAWS, grid.centres.size))
    typical = np.full((len(rows), grid.centres.size), -np.inf)
    for arm, record in records.items():
        curves[arm], typical[arm] = plausible_curves(record, generator)
    chances = chances_of_leading(
        np.where(candidates[:, None], curves[:, :, cells], -np.inf), generator
    )

    # Subsamples all share an arm's unlucky rows, and alone would sometimes shun it for good.
    leader, retry = typical.max(axis=0), min(_RETRY, _ALL_RETRIES / len(rows))
    for arm, record in records.items():
        doubt = np.exp(-evidence_of_trailing(record, typical[arm], leader))
        chances[arm] = np.maximum(chances[arm], retry * doubt[cells] * candidates[arm])
    chances /= chances.sum(axis=0)
    untried = candidates & is_new[:, None]
    chances = np.where(untried.any(axis=0), untried / np.maximum(untried.sum(axis=0), 1), chances)

    counts = candidates.sum(axis=0)
    evenness = min(1.0, explore * len(rows))
    probabilities = evenness * candidates / counts + (1 - evenness) * chances
    probabilities /= probabilities.sum(axis=0)
    masses = (grid.masses / np.bincount(cells))[cells]
    shares: Floats = (probabilities * masses).sum(axis=1)
    return DecisionTable(edges, probabilities.T, counts == 1), shares


def chances_of_leading(curves: Floats, generator: np.random.Generator) -> Floats:
    """For (arms, draws, cells) values: the chance that an arm leads if each draws one of its own.

    Go down all the values of a cell. An arm's i-th highest of d leads if no higher value was drawn,
    with one chance in the d - i that its arm has left. Ties go by a random order of arms.
    """
    arms, draws, cells = curves.shape
    turn = generator.permutation(arms)
    falling = np.sort(-curves[turn].transpose(2, 0, 1), axis=2)
    order = falling.transpose(0, 2, 1).reshape(cells, -1).argsort(axis=1, kind="stable")
    hazard = (1 / (draws - np.arange(draws))).repeat(arms)[order]
    hazard[:, 1:] *= (1 - hazard[:, :-1]).cumprod(axis=1)
    slots = np.tile(turn * cells, draws)[order] + np.arange(cells)[:, None]
    chances = np.bincount(slots.ravel(), hazard.ravel(), arms * cells)
    return np.asarray(chances, dtype=np.float64).reshape(arms, cells)


def _record_of(
    objective: Objective, arm: int, xs: Floats, rewards: Floats, grid: RankGrid
) -> Record:
    """Turns an arm's rows so that its score rises, and is to be maximised."""
    increasing = objective.increasing[arm]
    positions, centres = grid.positions(xs if increasing else xs[::-1]), grid.centres
    if increasing != objective.maximize:
        positions, centres = 1 - positions[::-1], 1 - centres
    if objective.maximize:
        return Record(positions, rewards, objective.tau, centres)
    tau = min(1 - objective.tau, math.nextafter(1, 0))
    return Record(positions, -rewards[::-1], tau, centres)
