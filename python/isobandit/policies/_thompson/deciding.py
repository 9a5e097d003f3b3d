"""From beliefs about the arms to the chances of playing them.

Arrays have a row for each cell, and a column for each arm.
"""

from __future__ import annotations

import math

import numpy as np

from isobandit._regions.regions import Regions
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit.policies._driver.table import DecisionTable, candidate_cells
from isobandit.policies._thompson.posterior import UNTRIED, Beliefs
from isobandit.policies._thompson.tuning import Tuning

_LEAST_LEAD = 1e-100  # Added to every chance of leading, so that those of a cell never sum to 0.
_LEAST_DIVISOR = 1e-300  # A cell with no tried arm then gives zeros.


def decision_table(
    beliefs: Beliefs, regions: Regions, explore: float | None, tuning: Tuning
) -> DecisionTable:
    fine, candidates = candidate_cells(regions, beliefs.cells)
    cells = fine.within(beliefs.cells)
    floor: Floats | float | None = explore
    if explore:
        floor = explore * np.where(_at_frontier(candidates, tuning), tuning.frontier_boost, 1)
    chances = _chances(beliefs, cells, beliefs.leads[cells], candidates, floor, tuning)
    return DecisionTable(fine, chances, certified=candidates.sum(axis=1) == 1)


def open_chances(beliefs: Beliefs, explore: float | None, tuning: Tuning) -> Floats:
    """The chances in the beliefs' own cells, were every arm a candidate."""
    cells = np.arange(len(beliefs.cells))
    everyone = np.ones(beliefs.leads.shape, np.bool_)
    return _chances(beliefs, cells, beliefs.leads, everyone, explore, tuning)


def chances_among(
    beliefs: Beliefs, cells: Indices, candidates: Bools, explore: float | None, tuning: Tuning
) -> Floats:
    """The chances when only `candidates` may be played.

    The chance of leading all arms says little about a race without the favourite. So each arm is
    set against the best one that is left, as if their scores were Gaussian.
    """
    means = np.where(candidates, beliefs.means[cells], UNTRIED)
    spreads = beliefs.spreads[cells]
    favourite = np.arange(cells.size), means.argmax(axis=1)
    gaps = (means[favourite][:, None] - means) / np.hypot(spreads[favourite][:, None], spreads)
    leads = _gaussian_tail(gaps) * (means != UNTRIED)
    leads[favourite] = 0
    leads[favourite] = np.maximum((1 - leads).prod(axis=1), leads.max(axis=1))
    return _chances(beliefs, cells, leads, candidates, explore, tuning)


def _chances(
    beliefs: Beliefs,
    cells: Indices,
    leads: Floats,
    candidates: Bools,
    floor: Floats | float | None,
    tuning: Tuning,
) -> Floats:
    weight = max(beliefs.weight, 1)
    means = beliefs.means[cells]
    affordability = beliefs.affordability[cells, None]
    tried = candidates & (means != UNTRIED)
    if floor is None:
        floor = tuning.floor / math.sqrt(weight) * affordability

    leads = _normalised((leads + _LEAST_LEAD) * tried)
    hedged = _normalised(_sharpened(leads, tuning) + _hedge(leads, weight, tuning))
    sparing = _sparing_costly_jobs(hedged, np.where(tried, means, UNTRIED), affordability)
    retrying = _normalised(sparing + beliefs.retries[cells] * tried)
    fair = _sharing_with_untried(retrying, tried, candidates)
    return _floored(fair, candidates, floor)


def _sharpened(leads: Floats, tuning: Tuning) -> Floats:
    """Playing each arm with its chance of leading explores too much."""
    relative = leads / np.maximum(leads.max(axis=1, keepdims=True), _LEAST_DIVISOR)
    return _normalised(leads * (1 - tuning.greed * (1 - relative)))


def _hedge(leads: Floats, weight: float, tuning: Tuning) -> Floats:
    """Sharpened chances alone can lock on to a worse arm."""
    return np.asarray(tuning.hedge / weight**tuning.hedge_decay * leads**tuning.hedge_power)


def _sparing_costly_jobs(chances: Floats, means: Floats, affordability: Floats) -> Floats:
    """All but the share `affordability` of a cell's jobs go to its favourite."""
    spared = affordability * chances
    spared[np.arange(len(means)), means.argmax(axis=1)] += 1 - affordability[:, 0]
    return spared


def _sharing_with_untried(chances: Floats, tried: Bools, candidates: Bools) -> Floats:
    """An arm with no rewards yet gets an equal share: a fair trial, but not all the traffic."""
    even = _even(candidates)
    return np.where(tried, chances * (even * tried).sum(axis=1, keepdims=True), even)


def _floored(chances: Floats, candidates: Bools, floor: Floats | float) -> Floats:
    evenness = np.minimum(1, floor * candidates.sum(axis=1, keepdims=True))
    return _normalised(evenness * _even(candidates) + (1 - evenness) * chances)


def _at_frontier(candidates: Bools, tuning: Tuning) -> Bools:
    """One column: whether a candidate has been dropped nearby, so may soon be here."""
    cells = np.arange(len(candidates))
    reach = math.ceil(tuning.frontier * cells.size)
    dropped_before = np.pad((~candidates).cumsum(axis=0), [(1, 0), (0, 0)])
    starts = (cells - reach).clip(min=0)
    stops = (cells + reach + 1).clip(max=cells.size)
    nearby = dropped_before[stops] > dropped_before[starts]
    return np.asarray((nearby & candidates).any(axis=1, keepdims=True))


def _gaussian_tail(z: Floats) -> Floats:
    """Lin's (1989) approximation, for z >= 0. It is within 0.007, and needs no SciPy."""
    return np.asarray(np.exp(-z * (0.717 + 0.416 * z)) / 2)


def _even(candidates: Bools) -> Floats:
    return np.asarray(candidates / candidates.sum(axis=1, keepdims=True))


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), _LEAST_DIVISOR))
