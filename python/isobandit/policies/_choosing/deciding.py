"""From beliefs about the arms to the chances of playing them, and to a rule."""

from __future__ import annotations

import math

import numpy as np

from isobandit._inputs import Bools, Floats, Indices
from isobandit._intervals import IntervalSet
from isobandit.policies._choosing import tuning
from isobandit.policies._choosing.posterior import Beliefs
from isobandit.policies._choosing.table import DecisionTable, candidate_cells, rule_from_cells
from isobandit.policies._objective import Arm
from isobandit.policies._regions import Regions


def decision_table(beliefs: Beliefs, regions: Regions, explore: float | None) -> DecisionTable:
    edges, cells, candidates = _refined(beliefs, regions)
    floor = explore and explore * np.where(_at_frontier(candidates), tuning.FRONTIER_BOOST, 1)
    chances = _chances(beliefs, cells, beliefs.leads[cells], candidates, floor)
    return DecisionTable(edges, chances, candidates.sum(axis=1) == 1)


def chances_among(
    beliefs: Beliefs, cells: Indices, candidates: Bools, explore: float | None
) -> Floats:
    """Chances of shape (cells, arms) when only `candidates`, of that shape, may be played.

    The chance of leading all arms says little about a race without the favourite. So each arm is
    set against the best one that is left, as if their scores were Gaussian.
    """
    means, spreads = np.where(candidates, beliefs.means[cells], -1), beliefs.spreads[cells]
    favourite = np.arange(cells.size), means.argmax(axis=1)
    gaps = (means[favourite][:, None] - means) / np.hypot(spreads[favourite][:, None], spreads)
    # Lin's (1989) approximation of the Gaussian tail.
    leads = np.exp(-gaps * (0.717 + 0.416 * gaps)) / 2 * (means >= 0)
    leads[favourite] = 0
    leads[favourite] = np.maximum((1 - leads).prod(axis=1), leads.max(axis=1))
    return _chances(beliefs, cells, leads, candidates, explore)


def expected_best(beliefs: Beliefs, regions: Regions) -> dict[Arm, IntervalSet]:
    edges, cells, candidates = _refined(beliefs, regions)
    if beliefs.edges.size > 1:  # Beyond the known contexts, the nearest one decides.
        cells = cells.clip(1, beliefs.edges.size - 1)
    best = np.where(candidates, beliefs.means[cells], -2).argmax(axis=1)
    return rule_from_cells(regions.arms, edges, best)


def _refined(beliefs: Beliefs, regions: Regions) -> tuple[Floats, Indices, Bools]:
    """Edges that also follow the regions, each new cell's old one, and its candidates."""
    edges, candidates = candidate_cells(regions, beliefs.edges)
    cells = np.concatenate([[0], beliefs.edges.searchsorted(edges, side="right")])
    return edges, cells, candidates


def _at_frontier(candidates: Bools) -> Bools:
    """Of shape (cells, 1): whether a candidate has been dropped nearby, so may soon be here."""
    cells = np.arange(len(candidates))
    reach = math.ceil(tuning.FRONTIER * cells.size)
    dropped = np.pad((~candidates).cumsum(axis=0), [(1, 0), (0, 0)])
    nearby = dropped[(cells + reach + 1).clip(max=cells.size)] > dropped[(cells - reach).clip(0)]
    return np.asarray((nearby & candidates).any(axis=1, keepdims=True))


def _chances(
    beliefs: Beliefs,
    cells: Indices,
    leads: Floats,
    candidates: Bools,
    explore: Floats | float | None,
) -> Floats:
    rows = max(beliefs.rows, 1)
    tried = candidates & (beliefs.means[cells] >= 0)
    leads = _normalised((leads + 1e-100) * tried)
    relative = leads / np.maximum(leads.max(axis=1, keepdims=True), 1e-300)
    chances = _normalised(leads * (1 - tuning.GREED * (1 - relative)))
    chances += tuning.DOUBT / rows**tuning.DOUBT_DECAY * leads**tuning.DOUBT_POWER
    thrift = beliefs.thrift[cells, None]
    chances = thrift * _normalised(chances)
    favourites = np.where(tried, beliefs.means[cells], -1).argmax(axis=1)
    chances[np.arange(cells.size), favourites] += 1 - thrift[:, 0]

    # An arm with no rewards yet gets an equal share: a fair trial, but not all the traffic.
    even = candidates / candidates.sum(axis=1, keepdims=True)
    chances = np.where(tried, chances * (even * tried).sum(axis=1, keepdims=True), even)
    floor = tuning.FLOOR / math.sqrt(rows) * thrift if explore is None else explore
    evenness = np.minimum(1, floor * candidates.sum(axis=1, keepdims=True))
    return _normalised(evenness * even + (1 - evenness) * chances)


def _normalised(weights: Floats) -> Floats:
    return np.asarray(weights / np.maximum(weights.sum(axis=1, keepdims=True), 1e-300))
