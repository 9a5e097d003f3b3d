"""One fit: place the rows, choose landmarks, solve the process, and weigh the features."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats, Indices, Singles
from isobandit.policies._features.costs import standard_costs
from isobandit.policies._features.history import History
from isobandit.policies._features.model import (
    Coordinates,
    CostModel,
    Exploration,
    Landmarks,
    Model,
)
from isobandit.policies._features.process import Process
from isobandit.policies._features.tuning import Tuning

_CONSTANT = 1e-6  # A feature whose places deviate less is left out.


class Fit(NamedTuple):
    model: Model
    residuals: Floats
    relevance: Floats  # Each feature's weight in the next fit.


def fit(
    history: History, objective: Objective, relevance: Floats, explore: float | None, tuning: Tuning
) -> Fit:
    """For a history that has rows. It depends on nothing else, so a saved policy goes on alike."""
    rows = history.arms.size
    arms = len(objective.arms)
    rng = np.random.default_rng(rows)
    costs = standard_costs(history, objective, tuning)
    coordinates, places = _place(history.features, relevance, tuning)
    chosen = _landmark_order(history.arms, costs.sizes, rng)[: tuning.landmarks]
    landmarks = _landmarks_at(places, chosen, rng, tuning)

    bases, nearest = landmarks.native().bases(
        places, arms=history.arms, their_arms=history.arms[chosen], covariances=_covariances(tuning)
    )
    process = Process(bases, chosen, tuning)
    target = objective.target
    if target.is_mean:
        solution = process.mean(costs.values)
    else:
        tau_of_costs = 1 - target.tau if objective.maximize else target.tau
        solution = process.quantile(costs.values, tau_of_costs)

    is_own = history.arms[chosen] == np.arange(arms)[:, None]  # (arms, landmarks)
    shared = np.array([prior.shared for prior in tuning.priors])
    loads = solution.weights[:, None] * (is_own + shared[:, None, None])
    levels = (tuning.shared_level + tuning.own_level * is_own) @ solution.weights.sum(axis=0)
    counts = np.bincount(history.arms * chosen.size + nearest, minlength=is_own.size)
    cost_model = CostModel(
        kernels=np.array([(prior.length, prior.linear) for prior in tuning.priors], np.float64),
        loads=loads.astype(np.float32),
        levels=levels,
        counts=counts.reshape(is_own.shape).astype(np.float32),
        reach=tuning.reach,
        noise=solution.noise,
        variance=solution.variance,
    )
    exploration = Exploration.after(rows, arms, explore, tuning)

    probes = places[rng.permutation(rows)[: tuning.probes]]
    return Fit(
        Model(coordinates, landmarks, cost_model, costs.job_sizes, exploration),
        residuals=costs.values - solution.fitted,
        relevance=_reweigh(landmarks.native(), loads, probes, relevance, rows, tuning),
    )


def _place(features: Floats, relevance: Floats, tuning: Tuning) -> tuple[Coordinates, Singles]:
    """Coordinates in which every feature deviates by about its relevance, and the rows in them."""
    knots, spreads = _knots(features, tuning)
    width = len(knots)
    raw = Coordinates(knots, spreads, np.zeros(width), np.ones(width), tuning.tail)
    places = raw.native().place(features)
    centres = places.mean(axis=0, dtype=np.float64)
    deviations = places.std(axis=0, dtype=np.float64)
    units = relevance / np.maximum(deviations, tuning.least_deviation)
    units = np.where(deviations > _CONSTANT, units, 0)
    places -= centres.astype(np.float32)
    places *= units.astype(np.float32)
    return raw._replace(centres=centres, units=units), places


def _knots(features: Floats, tuning: Tuning) -> tuple[Floats, Floats]:
    """Each feature's quantiles, and the range of their middle half, or else of all of them."""
    sample = np.sort(features[:: len(features) // tuning.sampled_rows + 1].T)  # NaN comes last.
    known = np.count_nonzero(~np.isnan(sample), axis=1, keepdims=True)
    ranks = known * (np.arange(tuning.knots) + 0.5) / tuning.knots
    knots = np.nan_to_num(np.take_along_axis(sample, ranks.astype(np.intp), axis=1))
    quarter = tuning.knots // 4
    with np.errstate(over="ignore"):
        middle = knots[:, -1 - quarter] - knots[:, quarter]
        whole = knots[:, -1] - knots[:, 0]
    return knots, np.select([middle > 0, whole > 0], [middle, whole], np.inf)


def _landmark_order(arms: Indices, sizes: Floats, rng: np.random.Generator) -> Indices:
    """At random, but with the rare arms' rows, and the costly ones, tending to come first."""
    delays = rng.exponential(size=arms.size) * np.sqrt(np.bincount(arms))[arms] / (1 + sizes)
    return delays.argsort()


def _landmarks_at(
    places: Singles, chosen: Indices, rng: np.random.Generator, tuning: Tuning
) -> Landmarks:
    first, second = rng.integers(len(places), size=(2, tuning.sampled_rows))
    distances = np.abs(places[first] - places[second]).sum(axis=1)
    return Landmarks(
        places=np.ascontiguousarray(places[chosen].T),
        distance=float(distances.mean()) or 1.0,
        square=float(np.square(places).sum(axis=1).mean()) or 1.0,
    )


def _covariances(tuning: Tuning) -> list[_core.Covariance]:
    return [
        _core.Covariance(
            _core.Kernel(prior.length, prior.linear),
            shared=prior.shared,
            shared_level=tuning.shared_level,
            own_level=tuning.own_level,
        )
        for prior in tuning.priors
    ]


def _reweigh(
    landmarks: _core.Landmarks,
    loads: Floats,
    probes: Singles,
    relevance: Floats,
    rows: int,
    tuning: Tuning,
) -> Floats:
    """A feature matters as much as the fitted costs slope along it."""
    slopes = np.zeros((relevance.size, loads.shape[1]))
    for prior, load in zip(tuning.priors, loads, strict=True):
        slopes += landmarks.total_slopes(probes, _core.Kernel(prior.length, prior.linear)) @ load.T
    merits = np.square(slopes).mean(axis=1) * relevance**2
    trust = tuning.relevance * rows / (rows + tuning.relevance_rows * relevance.size)
    return np.asarray(np.sqrt(1 - trust + trust * merits / (merits.mean() or 1)))
