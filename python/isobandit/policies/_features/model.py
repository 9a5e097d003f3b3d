"""Each arm's costs at any row, and learning from a few more rows between refits."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Floats, Indices, Singles
from isobandit.policies._features.coordinates import Coordinates
from isobandit.policies._features.costs import CostScale
from isobandit.policies._features.history import History
from isobandit.policies._features.pinball import Pinball
from isobandit.policies._features.tuning import Tuning

_MOST_LEVERAGE = 0.97  # Between landmarks, a variance can overstate it.


@dataclass(frozen=True, eq=False)
class Model:
    """An arm's standard cost is the shared process plus its own."""

    coordinates: Coordinates
    scale: CostScale
    pinball: Pinball | None  # None for a mean.
    shared: _core.Process
    own: tuple[_core.Process, ...]
    noise: float  # The variance of a row, over
    variance: float  # that of an arm's own process.

    def native(self) -> _core.CostModel:
        return _core.CostModel(shared=self.shared, own=self.own, deviation=math.sqrt(self.variance))

    def costs_at(self, features: Floats, arms: Indices) -> Floats:
        """The expected cost of each row's own arm."""
        return self._costs_at(self.coordinates.place(features), arms)

    def pulls(self, rows: History) -> Floats:
        """How far each of these rows, which it was fitted to, has moved its own expected cost."""
        places = self.coordinates.place(rows.features)
        errors = self.scale.standard(rows.rewards) - self._costs_at(places, rows.arms)
        if self.pinball is not None:
            errors = self.pinball.steps(errors)
        variances = self._of_own_arms(_core.Process.variances, places, rows.arms)
        leverages = (variances / self.noise).clip(max=_MOST_LEVERAGE)
        return np.asarray(errors * leverages / (1 - leverages))

    def lags(self, features: Floats, arms: Indices) -> Floats:
        """How much more each row's own arm is expected to cost than the cheapest."""
        places = self.coordinates.place(features)
        costs = np.array([process.means(places) for process in self.own])
        return np.asarray(costs[arms, np.arange(arms.size)] - costs.min(axis=0))

    def without_arm(self, index: int) -> Model:
        return replace(self, own=self.own[:index] + self.own[index + 1 :])

    def taught(self, rows: History, counts: Floats, tuning: Tuning) -> Model | None:
        """`counts` are of each arm's rows. Only the arms' own processes learn.

        It is None if some arm's rows are far from what was expected. That arm may have changed, or
        all may have, and only a refit can tell which.
        """
        own = list(self.own)
        for arm in np.unique(rows.arms).tolist():
            mine = np.flatnonzero(rows.arms == arm)[-tuning.taught_rows :]
            places = self.coordinates.place(rows.features[mine])
            expected = own[arm].means(places)
            costs = self.scale.standard(rows.rewards[mine]) - self.shared.means(places)
            # Where the fit is unsure, a large residual is more likely its fault than the row's.
            widths = np.sqrt(1 + own[arm].variances(places) / self.noise)
            errors = (costs - expected) / widths
            if self.pinball is not None:
                errors = self.pinball.steps(errors)
            if self._is_surprising(errors, tuning):
                return None
            rule = admission(self.noise, counts[arm], tuning, spare=tuning.spare_landmarks)
            own[arm] = own[arm].taught(places, expected + errors * widths, self.noise, rule)
        return replace(self, own=tuple(own))

    def _costs_at(self, places: Singles, arms: Indices) -> Floats:
        return self.shared.means(places) + self._of_own_arms(_core.Process.means, places, arms)

    def _of_own_arms(
        self, moment: Callable[[_core.Process, Singles], Floats], places: Singles, arms: Indices
    ) -> Floats:
        """At each place, from the process of that row's arm."""
        moments = np.empty(arms.size)
        for arm in np.unique(arms).tolist():
            is_mine = arms == arm
            moments[is_mine] = moment(self.own[arm], places[is_mine])
        return moments

    def _is_surprising(self, residuals: Floats, tuning: Tuning) -> bool:
        shift = abs(residuals.mean()) / math.sqrt(self.noise * self.variance)
        return bool(shift > tuning.shift and shift * math.sqrt(residuals.size) > tuning.surprise)


def admission(noise: float, rows: float, tuning: Tuning, spare: float = 0) -> _core.Admission:
    """Few or noisy rows can show little detail, so they need few landmarks."""
    novelty = tuning.left_out * noise / max(rows, 1)
    room = tuning.landmarks / math.sqrt(1 + noise / tuning.noisy)
    return _core.Admission(
        novelty=min(max(novelty, tuning.least_novelty), tuning.most_novelty),
        room=math.ceil(room * (1 + spare)),
    )
