"""Rewards of any sign and size, as costs in standard units."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats
from isobandit.policies._features import tuning
from isobandit.policies._features.history import History
from isobandit.policies._thompson.scales import ends, fences


class Costs(NamedTuple):
    values: Floats
    sizes: Floats  # Each row's cost over the mean; 0 if all jobs count alike.
    stakes: dict[str, float]  # The arguments of `_core.Stakes`.


def standard_costs(history: History, objective: Objective) -> Costs:
    costs = -objective.better * history.rewards / (np.abs(history.rewards).max() or 1)
    if not objective.target.is_mean:
        return _for_a_quantile(costs)
    by_arm = [costs[history.arms == arm] for arm in np.unique(history.arms)]
    return _for_a_mean(costs, fences(by_arm, maximize=False))


def stakes(
    knee: float = 0.0, shift: float = 0.0, scale: float = 1.0, huge: float = 1e300
) -> dict[str, float]:
    return {"knee": knee, "shift": shift, "scale": scale, "huge": huge} | {
        "power": tuning.STAKE,
        "least": tuning.LEAST_STAKE,
    }


def _for_a_mean(costs: Floats, limits: tuple[float, float]) -> Costs:
    """The total is decided by huge jobs, but a few of them must not decide the whole fit."""
    origin = ends([costs])[0]
    sizes = costs.clip(*limits) - origin
    sizes /= np.abs(sizes).mean() or 1
    knee = tuning.KNEE * math.sqrt(sizes.size) / max(1.0, float(np.mean(sizes**2)))
    knees = np.abs(sizes) / knee
    bent = np.sign(sizes) * (np.minimum(knees, 1) + np.log(np.maximum(knees, 1)))
    shift = float(bent.mean())
    scale = float(bent.std()) or 1.0

    timeouts = np.sum(costs - origin >= tuning.CAP * (costs.max() - origin))
    is_capped = timeouts >= max(3, tuning.CAPPED_SHARE * costs.size)
    terms = stakes(knee, shift, scale) if is_capped else stakes(knee, shift, scale, tuning.HUGE)
    return Costs((bent - shift) / scale, np.abs(sizes), terms)


def _for_a_quantile(costs: Floats) -> Costs:
    """Ranks keep the order of quantiles, whatever the units and tails."""
    ordered = np.sort(costs)
    ranks = (ordered.searchsorted(costs) + ordered.searchsorted(costs, "right")) / (2 * costs.size)
    logits = np.log((ranks + tuning.TRIM) / (1 - ranks + tuning.TRIM))
    return Costs((logits - logits.mean()) / (logits.std() or 1), np.zeros(costs.size), stakes())
