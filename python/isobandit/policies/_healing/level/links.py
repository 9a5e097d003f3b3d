"""The ways in which a shared level can act on rewards. A *height* is its size at one time."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import numpy as np

from isobandit._data.rows import Rows
from isobandit._data.target import MEAN, Target
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._healing.lots import FOR_LEVELLING, lots
from isobandit.policies._healing.tuning import Healing

_LARGEST = sys.float_info.max


@dataclass(frozen=True)
class Shift:
    """The height is added to every reward."""

    name: ClassVar[str] = "shift"
    most: ClassVar[float] = _LARGEST / 16  # Of a height or an excess, so that a few can be added.

    def excess(self, rewards: Floats, fits: Floats | float) -> Floats:
        """The height that would take each fit to its reward."""
        with np.errstate(over="ignore"):
            return np.asarray((rewards - fits).clip(-self.most, self.most))

    def applied(self, values: Floats, heights: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((values + heights).clip(-_LARGEST, _LARGEST))

    def removed(self, rows: Rows, heights: Floats) -> Rows:
        return rows.with_rewards(self.applied(rows.rewards, -heights))


@dataclass(frozen=True)
class Factor:
    """Rewards of one `sign` are multiplied by exp(`sign` times the height)."""

    sign: float
    name: ClassVar[str] = "factor"
    most: ClassVar[float] = 30.0  # A reward of 0 is infinitely far from its fit.

    def excess(self, rewards: Floats, fits: Floats | float) -> Floats:
        with np.errstate(all="ignore"):
            ratios = np.divide(rewards, fits)
        ratios[np.isnan(ratios)] = 1  # Both were 0.
        logs = np.log(ratios.clip(math.exp(-self.most), math.exp(self.most)))
        return np.asarray(self.sign * logs)

    def applied(self, values: Floats, heights: Floats | float) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray((values * np.exp(self.sign * heights)).clip(-_LARGEST, _LARGEST))

    def removed(self, rows: Rows, heights: Floats) -> Rows:
        return rows.with_rewards(self.applied(rows.rewards, -heights))


@dataclass(frozen=True)
class Odds:
    """The odds that a reward is over `threshold`, as a click is, are multiplied by exp(height).

    `low` and `high` are the mean rewards on either side of it.
    """

    threshold: float
    low: float
    high: float
    name: ClassVar[str] = "odds"
    most: ClassVar[float] = 30.0

    def is_high(self, rewards: Floats) -> Bools:
        return rewards > self.threshold

    def applied(self, values: Floats, heights: Floats | float) -> Floats:
        """For means. They are exact if rewards take two values."""
        chances = (values.clip(self.low, self.high) - self.low) / (self.high - self.low)
        raised = chances * np.exp(heights)
        moved = raised / (raised + 1 - chances)
        return np.asarray(values + (moved - chances) * (self.high - self.low))

    def removed(self, rows: Rows, heights: Floats) -> Rows:
        """Thins the kind of row that the height favours, so that clicks stay clicks."""
        favour = np.where(self.is_high(rows.rewards), heights, -heights)
        return rows.only(lots(rows.times, FOR_LEVELLING) < np.exp(-favour))


Link: TypeAlias = Shift | Factor | Odds


def possible_links(rows: Sequence[Rows], target: Target, healing: Healing) -> list[Link]:
    """One or two, the likelier first. There must be a row."""
    rewards = np.concatenate([mine.rewards for mine in rows])
    if target.is_mean and (odds := _odds(rewards, healing)):
        return [odds]
    for sign in (1.0, -1.0):
        if np.mean(sign * rewards >= 0) >= healing.one_sign:
            return [Factor(sign), Shift()]
    return [Shift()]


def _odds(rewards: Floats, healing: Healing) -> Odds | None:
    """For rewards of which many are the least, or many the greatest."""
    least = float(rewards.min())
    most = float(rewards.max())
    at_least = np.mean(rewards == least)
    at_most = np.mean(rewards == most)
    is_huge = max(-least, most) > Shift.most
    if max(at_least, at_most) < healing.at_one_end or least == most or is_huge:
        return None
    threshold = least if at_least >= at_most else math.nextafter(most, -math.inf)
    is_high = rewards > threshold
    # Rounding must not take either mean across the threshold.
    low = min(MEAN.of(rewards[~is_high]), threshold)
    high = max(MEAN.of(rewards[is_high]), math.nextafter(threshold, math.inf))
    return Odds(threshold, low, high)
