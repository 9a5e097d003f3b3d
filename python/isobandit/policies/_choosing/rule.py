"""From beliefs about the arms to where each is expected to be best."""

from __future__ import annotations

import numpy as np

from isobandit._comparing.regions import Regions
from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm
from isobandit.policies._choosing.posterior import Beliefs
from isobandit.policies._choosing.table import candidate_cells


def expected_best(beliefs: Beliefs, regions: Regions) -> dict[Arm, IntervalSet]:
    fine, candidates = candidate_cells(regions, beliefs.cells)
    cells = fine.within(beliefs.cells)
    if len(beliefs.cells) > 2:  # Beyond the known contexts, the nearest one decides.
        cells = cells.clip(1, len(beliefs.cells) - 2)
    best = np.where(candidates, beliefs.means[cells], -np.inf).argmax(axis=1)
    return dict(zip(regions.arms, fine.by_label(best, len(regions.arms)), strict=True))
