"""How to measure rewards for a mean, so that neither a shift nor a freak hides the differences."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit._core import Family
from isobandit._support.inputs import Floats
from isobandit.policies._healing.freaks import fences
from isobandit.policies._thompson.grid import pooled_sample
from isobandit.policies._thompson.tuning import Tuning

LARGEST = 1e100  # Of a reward in units of the typical one, so that squares stay finite.


class Scale(NamedTuple):
    family: Family
    origin: float
    unit: float  # A negative one turns losses into costs.
    fences: tuple[float, float]
    floor: float = -LARGEST  # Of a scaled reward.

    def __call__(self, rewards: Floats) -> Floats:
        # Dividing before subtracting cannot overflow.
        scaled: Floats = rewards.clip(*self.fences) / self.unit
        scaled -= self.origin / self.unit
        return np.maximum(scaled, self.floor, out=scaled)


def scale_in(limits: tuple[float, float]) -> Scale:
    return Scale(Family.BINOMIAL, limits[0], limits[1] - limits[0], limits, floor=0)


def scale_for(rewards: Sequence[Floats], tuning: Tuning, *, maximize: bool) -> Scale:
    """Rewards that spread out from a base are costs or clicks. Any others are taken as Gaussian."""
    limits = fences(rewards, tuning.healing, maximize=maximize)
    least = max(min(float(y.min()) for y in rewards), limits[0])
    most = min(max(float(y.max()) for y in rewards), limits[1])
    sample = pooled_sample(rewards, tuning).clip(least, most)
    base = _base(sample, least, most, tuning)
    if base is None:
        middle = float(sample[sample.size // 2])
        return Scale(Family.GAUSSIAN, middle, most / 2 - least / 2 or abs(middle) or 1.0, limits)

    unit = (most if base <= least else least) - base
    distances = np.sort(np.abs(sample[sample != base] - base))
    if distances.size <= (1 - tuning.mostly_zero) * sample.size or distances[0] == abs(unit):
        return Scale(Family.BINOMIAL, base, unit, limits, floor=0)
    # The logarithm needs the base itself lifted: to the smallest usual distance, if that is small.
    smallest_usual = float(distances[distances.size // 100])
    median = float(distances[distances.size // 2])
    lift = min(smallest_usual, median / 10)
    floor = max(lift / abs(unit), 1 / LARGEST)
    return Scale(Family.GAMMA, base, unit, limits, floor)


def _base(sample: Floats, least: float, most: float, tuning: Tuning) -> float | None:
    """The value from which rewards spread one way, if there is one."""
    if not 0 < most - least < math.inf:
        return None
    size = max(abs(least), abs(most))

    def varies_about(base: float, variation: float) -> bool:
        distances = sample / size - base / size
        return bool(distances.std() >= variation * abs(distances.mean()))

    if not least < 0 < most and varies_about(0, tuning.narrow):
        return 0.0
    return next((end for end in (least, most) if varies_about(end, tuning.skewed)), None)
