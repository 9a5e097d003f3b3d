"""The settings of the Gaussian processes, each averaged over a few values by their evidence.

The evidence is the marginal likelihood: see Rasmussen and Williams, Gaussian Processes for Machine
Learning, section 5.4. In the eigenvectors of the prior, every noise is a matter of dividing.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Floats
from isobandit.policies._features.coordinates import Coordinates
from isobandit.policies._features.history import History
from isobandit.policies._features.tuning import Tuning

_PRIOR_ROWS = 2  # The guess that a process has a variance of 1 counts as this many rows.


class Spectrum(NamedTuple):
    """Some costs, along the eigenvectors of their prior covariance."""

    strengths: Floats  # The eigenvalues. Any that are left out are 0.
    energies: Floats  # The squared length of the costs along each, times its eigenvalue.
    total: float  # The costs' whole squared length.
    rows: int

    @classmethod
    def under(cls, covariance: Floats, costs: Floats) -> Spectrum:
        strengths, axes = np.linalg.eigh(covariance)
        strengths = strengths.clip(0)
        return cls(strengths, strengths * np.square(costs @ axes), float(costs @ costs), costs.size)

    @classmethod
    def joined(cls, parts: Sequence[Spectrum]) -> Spectrum:
        """Of independent processes."""
        return cls(
            np.concatenate([part.strengths for part in parts]),
            np.concatenate([part.energies for part in parts]),
            sum(part.total for part in parts),
            sum(part.rows for part in parts),
        )

    def weighed(self, tuning: Tuning) -> tuple[Floats, Floats]:
        """For each noise, the log of its posterior chance, and the variance that goes with it."""
        noises = np.array(tuning.noises)
        divisors = self.strengths + noises[:, None]
        misfits = (self.total - (self.energies / divisors).sum(axis=1)).clip(0) / noises
        variances = (misfits + _PRIOR_ROWS) / (self.rows + _PRIOR_ROWS)
        volumes = np.log(divisors).sum(axis=1) + (self.rows - self.strengths.size) * np.log(noises)
        log_evidence = -(volumes + self.rows * np.log(variances)) / 2
        log_prior = -tuning.lean * np.abs(np.log(noises / tuning.usual_noise))
        return log_evidence + log_prior, variances


class Noise(NamedTuple):
    ratio: float  # The variance of a row, over
    variance: float  # that of the process.

    @classmethod
    def of(cls, spectrum: Spectrum, tuning: Tuning) -> Noise:
        log_chances, variances = spectrum.weighed(tuning)
        chances = _normalised(log_chances)
        ratio = math.exp(chances @ np.log(tuning.noises))
        return cls(ratio, min(1.0, math.exp(chances @ np.log(variances))))


class Support(NamedTuple):
    """The log of the evidence for each of the tuning's shapes and ties, less the greatest."""

    shapes: Floats
    ties: Floats

    @classmethod
    def none(cls, tuning: Tuning) -> Support:
        return cls(np.zeros(len(tuning.shapes)), np.zeros(len(tuning.ties)))

    def times(self, weight: float) -> Support:
        return Support(weight * self.shapes, weight * self.ties)


class Settings(NamedTuple):
    coordinates: Coordinates
    tie: float  # The share of their variance that all arms have in common.
    support: Support


def weighed_settings(
    rows: History, coordinates: Coordinates, earlier: Support, tuning: Tuning
) -> Settings:
    """From an exact process on all arms together, so for a few hundred `rows` of standard costs.

    The shape is weighed at a usual tie, and then the tie at that shape.
    """
    is_same = rows.arms[:, None] == rows.arms

    def log_evidence(shaped: Coordinates, tie: float) -> float:
        places = shaped.place(rows.features)
        likeness = _core.Landmarks(places, shaped.gauges).likeness(places)
        spectrum = Spectrum.under(likeness * np.where(is_same, 1, tie), rows.rewards)
        by_noise, _ = spectrum.weighed(tuning)
        return float(np.logaddexp.reduce(by_noise))

    shapes = earlier.shapes + [
        log_evidence(coordinates.shaped(*shape), tuning.usual_tie) for shape in tuning.shapes
    ]
    lengths, roughnesses = np.transpose(tuning.shapes)
    chances = _normalised(shapes)
    shaped = coordinates.shaped(math.exp(chances @ np.log(lengths)), float(chances @ roughnesses))

    ties = earlier.ties + [log_evidence(shaped, tie) for tie in tuning.ties]
    support = Support(shapes - shapes.max(), ties - ties.max())
    return Settings(shaped, float(_normalised(ties) @ tuning.ties), support)


def _normalised(log_chances: Floats) -> Floats:
    chances = np.exp(log_chances - log_chances.max())
    return np.asarray(chances / chances.sum())
