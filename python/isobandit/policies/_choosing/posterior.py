"""The exact posterior of every arm's curve, and what is kept of it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._inputs import Floats
from isobandit.policies._choosing import tuning
from isobandit.policies._choosing.grid import grid_shape, rank_grid
from isobandit.policies._choosing.likelihoods import likelihood_for
from isobandit.policies._objective import Objective
from isobandit.policies._storage.rows import Rows


class Beliefs(NamedTuple):
    """The posterior in each cell; cell i is ``[edges[i - 1], edges[i])``.

    A score is a level, scaled to [0, 1] and turned so that higher is better.
    """

    edges: Floats
    leads: Floats  # (cells, arms): the chance of leading, among the arms that have rows.
    means: Floats  # (cells, arms): of the score; -1 for an arm that has no rows.
    spreads: Floats  # (cells, arms): its standard deviation.
    thrift: Floats  # (cells,): how cheap it is to experiment here, up to 1.
    rows: float  # The weight of all rows.

    @classmethod
    def blank(cls, arms: int) -> Beliefs:
        ones = np.ones((1, arms))
        return cls(np.empty(0), 0 * ones, -ones, ones, np.ones(1), 0.0)


def posterior(objective: Objective, rows: Sequence[Rows]) -> Beliefs:
    tried = [arm for arm, mine in enumerate(rows) if len(mine)]
    if not tried:
        return Beliefs.blank(len(rows))
    weight = sum(mine.weight for mine in rows)
    cells, levels = grid_shape(weight, len(tried))
    likelihood = likelihood_for(objective, [rows[arm].rewards for arm in tried], levels)
    costly_end = 0
    if likelihood.is_cost and len(set(objective.increasing)) == 1:
        costly_end = 1 if objective.increasing[0] == (likelihood.levels[0] > 0) else -1
    grid = rank_grid([rows[arm].contexts for arm in tried], cells, costly_end)

    chains = _chains(likelihood.is_cost)
    better = 1 if objective.maximize else -1
    marginals = np.empty((len(tried), grid.positions.size, likelihood.levels.size), np.float32)
    for marginal, arm in zip(marginals, tried, strict=True):
        mine, uphill = rows[arm], 1 if objective.increasing[arm] else -1
        table = likelihood.table(mine.rewards, mine.weights, grid.starts(mine.contexts, uphill > 0))
        positions = uphill * grid.positions[::uphill]
        marginal[::uphill, ::better] = chains.marginals(table, positions - positions[0])

    standings = np.zeros((3, grid.positions.size, len(rows)))
    standings[1], standings[2] = -1, 1
    standings[:, :, tried] = _core.rank_arms(marginals)
    leads, means, spreads = standings
    thrift = np.ones(grid.positions.size)
    if likelihood.is_cost:
        sizes = np.abs(likelihood.levels[::better])
        # The total follows the expected cost, which doubt about its logarithm raises.
        growth = np.log(sizes[-1] / sizes[0])
        means[:, tried] = (means + tuning.RISK * growth * spreads**2 / 2)[:, tried].clip(
            0, 0.999999
        )
        stakes = sizes[(means.max(axis=1) * sizes.size).astype(np.intp)]
        thrift = np.minimum(1, (stakes * grid.masses).sum() / stakes) ** tuning.THRIFT
    return Beliefs(grid.edges, leads, means, spreads, thrift, weight)


def _chains(is_cost: bool) -> _core.Chains:
    chains = _core.Chains(tuning.TEMPER)
    chances = np.full(len(tuning.SLOPES), (1 - tuning.FLAT) / (len(tuning.SLOPES) - 1))
    chances[0] = tuning.FLAT
    for prior in (tuning.SMOOTH, tuning.STEPS, tuning.ROUGH, *[tuning.BROKEN] * is_cost):
        slopes = np.array(tuning.SLOPES if prior.sloped else [0], np.float64)
        chains.add(prior.log_weight, slopes, chances if prior.sloped else np.ones(1), *prior[2:])
    return chains
