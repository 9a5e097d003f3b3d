"""The levels that a curve may take, and how well each explains an arm's rows in each cell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from isobandit import _core
from isobandit._core import Family
from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats, Singles
from isobandit.policies._thompson.grid import at_ranks, pooled_sample
from isobandit.policies._thompson.scales import LARGEST, Scale, scale_for, scale_in
from isobandit.policies._thompson.tuning import Tuning

# Chances whose logarithms, and their complements', are finite.
_NEARLY_CERTAIN = (1e-300, 1 - 1e-16)
_LEAST_LOG_SPAN = 1e-9  # Keeps the levels of equal costs apart.
_LARGEST_BINOMIAL_VARIANCE = 0.25


class QuantileLikelihood:
    """Pinball loss, on levels that are about even in the rank of all rewards."""

    is_cost = False

    def __init__(self, rewards: Sequence[Floats], tau: float, count: int, tuning: Tuning) -> None:
        self._tuning = tuning
        pooled = pooled_sample(rewards, tuning)
        sizes = np.sort(np.abs(pooled[pooled != 0])) if pooled.any() else np.ones(1)
        self._unit = float(sizes[sizes.size // 4])
        self._is_logarithmic = sizes[sizes.size * 9 // 10] / tuning.magnitudes > self._unit
        self._tau = tau

        ranks = np.linspace(tau * tuning.tail, 1 - (1 - tau) * tuning.tail, tuning.knots)
        knots = np.unique(self._scaled(at_ranks(pooled, ranks)))
        self._span = float(knots[-1] - knots[0]) or max(1.0, abs(float(knots[0])))
        gaps = np.diff(knots) if knots.size > 1 else np.array([self._span])
        knots = np.concatenate([[knots[0] - gaps[0]], knots, [knots[-1] + gaps[-1]]])
        # Every knot is a level, so a reward that recurs is met exactly.
        between = math.ceil(count / (knots.size - 1))
        steps = np.arange((knots.size - 1) * between + 1) / between
        self.levels: Floats = np.unique(np.interp(steps, np.arange(knots.size), knots))

    def table(self, rewards: Floats, weights: Floats | None, starts: list[int]) -> Singles:
        return _core.quantile_table(
            self._scaled(rewards),
            weights=weights,
            starts=starts,
            levels=self.levels,
            tau=self._tau,
            sparsity=self._tuning.wide_sparsity * self._span,
            prior_rows=self._tuning.sparsity_rows,
            blur=self._tuning.blur,
            run_rows=self._tuning.run_rows,
            runs=self._tuning.most_runs,
        )

    def as_rewards(self, levels: Floats) -> Floats:
        return (np.sinh(levels) if self._is_logarithmic else levels) * self._unit

    def _scaled(self, rewards: Floats) -> Floats:
        scaled = _in_units(rewards, self._unit)
        return np.arcsinh(scaled, out=scaled) if self._is_logarithmic else scaled


class MeanLikelihood:
    """A quasi-likelihood, on levels that are even where its noise is."""

    def __init__(self, rewards: Sequence[Floats], scale: Scale, count: int, tuning: Tuning) -> None:
        self._tuning = tuning
        self._scale = scale
        self._family = scale.family
        self.is_cost = scale.family == Family.GAMMA
        scaled = [scale(y) for y in rewards]
        self._prior = self._dispersion_prior(scaled)
        self._levels = self._spaced_levels(scaled, count)
        self.levels: Floats = self._levels if scale.unit > 0 else -self._levels[::-1]

    def table(self, rewards: Floats, weights: Floats | None, starts: list[int]) -> Singles:
        scaled = self._scale(rewards)
        if self._scale.unit > 0:
            return self._rising_table(scaled, weights, starts)
        # Losses that rise are costs that fall, so rows, cells and levels all turn round.
        turned = [rewards.size - start for start in reversed(starts)]
        weights = None if weights is None else weights[::-1]
        return np.flip(self._rising_table(scaled[::-1], weights, turned))

    def as_rewards(self, levels: Floats) -> Floats:
        return self._scale.origin + levels * abs(self._scale.unit)

    def _rising_table(self, scaled: Floats, weights: Floats | None, starts: list[int]) -> Singles:
        dispersion, prior_weight = self._prior
        return _core.mean_table(
            scaled,
            weights=weights,
            starts=starts,
            levels=self._levels,
            family=self._family,
            dispersion=dispersion,
            prior_weight=prior_weight,
            cap=self._tuning.residual_cap,
            run_rows=self._tuning.run_rows,
            runs=self._tuning.most_runs,
        )

    def _dispersion_prior(self, scaled: Sequence[Floats]) -> tuple[float, float]:
        """The dispersion as if no context or arm mattered, and the weight of that guess."""
        if self._family == Family.GAMMA:
            return self._tuning.cost_dispersion, self._tuning.dispersion_rows
        size = sum(y.size for y in scaled)
        mean = sum(float(y.sum()) for y in scaled) / size
        variance = sum(float(np.square(y - mean).sum()) for y in scaled) / size
        if self._family == Family.GAUSSIAN:
            return variance or 1.0, self._tuning.dispersion_rows
        dispersion = variance / (mean * (1 - mean)) if variance and 0 < mean < 1 else 1.0
        return dispersion, self._tuning.dispersion_rows * min(
            dispersion, _LARGEST_BINOMIAL_VARIANCE
        )

    def _spaced_levels(self, scaled: Sequence[Floats], count: int) -> Floats:
        tuning = self._tuning
        steps = (np.arange(count) + 0.5) / count
        if self._family == Family.GAMMA:
            low = math.log(self._scale.floor)
            span = max(-low, _LEAST_LOG_SPAN)
            return np.exp(low + span * (steps * (1 + 2 * tuning.headroom) - tuning.headroom))

        means = np.concatenate([_group_means(y, tuning.groups) for y in scaled])
        error = tuning.errors * math.sqrt(self._prior[0] * means.size / sum(map(len, scaled)))
        if self._family == Family.BINOMIAL:
            means = np.arcsin(np.sqrt(means.clip(0, 1)))
            error /= 2
        margin = tuning.margin * np.ptp(means) + error
        low = means.min() - margin
        high = means.max() + margin
        if self._family == Family.GAUSSIAN:
            return np.asarray(low + (high - low) * steps)
        low = max(low, 0)
        high = min(high, math.pi / 2)
        return np.asarray(np.sin(low + (high - low) * steps) ** 2).clip(*_NEARLY_CERTAIN)


Likelihood: TypeAlias = QuantileLikelihood | MeanLikelihood


def likelihood_for(
    objective: Objective, rewards: Sequence[Floats], levels: int, tuning: Tuning
) -> Likelihood:
    """For columns that are not empty. Its `table` has the shape (cells, levels)."""
    target = objective.target
    if not target.is_mean:
        return QuantileLikelihood(rewards, target.tau, levels, tuning)
    if target.limits:
        scale = scale_in(target.limits)
    else:
        scale = scale_for(rewards, tuning, maximize=objective.maximize)
    return MeanLikelihood(rewards, scale, levels, tuning)


def _in_units(rewards: Floats, unit: float) -> Floats:
    scaled = rewards.clip(-LARGEST * unit, LARGEST * unit)
    scaled /= unit
    return scaled


def _group_means(rewards: Floats, most_groups: int) -> Floats:
    groups = min(math.isqrt(rewards.size // 4) + 1, most_groups)
    bounds = np.arange(groups + 1) * rewards.size // groups
    return np.asarray(np.add.reduceat(rewards, bounds[:-1]) / np.diff(bounds))
