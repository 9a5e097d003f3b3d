"""From beliefs about the arms to where each is expected to be best."""

from __future__ import annotations

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.table import candidate_cells
from isobandit.policies._thompson.posterior import UNTRIED, Beliefs
from isobandit.policies._thompson.tuning import Tuning


def expected_best(beliefs: Beliefs, regions: Regions) -> dict[Arm, IntervalSet]:
    fine, cells, candidates = _cells(beliefs, regions)
    best = np.where(candidates, beliefs.means[cells], -np.inf).argmax(axis=1)
    return fine.by_arm(best, regions.arms)


def plain_rule(beliefs: Beliefs, regions: Regions, tuning: Tuning) -> dict[Arm, IntervalSet]:
    """`expected_best`, without the slivers that gain next to nothing."""
    fine, cells, candidates = _cells(beliefs, regions)
    importance = (beliefs.masses / beliefs.affordability)[cells] / np.bincount(cells)[cells]
    means = beliefs.means[cells]
    spreads = beliefs.spreads[cells]
    is_tried = beliefs.means[0] != UNTRIED
    if not is_tried.any():
        return expected_best(beliefs, regions)
    at_issue = means.max(axis=1) - means[:, is_tried].mean(axis=1) + spreads.min(axis=1)
    gains = np.where(candidates, importance[:, None] * means, -np.inf)
    best = _best_path(gains, toll=tuning.sliver * float(importance @ at_issue))
    return fine.by_arm(best, regions.arms)


def _cells(beliefs: Beliefs, regions: Regions) -> tuple[Cells, Indices, Bools]:
    """Cells that also follow the regions, the cell of belief for each, and its candidates."""
    fine, candidates = candidate_cells(regions, beliefs.cells)
    cells = fine.within(beliefs.cells)
    if len(beliefs.cells) > 2:  # Beyond the known contexts, the nearest one decides.
        cells = cells.clip(1, len(beliefs.cells) - 2)
    return fine, cells, candidates


def _best_path(gains: Floats, toll: float) -> Indices:
    """The arm in each cell that gains most in all, if each change costs `toll`: Viterbi's path."""
    totals = gains.copy()
    for cell in range(1, len(gains)):
        totals[cell] += np.maximum(totals[cell - 1], totals[cell - 1].max() - toll)
    path: Indices = totals.argmax(axis=1)
    for cell in reversed(range(len(gains) - 1)):
        if totals[cell, path[cell + 1]] >= totals[cell].max() - toll:
            path[cell] = path[cell + 1]
    return path
