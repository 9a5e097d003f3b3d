"""Rewards of any sign and size as costs in standard units, and back again."""

from __future__ import annotations

import math
import sys
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats
from isobandit.policies._features.history import History
from isobandit.policies._features.tuning import Tuning
from isobandit.policies._healing.freaks import fences, usual_ends

_FARTHEST = 1e6  # In units of the greatest reward that is known. A later one is clipped there.
_LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Bent:
    """For a mean. The total is decided by huge jobs, but a few must not decide the whole fit.

    So a cost is clipped, measured from an origin, and logarithmic beyond one knee.
    """

    unit: float  # A reward over this is a raw cost, of at most 1.
    low: float  # The fences of a raw cost,
    high: float
    origin: float  # and where it is 0 and 1 knees.
    span: float
    knee: float  # In mean costs, or 0 if timeouts or a light tail leave no job huge.
    shift: float = 0.0  # The mean and the deviation of bent costs.
    scale: float = 1.0

    @classmethod
    def fitted(cls, rows: History, better: int, tuning: Tuning) -> Bent:
        unit = -better * float(np.abs(rows.rewards).max() or 1)
        costs = rows.rewards / unit
        by_arm = [costs[rows.arms == arm] for arm in np.unique(rows.arms)]
        limits = fences(by_arm, tuning.healing, maximize=False)
        low, high = np.clip(limits, -_FARTHEST, _FARTHEST).tolist()
        origin, _ = usual_ends([costs], tuning.healing)

        sizes = costs.clip(low, high) - origin
        usual = float(np.abs(sizes).mean()) or 1.0
        mean_square = max(1.0, float(np.mean(np.square(sizes / usual))))
        knee = tuning.knee * math.sqrt(costs.size) / mean_square
        timeouts = np.sum(costs - origin >= tuning.cap * (costs.max() - origin))
        is_capped = timeouts >= max(tuning.least_timeouts, tuning.capped_share * costs.size)
        has_huge_jobs = mean_square > tuning.light_tail and not is_capped

        unscaled = cls(unit, low, high, origin, knee * usual, knee=knee if has_huge_jobs else 0.0)
        bent = unscaled.standard(rows.rewards)
        return replace(unscaled, shift=float(bent.mean()), scale=float(bent.std()) or 1.0)

    def standard(self, rewards: Floats) -> Floats:
        with np.errstate(over="ignore"):
            knees = ((rewards / self.unit).clip(self.low, self.high) - self.origin) / self.span
        far = np.abs(knees).clip(max=_LARGEST)
        bent = np.sign(knees) * (np.minimum(far, 1) + np.log(np.maximum(far, 1)))
        return np.asarray((bent - self.shift) / self.scale)

    def rewards(self, costs: Floats) -> Floats:
        bent = self.shift + costs * self.scale
        with np.errstate(over="ignore"):
            knees = np.where(np.abs(bent) < 1, bent, np.sign(bent) * np.exp(np.abs(bent) - 1))
            raw = (self.origin + knees * self.span).clip(self.low, self.high)
        return np.asarray(raw.clip(-1, 1) * self.unit)

    def job_sizes(self, huge: float) -> _core.JobSizes:
        return _core.JobSizes(knee=self.knee, shift=self.shift, scale=self.scale, huge=huge)


@dataclass(frozen=True, eq=False)
class Ranked:
    """For a quantile. Ranks keep the order of quantiles, whatever the units and tails."""

    unit: float  # A reward over this is a raw cost. No difference of two overflows.
    knots: Floats  # Rising raw costs,
    values: Floats  # and the standard cost at each.

    @classmethod
    def fitted(cls, rows: History, better: int, tuning: Tuning) -> Ranked:
        unit = -2.0 * better
        ordered = np.sort(rows.rewards / unit)
        knots = np.unique(ordered[np.linspace(0, ordered.size - 1, tuning.rungs).astype(np.intp)])
        below = ordered.searchsorted(knots) + ordered.searchsorted(knots, "right")
        ranks = below / (2 * ordered.size)
        logits = np.log((ranks + tuning.trim) / (1 - ranks + tuning.trim))
        of_rows = _interpolated(ordered, knots, logits)
        return cls(unit, knots, (logits - of_rows.mean()) / (of_rows.std() or 1))

    def standard(self, rewards: Floats) -> Floats:
        """A cost beyond all that are known is one deviation beyond."""
        costs = rewards / self.unit
        beyond = (costs > self.knots[-1]) - 1.0 * (costs < self.knots[0])
        return np.asarray(_interpolated(costs, self.knots, self.values) + beyond)

    def rewards(self, costs: Floats) -> Floats:
        return np.asarray(_interpolated(costs, self.values, self.knots) * self.unit)

    def job_sizes(self, huge: float) -> _core.JobSizes:
        """All jobs count alike."""
        return _core.JobSizes(knee=0, shift=0, scale=1, huge=huge)


CostScale: TypeAlias = Bent | Ranked


def cost_scale(rows: History, objective: Objective, tuning: Tuning) -> CostScale:
    kind = Bent if objective.target.is_mean else Ranked
    return kind.fitted(rows, objective.better, tuning)


def _interpolated(x: Floats, knots: Floats, values: Floats) -> Floats:
    """As `np.interp`, but with no slope, which would overflow between tiny or huge rewards."""
    if knots.size == 1:
        return np.full(x.shape, values[0])
    x = x.clip(knots[0], knots[-1])
    left = knots[1:-1].searchsorted(x)
    share = (x - knots[left]) / (knots[left + 1] - knots[left])
    return np.asarray(values[left] + share * (values[left + 1] - values[left]))
