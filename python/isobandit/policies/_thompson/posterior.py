"""The exact posterior of every arm's curve, and what is kept of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats, Singles
from isobandit.policies._driver.cells import Cells
from isobandit.policies._thompson.grid import (
    Grid,
    cells_near,
    grid_shape,
    pooled_sample,
    rank_grid,
    refined,
)
from isobandit.policies._thompson.likelihoods import Likelihood, likelihood_for
from isobandit.policies._thompson.tuning import Tuning

UNTRIED = -1  # The mean score of an arm that has no rows.
_HIGHEST_SCORE = 0.999999  # A score picks a level by rounding down, so it stays under 1.


class Beliefs(NamedTuple):
    """The posterior in each cell.

    A score is a level, scaled to [0, 1] and turned so that higher is better.
    """

    cells: Cells
    masses: Floats  # (cells,): the share of the contexts.
    leads: Floats  # (cells, arms): the chance of leading, among the arms that have rows.
    means: Floats  # (cells, arms): of the score.
    spreads: Floats  # (cells, arms): its standard deviation.
    retries: Floats  # (cells, arms): a chance of playing that is owed, whatever the scores.
    affordability: Floats  # (cells,): how cheap it is to experiment here, up to 1.
    weight: float  # Of all rows.

    @classmethod
    def blank(cls, arms: int, grid: Grid | None = None, weight: float = 0.0) -> Beliefs:
        cells = grid.cells if grid else Cells()
        masses = grid.masses if grid else np.ones(1)
        shape = len(cells), arms
        return cls(
            cells,
            masses,
            leads=np.zeros(shape),
            means=np.full(shape, float(UNTRIED)),
            spreads=np.ones(shape),
            retries=np.zeros(shape),
            affordability=np.ones(len(cells)),
            weight=weight,
        )

    def turning_points(self) -> Floats:
        """The contexts at which the favourite changes."""
        favourites = self.means.argmax(axis=1)
        return self.cells.edges.compress(favourites[1:] != favourites[:-1])


class Thinning(NamedTuple):
    """What a posterior needs besides its rows, once those have been thinned."""

    sample: Sequence[Rows]  # It stands for all rows, kept or not.
    turning_points: Floats  # Of the last beliefs. The rows are densest there.


def posterior(
    objective: Objective, rows: Sequence[Rows], tuning: Tuning, thinning: Thinning | None = None
) -> Beliefs:
    tried = [arm for arm, mine in enumerate(rows) if len(mine)]
    if not tried:
        return Beliefs.blank(len(rows))
    weight = sum(mine.weight for mine in rows)
    cells, levels = grid_shape(weight, len(tried), tuning)
    used = [rows[arm] for arm in tried]
    sample = [mine for mine in thinning.sample if len(mine)] if thinning else []
    # A quantile's levels go by rank, which thinning distorts. A mean's must cover every reward.
    placing_levels = used if objective.target.is_mean else sample or used
    likelihood = likelihood_for(objective, [r.rewards for r in placing_levels], levels, tuning)

    pooled = pooled_sample([mine.contexts for mine in sample or used], tuning)
    contexts = [mine.contexts for mine in used]
    grid_of = partial(
        rank_grid, contexts, pooled, costly_end=costly_end(objective, likelihood), tuning=tuning
    )
    grid = (
        _finer_at(thinning.turning_points, grid_of, cells, tuning) if thinning else grid_of(cells)
    )

    chains = chains_for(likelihood.is_cost, tuning)
    marginals = np.empty((len(tried), len(grid.cells), likelihood.levels.size), np.float32)
    for place, arm in enumerate(tried):
        by_level = marginal_of(chains, likelihood, grid, rows[arm], objective.increasing[arm])
        marginals[place] = by_level if objective.maximize else np.fliplr(by_level)

    beliefs = Beliefs.blank(len(rows), grid, weight)
    leads, means, spreads = _core.rank_arms(marginals)
    if likelihood.is_cost:
        sizes = np.abs(likelihood.levels[:: objective.better])  # From the worst to the best.
        means = _wary_of_spread(means, spreads, sizes, tuning)
        beliefs.affordability[:] = _affordability(means, sizes, grid, tuning)
    beliefs.leads[:, tried] = leads
    beliefs.means[:, tried] = means
    beliefs.spreads[:, tried] = spreads
    return beliefs


def _finer_at(places: Floats, grid_of: Callable[[int], Grid], cells: int, tuning: Tuning) -> Grid:
    """About so many `cells`, of which a share is spent close to `places`."""
    cells = min(cells, tuning.thinned_cells)
    most_chosen = 3 * places.size
    spare = int(tuning.fine_share * cells)
    pieces = min(1 + spare // max(most_chosen, 1), tuning.most_pieces)
    grid = grid_of(cells - most_chosen * (pieces - 1))
    return refined(grid, cells_near(grid, places), pieces)


def costly_end(objective: Objective, likelihood: Likelihood) -> int:
    """1 or -1 if all arms' rewards are costs that grow towards that end, and otherwise 0."""
    if not likelihood.is_cost or len(set(objective.increasing)) > 1:
        return 0
    are_positive = likelihood.levels[0] > 0
    return 1 if objective.increasing[0] == are_positive else -1


def marginal_of(
    chains: _core.Chains, likelihood: Likelihood, grid: Grid, rows: Rows, increasing: bool
) -> Singles:
    """The chance of each level in each cell. The chains only rise, so they may run leftwards."""
    starts = grid.cells.row_starts(rows.contexts, increasing)
    table = likelihood.table(rows.rewards, rows.weights, starts)
    positions = grid.positions if increasing else -grid.positions[::-1]
    marginal = chains.marginals(table, positions - positions[0])
    return marginal if increasing else np.flipud(marginal)


def _wary_of_spread(means: Floats, spreads: Floats, sizes: Floats, tuning: Tuning) -> Floats:
    """The total follows the expected cost, which a spread in its logarithm raises."""
    growth = np.log(sizes[-1] / sizes[0])
    return np.asarray((means + tuning.risk * growth * spreads**2 / 2).clip(0, _HIGHEST_SCORE))


def _affordability(means: Floats, sizes: Floats, grid: Grid, tuning: Tuning) -> Floats:
    """1 where jobs cost no more than the average, and less where they cost more."""
    costs = sizes[(means.max(axis=1) * sizes.size).astype(np.intp)]
    average = (costs * grid.masses).sum()
    return np.asarray(np.minimum(1, average / costs) ** tuning.cost_power)


def chains_for(is_cost: bool, tuning: Tuning) -> _core.Chains:
    chains = _core.Chains(tuning.temper)
    chances = np.full(len(tuning.slopes), (1 - tuning.flat) / (len(tuning.slopes) - 1))
    chances[0] = tuning.flat
    priors = [tuning.smooth, tuning.steps, tuning.rough]
    for prior in [*priors, tuning.broken] if is_cost else priors:
        chains.add(
            log_weight=prior.log_weight,
            slopes=np.array(tuning.slopes if prior.sloped else [0], np.float64),
            chances=chances if prior.sloped else np.ones(1),
            bends=prior.bends,
            turns=prior.turns,
            jumps=prior.jumps,
            jump_size=prior.jump_size,
            restarts=prior.restarts,
        )
    return chains
