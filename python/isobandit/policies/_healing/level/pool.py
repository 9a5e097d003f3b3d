"""All arms' rows beside their curves, and what that says of each spell."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isobandit import _core
from isobandit._data.rows import Rows
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.level.links import Factor, Link, Odds, Shift
from isobandit.policies._healing.tuning import Healing

_RISING = _core.Shape(True, -math.inf, math.inf)  # `Rows` run the way that their curve rises.
_PRIOR_ROWS = 0.5  # Added to each count behind a spell's odds, so that none is 0.
_SAMPLED = 1024  # Rows that are enough to gauge the noise.


class Pool:
    """The arms' rows lie end to end. Results have an entry for each spell."""

    def __init__(self, rows: Sequence[Rows], level: Level) -> None:
        """`level` has been removed from `rows`."""
        tried = [mine for mine in rows if len(mine)]
        times = np.concatenate([mine.times for mine in tried])
        self._level = level
        self._sizes = [len(mine) for mine in tried]
        self._rewards = np.concatenate([mine.rewards for mine in tried])
        self._fits = np.concatenate([_curve(mine.rewards, level.link) for mine in tried])
        self._table = _core.TwoWayTable(times, self._sizes, level.cuts)
        self._spells = self._table.spells()
        self._counts = np.bincount(self._spells, minlength=level.heights.size)

    def steps(self, healing: Healing) -> Floats:
        """What each height still lacks.

        An arm that was played mostly in bad spells has their level in its curve, which sweeps
        alone would take very long to undo. So each curve is first moved by its contrasts with
        other arms within spells.
        """
        link = self._level.link
        return self._odds_steps(link) if isinstance(link, Odds) else self._excess(link, healing)

    def usual(self, heights: Floats) -> float:
        """Their median over the rows. Thinning to an outage's odds would leave no clicks at all."""
        link = self._level.link
        weights = self._counts.astype(np.float64)
        if isinstance(link, Odds):
            highs = self._totals(link.is_high(self._rewards))
            weights = np.minimum(highs, weights - highs)
        order = heights.argsort()
        below = weights[order].cumsum()
        return float(heights[order[below.searchsorted(below[-1] / 2)]])

    def is_blind(self, healing: Healing) -> Bools:
        """Whether nearly every reward of every arm is about the same, as noise would not allow."""
        link = self._level.link
        if isinstance(link, Odds):  # Thinning has seen to such spells.
            return np.zeros(self._counts.size, np.bool_)
        # An outage may fill most of the rows, so the first spell's noise counts too.
        excess = link.excess(self._rewards, self._fits)
        earliest = excess[self._spells == self._spells.min()]
        noise = max(np.median(_sampled_sizes(each)) for each in (excess, earliest))
        some_fit = float(self._fits[np.abs(self._fits).argmax()])
        values = link.excess(self._rewards, some_fit)
        distances = np.abs(values - self._table.medians(values)[self._spells])
        is_apart = distances >= healing.alike * noise
        shares = self._table.greatest_means(is_apart.astype(np.float64))
        return (shares <= healing.strays) & (self._counts > 0)

    def vote_for(self, rival: Link) -> float:
        """How much more often the `rival` link comes nearer to a reward, in standard errors.

        A row counts in full where the two predictions are at least the noise apart.
        """
        link = self._level.link
        if isinstance(link, Odds) or isinstance(rival, Odds) or not self._level.cuts.size:
            return 0.0
        rewards = link.applied(self._rewards, self._level.heights[self._spells])
        own = self._predictions(link, rewards)
        other = self._predictions(rival, rewards)
        own_errors = np.abs(Shift().excess(rewards, own))
        other_errors = np.abs(Shift().excess(rewards, other))
        noise = _typical_size(own_errors) or 1.0
        weights = np.abs(Shift().excess(own, other)).clip(max=noise) / noise
        votes = weights * np.sign(own_errors - other_errors)
        return float(votes.sum() / (math.sqrt(np.square(votes).sum()) or 1))

    def _excess(self, link: Shift | Factor, healing: Healing) -> Floats:
        """Each spell's median excess over the curves."""
        excess = link.excess(self._rewards, self._fits)
        medians = self._table.medians(excess)
        for _ in range(healing.contrast_steps):
            residuals = excess - medians[self._spells]
            reach = healing.reach * _typical_size(residuals) or 1.0
            excess -= reach * self._arm_effects(residuals.clip(-reach, reach) / reach)
            medians = self._table.medians(excess)
        return medians

    def _odds_steps(self, link: Odds) -> Floats:
        """Each spell's log odds of a high reward, less those that the curves expect."""
        is_high = link.is_high(self._rewards)
        chances = (self._fits + self._arm_effects(is_high - self._fits)).clip(0, 1)
        return self._log_odds(is_high) - self._log_odds(chances)

    def _log_odds(self, chances: Floats | Bools) -> Floats:
        highs = self._totals(chances)
        return np.asarray(np.log((highs + _PRIOR_ROWS) / (self._counts - highs + _PRIOR_ROWS)))

    def _predictions(self, link: Shift | Factor, rewards: Floats) -> Floats:
        heights = self._table.medians(link.excess(rewards, self._fits))
        return link.applied(self._fits, heights[self._spells])

    def _arm_effects(self, residuals: Floats) -> Floats:
        """For each row."""
        return self._table.arm_effects(residuals).repeat(self._sizes)

    def _totals(self, values: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(self._spells, values, self._counts.size), np.float64)


def _curve(rewards: Floats, link: Link) -> Floats:
    """One arm's monotone median, or chance of a high reward."""
    if isinstance(link, Odds):
        is_high = link.is_high(rewards).astype(np.float64)
        return _core.isotonic_mean(is_high, shape=_RISING, weights=None)
    return _core.isotonic_quantile(rewards, tau=0.5, shape=_RISING)


def _typical_size(values: Floats) -> float:
    """The median or, if that is 0, the mean."""
    sizes = _sampled_sizes(values)
    return float(np.median(sizes) or np.sum(sizes / sizes.size))


def _sampled_sizes(values: Floats) -> Floats:
    return np.abs(values[:: values.size // _SAMPLED + 1])
