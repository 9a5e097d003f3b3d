"""Gaussian process regression on many rows at once, through landmarks.

It is the projected process of Rasmussen and Williams, Gaussian Processes for Machine Learning,
section 8.3.4, and is exact if every row is a landmark. cpp/kernels/features/process.hpp goes on
from it, row by row.
"""

from __future__ import annotations

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Floats, Singles
from isobandit.policies._features.evidence import Spectrum


class Regression:
    """All that depends only on the places, so that other costs and noises come cheap."""

    def __init__(self, basis: _core.Basis, places: Singles) -> None:
        self._basis = basis
        self._likeness = basis.landmarks.likeness(places)  # (rows, landmarks)
        self._is_lower = np.tri(len(basis.landmarks), dtype=np.bool_)
        root = np.zeros(self._is_lower.shape)
        root[self._is_lower] = basis.root()
        strengths, axes = np.linalg.eigh(root @ (self._likeness.T @ self._likeness) @ root.T)
        self._strengths = strengths.clip(0)
        # The likeness times these is orthogonal over the rows, and white under the prior.
        self._axes = root.T @ axes

    def spectrum(self, costs: Floats) -> Spectrum:
        energies = np.square(self._pulls(costs))
        return Spectrum(self._strengths, energies, float(costs @ costs), costs.size)

    def weights(self, costs: Floats, noise: float) -> Floats:
        return np.asarray(self._axes @ (self._pulls(costs) / (self._strengths + noise)))

    def fitted(self, weights: Floats) -> Floats:
        return np.asarray(self._likeness @ weights)

    def process(self, weights: Floats, noise: float) -> _core.Process:
        half = self._axes * np.sqrt(self._strengths / (self._strengths + noise))
        return _core.Process(self._basis, weights, (half @ half.T)[self._is_lower])

    def _pulls(self, costs: Floats) -> Floats:
        return np.asarray((costs @ self._likeness) @ self._axes)


def flat_process(gauges: Singles) -> _core.Process:
    """One that has seen no row."""
    nothing = np.empty(0)
    landmarks = _core.Landmarks(np.empty((0, len(gauges)), np.float32), gauges)
    return _core.Process(_core.Basis(landmarks, nothing), nothing, nothing)
