"""A whole fit: place the rows, weigh the settings, solve the processes, weigh the features."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._support.inputs import Bools, Floats, Indices, Singles
from isobandit.policies._features.coordinates import Coordinates
from isobandit.policies._features.costs import cost_scale
from isobandit.policies._features.evidence import Noise, Spectrum, Support, weighed_settings
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Model, admission
from isobandit.policies._features.pinball import Pinball
from isobandit.policies._features.process import Regression, flat_process
from isobandit.policies._features.tuning import Tuning

_LEAST_TIE = 0.05  # Under this, a shared process is not worth its time.


class Hints(NamedTuple):
    """What one fit has found, and the next must know before it can start."""

    relevance: Floats  # Each feature's weight.
    noise: float
    support: Support

    @classmethod
    def first(cls, width: int, tuning: Tuning) -> Hints:
        return cls(np.ones(width), tuning.usual_noise, Support.none(tuning))


class Fit(NamedTuple):
    model: Model
    hints: Hints


def fit(
    rows: History, objective: Objective, is_category: Bools, hints: Hints, tuning: Tuning
) -> Fit:
    """There must be a row. It depends on nothing else, so a saved policy goes on alike."""
    order = np.random.default_rng(int(rows.times[-1])).permutation(rows.size)
    # From here on, the first or last few rows of any kind are a sample of them.
    rows = History._make(column[order] for column in rows)
    scale = cost_scale(rows, objective, tuning)
    costs = scale.standard(rows.rewards)

    sample = rows.features[: tuning.sampled_rows]
    unshaped = Coordinates.fitted(sample, is_category, hints.relevance, tuning)
    few = rows.is_latest(tuning.weighed_rows)  # A tie shows best if all arms have a like share.
    # Earlier samples still count, as far as they held other rows than this one.
    earlier = hints.support.times(min(1 - few.mean(), tuning.recall))
    coordinates, tie, support = weighed_settings(
        rows.only(few)._replace(rewards=costs[few]), unshaped, earlier, tuning
    )
    places = coordinates.place(rows.features)

    processes = _Processes(places, rows, coordinates.gauges, tie, hints.noise, tuning)
    solution = processes.solved(costs)
    pinball = None
    if not objective.target.is_mean:
        tau = 1 - objective.target.tau if objective.maximize else objective.target.tau
        for _ in range(tuning.newton_steps):
            residuals = costs - solution.fitted
            pinball = Pinball.fitted(residuals, tau, tuning)
            solution = processes.solved(solution.fitted + pinball.steps(residuals))

    shared, own = processes.finished(solution, len(objective.arms))
    model = Model(coordinates, scale, pinball, shared, own, *solution.noise)
    relevance = _relevance(model, places[: tuning.probes], rows.size, tuning)
    return Fit(model, Hints(relevance, model.noise, support))


class _Solution(NamedTuple):
    shared: Floats  # The weights of the shared process,
    own: dict[int, Floats]  # and of each tried arm's.
    fitted: Floats  # At each row.
    noise: Noise  # Of the arms' own processes.


class _Processes:
    """The shared process is fitted to all arms' costs, and each arm's own to what that leaves."""

    def __init__(
        self,
        places: Singles,
        rows: History,
        gauges: Singles,
        tie: float,
        likely_noise: float,
        tuning: Tuning,
    ) -> None:
        def regression(chosen: Indices) -> Regression:
            candidates = places[chosen[_candidates(rows.times[chosen], tuning)]]
            rule = admission(likely_noise, chosen.size, tuning)
            return Regression(_core.Basis.chosen_from(candidates, gauges, rule), places[chosen])

        self._tuning = tuning
        self._flat = flat_process(gauges)
        self._rows = {
            arm: np.flatnonzero(rows.arms == arm) for arm in np.unique(rows.arms).tolist()
        }
        self._own = {arm: regression(mine) for arm, mine in self._rows.items()}
        self._shared = regression(np.arange(rows.size)) if tie > _LEAST_TIE else None
        # Where one arm is played, the fit to all rows holds its own part too.
        self._shrinkage = tie**tuning.pooling

    def solved(self, costs: Floats) -> _Solution:
        shared = np.empty(0)
        fitted = np.zeros(costs.size)
        if self._shared is not None:
            pooled_noise = Noise.of(self._shared.spectrum(costs), self._tuning)
            shared = self._shrinkage * self._shared.weights(costs, pooled_noise.ratio)
            fitted = self._shared.fitted(shared)
        left = {arm: costs[mine] - fitted[mine] for arm, mine in self._rows.items()}
        noise = self._own_noise([self._own[arm].spectrum(left[arm]) for arm in left])
        own = {arm: self._own[arm].weights(left[arm], noise.ratio) for arm in left}
        for arm, mine in self._rows.items():
            fitted[mine] += self._own[arm].fitted(own[arm])
        return _Solution(shared, own, fitted, noise)

    def _own_noise(self, spectra: list[Spectrum]) -> Noise:
        """The shared process follows the most played arm, which then hides how arms differ."""
        noise = Noise.of(Spectrum.joined(spectra), self._tuning)
        others = sorted(spectra, key=lambda each: each.rows)[:-1]
        if self._shared is None or not others:
            return noise
        of_others = Noise.of(Spectrum.joined(others), self._tuning)
        variance = max(noise.variance, of_others.variance)
        return Noise(noise.ratio * noise.variance / variance, variance)

    def finished(
        self, solution: _Solution, arms: int
    ) -> tuple[_core.Process, tuple[_core.Process, ...]]:
        """The shared process, of which only the mean is used, and each arm's own."""
        own = [self._flat] * arms
        for arm, weights in solution.own.items():
            own[arm] = self._own[arm].process(weights, solution.noise.ratio)
        if self._shared is None:
            return self._flat, tuple(own)
        return self._shared.process(solution.shared, solution.noise.ratio), tuple(own)


def _candidates(times: Floats, tuning: Tuning) -> Indices:
    """Of shuffled rows, the first few, taking turns with the oldest, which explored the most."""
    count = min(times.size, tuning.candidates)
    oldest = np.sort(np.argpartition(times, count // 4)[: count // 4])
    return np.insert(np.arange(count), 2 * np.arange(oldest.size), oldest)


def _relevance(model: Model, probes: Singles, rows: int, tuning: Tuning) -> Floats:
    """A feature matters as much as the arms' own costs change with it."""
    merits = np.sum([process.influences(probes) for process in model.own], axis=0)
    trust = tuning.relevance * rows / (rows + tuning.relevance_rows * merits.size)
    return np.asarray(np.sqrt(1 - trust + trust * merits / (merits.mean() or 1)))
