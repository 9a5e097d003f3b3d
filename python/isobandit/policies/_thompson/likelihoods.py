"""The levels that a curve may take, and how well each explains an arm's rows in each cell."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from isobandit import _core
from isobandit._core import Family
from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats
from isobandit.policies._thompson import tuning
from isobandit.policies._thompson.grid import pooled_sample
from isobandit.policies._thompson.scales import Scale, scale_for, scale_in

Table: TypeAlias = NDArray[np.float32]  # Of shape (cells, levels).

_LARGEST = 1e100  # Of a reward in units of the typical one, so that squares stay finite.


class QuantileLikelihood:
    """Pinball loss, on levels that are about even in the rank of all rewards."""

    is_cost = False

    def __init__(self, rewards: Sequence[Floats], tau: float, count: int) -> None:
        pooled = pooled_sample(rewards)
        sizes = np.sort(np.abs(pooled[pooled != 0])) if pooled.any() else np.ones(1)
        self._unit = float(sizes[sizes.size // 4])
        self._is_logarithmic = sizes[sizes.size * 9 // 10] / tuning.MAGNITUDES > self._unit
        self._tau = tau

        ranks = np.linspace(tau * tuning.TAIL, 1 - (1 - tau) * tuning.TAIL, tuning.KNOTS)
        places = (ranks * pooled.size).astype(np.intp).clip(max=pooled.size - 1)
        knots = np.unique(self._scaled(pooled[places]))
        self._span = float(knots[-1] - knots[0]) or max(1.0, abs(float(knots[0])))
        below, above = np.diff(knots)[[0, -1]] if knots.size > 1 else (self._span, self._span)
        knots = np.concatenate([[knots[0] - below], knots, [knots[-1] + above]])
        # Every knot is a level, so a reward that recurs is met exactly.
        between = math.ceil(count / (knots.size - 1))
        steps = np.arange((knots.size - 1) * between + 1) / between
        self.levels: Floats = np.unique(np.interp(steps, np.arange(knots.size), knots))

    def table(self, rewards: Floats, weights: Floats | None, starts: list[int]) -> Table:
        return _core.quantile_table(
            self._scaled(rewards),
            weights=weights,
            starts=starts,
            levels=self.levels,
            tau=self._tau,
            sparsity=tuning.WIDE_SPARSITY * self._span,
            prior_rows=tuning.SPARSITY_ROWS,
            blur=tuning.BLUR,
            run_rows=tuning.RUN_ROWS,
            runs=tuning.MOST_RUNS,
        )

    def _scaled(self, rewards: Floats) -> Floats:
        scaled = _in_units(rewards, self._unit)
        return np.arcsinh(scaled, out=scaled) if self._is_logarithmic else scaled


class MeanLikelihood:
    """A quasi-likelihood, on levels that are even where its noise is."""

    def __init__(self, rewards: Sequence[Floats], scale: Scale, count: int) -> None:
        self._scale = scale
        self._family = scale.family
        self.is_cost = scale.family == Family.GAMMA
        scaled = [scale(y) for y in rewards]
        self._prior = self._dispersion_prior(scaled)
        self._levels = self._spaced_levels(scaled, count)
        self.levels: Floats = self._levels if scale.unit > 0 else -self._levels[::-1]

    def table(self, rewards: Floats, weights: Floats | None, starts: list[int]) -> Table:
        scaled = self._scale(rewards)
        if self._scale.unit > 0:
            return self._rising_table(scaled, weights, starts)
        # Losses that rise are costs that fall, so rows, cells and levels all turn round.
        turned = [rewards.size - start for start in reversed(starts)]
        weights = None if weights is None else weights[::-1]
        return np.flip(self._rising_table(scaled[::-1], weights, turned))

    def _rising_table(self, scaled: Floats, weights: Floats | None, starts: list[int]) -> Table:
        dispersion, prior_weight = self._prior
        return _core.mean_table(
            scaled,
            weights=weights,
            starts=starts,
            levels=self._levels,
            family=self._family,
            dispersion=dispersion,
            prior_weight=prior_weight,
            cap=tuning.RESIDUAL_CAP,
            run_rows=tuning.RUN_ROWS,
            runs=tuning.MOST_RUNS,
        )

    def _dispersion_prior(self, scaled: Sequence[Floats]) -> tuple[float, float]:
        """The dispersion as if no context or arm mattered, and the weight of that guess."""
        if self._family == Family.GAMMA:
            return tuning.COST_DISPERSION, tuning.DISPERSION_ROWS
        size = sum(y.size for y in scaled)
        mean = sum(float(y.sum()) for y in scaled) / size
        variance = sum(float(np.square(y - mean).sum()) for y in scaled) / size
        if self._family == Family.GAUSSIAN:
            return variance or 1.0, tuning.DISPERSION_ROWS
        dispersion = variance / (mean * (1 - mean)) if variance and 0 < mean < 1 else 1.0
        return dispersion, tuning.DISPERSION_ROWS * min(dispersion, 0.25)

    def _spaced_levels(self, scaled: Sequence[Floats], count: int) -> Floats:
        steps = (np.arange(count) + 0.5) / count
        if self._family == Family.GAMMA:
            low = math.log(self._scale.floor)
            span = max(-low, 1e-9)
            return np.exp(low + span * (steps * (1 + 2 * tuning.HEADROOM) - tuning.HEADROOM))

        means = np.concatenate([_group_means(y) for y in scaled])
        error = tuning.ERRORS * math.sqrt(self._prior[0] * means.size / sum(map(len, scaled)))
        if self._family == Family.BINOMIAL:
            means = np.arcsin(np.sqrt(means.clip(0, 1)))
            error = error / 2
        margin = tuning.MARGIN * np.ptp(means) + error
        low = means.min() - margin
        high = means.max() + margin
        if self._family == Family.GAUSSIAN:
            return np.asarray(low + (high - low) * steps)
        low = max(low, 0)
        high = min(high, math.pi / 2)
        return np.asarray(np.sin(low + (high - low) * steps) ** 2).clip(1e-300, 1 - 1e-16)


Likelihood: TypeAlias = QuantileLikelihood | MeanLikelihood


def likelihood_for(objective: Objective, rewards: Sequence[Floats], levels: int) -> Likelihood:
    """For columns that are not empty."""
    target = objective.target
    if not target.is_mean:
        return QuantileLikelihood(rewards, target.tau, levels)
    if target.limits:
        return MeanLikelihood(rewards, scale_in(target.limits), levels)
    return MeanLikelihood(rewards, scale_for(rewards, maximize=objective.maximize), levels)


def _in_units(rewards: Floats, unit: float) -> Floats:
    scaled = rewards.clip(-_LARGEST * unit, _LARGEST * unit)
    scaled /= unit
    return scaled


def _group_means(rewards: Floats) -> Floats:
    groups = min(math.isqrt(rewards.size // 4) + 1, tuning.GROUPS)
    bounds = np.arange(groups + 1) * rewards.size // groups
    return np.asarray(np.add.reduceat(rewards, bounds[:-1]) / np.diff(bounds))
