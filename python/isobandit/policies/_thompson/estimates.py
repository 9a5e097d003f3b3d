"""Each arm's estimated curve, in the rewards' own units.

The posterior behind the choices puts all arms on one ladder of levels, which is coarse or absent
where only a bad arm goes. That cannot change a choice, but it would misreport that arm. So here
the same model is fitted with a ladder for each arm.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit._support.inputs import Floats
from isobandit.policies._healing.level.level import Level
from isobandit.policies._thompson.grid import Grid, grid_shape, pooled_sample, rank_grid
from isobandit.policies._thompson.likelihoods import Likelihood, likelihood_for
from isobandit.policies._thompson.posterior import chains_for, costly_end, marginal_of
from isobandit.policies._thompson.tuning import Tuning


def estimated_curves(
    objective: Objective, rows: Sequence[Rows], level: Level | None, tuning: Tuning
) -> list[StepFunction | None]:
    """From levelled rows, at the present level. An arm with no rows has None."""
    contexts = [mine.contexts for mine in rows if len(mine)]
    if not contexts:
        return [None] * len(rows)
    tuning = replace(tuning, tail=tuning.estimated_tail)
    pooled = pooled_sample(contexts, tuning)
    cells, levels = grid_shape(sum(mine.weight for mine in rows), len(contexts), tuning)
    grids = {end: rank_grid(contexts, pooled, cells, end, tuning) for end in (-1, 0, 1)}
    limits = objective.target.limits or (-math.inf, math.inf)

    def curve(mine: Rows, increasing: bool) -> StepFunction:
        likelihood = likelihood_for(objective, [_spread_out(mine, pooled)], levels, tuning)
        grid = grids[costly_end(objective, likelihood)]
        values = _posterior_values(mine, increasing, likelihood, grid, tuning)
        if level is not None:
            values = level.at_present(values)
        return StepFunction(grid.cells.edges, values.clip(*limits))

    return [
        curve(mine, increasing) if len(mine) else None
        for mine, increasing in zip(rows, objective.increasing, strict=True)
    ]


def _spread_out(rows: Rows, all_contexts: Floats) -> Floats:
    """The rewards, repeated where the arm is seldom played, so that its ladder reaches there."""
    shares = all_contexts.searchsorted(rows.contexts) / all_contexts.size
    gaps = np.abs(np.diff(shares, prepend=shares[0]))
    return rows.rewards.repeat(1 + (gaps * len(rows)).astype(np.intp))


def _posterior_values(
    rows: Rows, increasing: bool, likelihood: Likelihood, grid: Grid, tuning: Tuning
) -> Floats:
    """In each cell, the reward at the posterior's mean rung of the ladder."""
    chains = chains_for(likelihood.is_cost, tuning)
    chances = marginal_of(chains, likelihood, grid, rows, increasing).astype(np.float64)
    rungs = np.arange(likelihood.levels.size)
    mean_rungs = (chances * rungs).sum(axis=1) / chances.sum(axis=1)
    with np.errstate(over="ignore"):
        values = likelihood.as_rewards(np.interp(mean_rungs, rungs, likelihood.levels))
    return np.asarray(values.clip(rows.rewards.min(), rows.rewards.max()))
