"""One fit: place the rows, choose landmarks, solve the process, and weigh the features."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from isobandit import _core
from isobandit._data.objective import Objective
from isobandit._support.inputs import Floats, Indices
from isobandit.policies._features import tuning
from isobandit.policies._features.costs import standard_costs
from isobandit.policies._features.history import History
from isobandit.policies._features.model import Arguments, Model, temperament
from isobandit.policies._features.process import Process

Places: TypeAlias = NDArray[np.float32]  # (rows, features)


class Fit(NamedTuple):
    model: Model
    residuals: Floats
    relevance: Floats  # Each feature's weight in the next fit.


def fit(history: History, objective: Objective, relevance: Floats, explore: float | None) -> Fit:
    """For a history that has rows. It depends on nothing else, so a saved policy goes on alike."""
    rows = history.arms.size
    arms = len(objective.arms)
    rng = np.random.default_rng(rows)
    costs = standard_costs(history, objective)
    coordinates, places = _place(history.features, relevance)
    chosen = _choose_landmarks(history.arms, costs.sizes, rng)
    marks = _describe_landmarks(places, chosen, rng)
    landmarks = _core.Landmarks(**marks)

    bases, nearest = landmarks.bases(
        places, arms=history.arms, their_arms=history.arms[chosen], covariances=_covariances()
    )
    process = Process(bases, chosen)
    target = objective.target
    tau = 1 - target.tau if objective.maximize else target.tau
    solution = process.mean(costs.values) if target.is_mean else process.quantile(costs.values, tau)

    is_own = history.arms[chosen] == np.arange(arms)[:, None]
    shared = np.array([prior.shared for prior in tuning.PRIORS])
    loads = solution.weights[:, None] * (is_own + shared[:, None, None])
    counts = np.bincount(history.arms * chosen.size + nearest, minlength=is_own.size)
    cost_model: dict[str, Any] = {
        "kernels": np.array([(prior.length, prior.linear) for prior in tuning.PRIORS], np.float64),
        "loads": loads.astype(np.float32),
        "levels": (tuning.SHARED_LEVEL + tuning.OWN_LEVEL * is_own) @ solution.weights.sum(axis=0),
        "counts": counts.reshape(is_own.shape).astype(np.float32),
        "reach": tuning.REACH,
        "noise": solution.noise,
        "variance": solution.variance,
    }
    model = Model(
        coordinates, marks, cost_model, costs.stakes, temperament(rows, explore, np.zeros(arms))
    )
    probes = places[rng.permutation(rows)[: tuning.PROBES]]
    return Fit(
        model, costs.values - solution.fitted, _reweigh(landmarks, loads, probes, relevance, rows)
    )


def _place(features: Floats, relevance: Floats) -> tuple[Arguments, Places]:
    """Coordinates in which every feature has a spread of about its relevance."""
    sample = np.sort(features[:: len(features) // tuning.SAMPLED_ROWS + 1].T)  # NaN comes last.
    known = np.count_nonzero(~np.isnan(sample), axis=1, keepdims=True)
    ranks = known * (np.arange(tuning.KNOTS) + 0.5) / tuning.KNOTS
    knots = np.nan_to_num(np.take_along_axis(sample, ranks.astype(np.intp), axis=1))
    quarter = tuning.KNOTS // 4
    with np.errstate(over="ignore"):
        middle = knots[:, -1 - quarter] - knots[:, quarter]
        whole = knots[:, -1] - knots[:, 0]
    spreads = np.where(middle > 0, middle, np.where(whole > 0, whole, np.inf))

    stretch: Arguments = {"knots": knots, "spreads": spreads, "tail": tuning.TAIL}
    ones = np.ones(len(knots))
    places = _core.Coordinates(**stretch, centres=0 * ones, units=ones).place(features)
    centres = places.mean(axis=0, dtype=np.float64)
    deviations = places.std(axis=0, dtype=np.float64)
    units = np.where(deviations > 1e-6, relevance / np.maximum(deviations, tuning.LEAST_SPREAD), 0)
    places -= centres.astype(np.float32)
    places *= units.astype(np.float32)
    return stretch | {"centres": centres, "units": units}, places


def _choose_landmarks(arms: Indices, sizes: Floats, rng: np.random.Generator) -> Indices:
    """At random, but with more of the rare arms' rows, and of the costly ones."""
    delays = rng.exponential(size=arms.size) * np.sqrt(np.bincount(arms))[arms] / (1 + sizes)
    return delays.argsort()[: tuning.LANDMARKS]


def _describe_landmarks(places: Places, chosen: Indices, rng: np.random.Generator) -> Arguments:
    pairs = rng.integers(len(places), size=(2, tuning.SAMPLED_ROWS))
    return {
        "places": np.ascontiguousarray(places[chosen].T),
        "distance": float(np.abs(places[pairs[0]] - places[pairs[1]]).sum(axis=1).mean()) or 1.0,
        "square": float(np.square(places).sum(axis=1).mean()) or 1.0,
    }


def _covariances() -> list[_core.Covariance]:
    return [
        _core.Covariance(
            _core.Kernel(prior.length, prior.linear),
            shared=prior.shared,
            shared_level=tuning.SHARED_LEVEL,
            own_level=tuning.OWN_LEVEL,
        )
        for prior in tuning.PRIORS
    ]


def _reweigh(
    landmarks: _core.Landmarks, loads: Floats, probes: Places, relevance: Floats, rows: int
) -> Floats:
    """A feature matters as much as the fitted costs slope along it."""
    slopes = np.zeros((relevance.size, loads.shape[1]))
    for prior, load in zip(tuning.PRIORS, loads, strict=True):
        slopes += landmarks.total_slopes(probes, _core.Kernel(prior.length, prior.linear)) @ load.T
    merits = np.square(slopes).mean(axis=1) * relevance**2
    trust = tuning.RELEVANCE * rows / (rows + tuning.RELEVANCE_ROWS * relevance.size)
    return np.asarray(np.sqrt(1 - trust + trust * merits / (merits.mean() or 1)))
