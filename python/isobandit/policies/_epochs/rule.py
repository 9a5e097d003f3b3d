"""The paper's policy's best guess in Unc."""

from __future__ import annotations

import math

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm
from isobandit._isotonic.band import band_from_parts
from isobandit._regions.regions import Regions
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.table import candidate_cells


def best_fits(regions: Regions, maximize: bool) -> dict[Arm, IntervalSet]:
    """Where each arm has the best fit among the candidates. A tie goes to the earliest arm."""
    no_fit = StepFunction([], [-math.inf if maximize else math.inf])
    narrowest = {}
    for arm in regions.arms:
        fit = regions.bands[arm].fit if arm in regions.bands else no_fit
        narrowest[arm] = band_from_parts(fit, fit, fit, guaranteed=False, span=(0, 1))
    cells, is_best = candidate_cells(regions.narrowed(narrowest, maximize=maximize), Cells())
    return cells.by_arm(np.argmax(is_best, axis=1), regions.arms)
