"""Rewards of any sign and size, as costs in standard units."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats
from isobandit.policies._features.history import History
from isobandit.policies._features.model import JobSizes
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.freaks import fences, usual_ends


class Costs(NamedTuple):
    values: Floats
    sizes: Floats  # Each row's cost over the mean; 0 if all jobs count alike.
    job_sizes: JobSizes  # How to tell a job's size from its standard cost.


def standard_costs(history: History, objective: Objective, tuning: Tuning) -> Costs:
    costs = -objective.better * history.rewards / (np.abs(history.rewards).max() or 1)
    if not objective.target.is_mean:
        return _for_a_quantile(costs, tuning)
    by_arm = [costs[history.arms == arm] for arm in np.unique(history.arms)]
    return _for_a_mean(costs, fences(by_arm, tuning.healing, maximize=False), tuning)


def _for_a_mean(costs: Floats, limits: tuple[float, float], tuning: Tuning) -> Costs:
    """The total is decided by huge jobs, but a few of them must not decide the whole fit."""
    origin, _ = usual_ends([costs], tuning.healing)
    sizes = costs.clip(*limits) - origin
    sizes /= np.abs(sizes).mean() or 1
    knee = tuning.knee * math.sqrt(sizes.size) / max(1.0, float(np.mean(sizes**2)))
    knees = np.abs(sizes) / knee
    bent = np.sign(sizes) * (np.minimum(knees, 1) + np.log(np.maximum(knees, 1)))
    shift = float(bent.mean())
    scale = float(bent.std()) or 1.0

    job_sizes = JobSizes.all_alike(tuning)._replace(knee=knee, shift=shift, scale=scale)
    timeouts = np.sum(costs - origin >= tuning.cap * (costs.max() - origin))
    if timeouts < max(tuning.least_timeouts, tuning.capped_share * costs.size):
        job_sizes = job_sizes._replace(huge=tuning.huge)
    return Costs((bent - shift) / scale, np.abs(sizes), job_sizes)


def _for_a_quantile(costs: Floats, tuning: Tuning) -> Costs:
    """Ranks keep the order of quantiles, whatever the units and tails."""
    ordered = np.sort(costs)
    ranks = (ordered.searchsorted(costs) + ordered.searchsorted(costs, "right")) / (2 * costs.size)
    logits = np.log((ranks + tuning.trim) / (1 - ranks + tuning.trim))
    values = (logits - logits.mean()) / (logits.std() or 1)
    return Costs(values, np.zeros(costs.size), JobSizes.all_alike(tuning))
