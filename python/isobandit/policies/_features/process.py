"""Gaussian process regression through landmark rows, averaged over priors and noises.

This is the subset of regressors: see Rasmussen and Williams, Gaussian Processes for Machine
Learning, section 8.3.1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats, Indices
from isobandit.policies._features.tuning import Tuning

_LEAST_ROUNDING = 1e-3  # In standard costs, for residuals that are mostly 0.


class Solution(NamedTuple):
    weights: Floats  # (priors, landmarks)
    fitted: Floats  # (rows,)
    noise: float  # The variance of a row, over
    variance: float  # that of the process.


class Process:
    """One change of basis for each prior makes every noise a matter of dividing."""

    def __init__(self, bases: Floats, landmarks: Indices, tuning: Tuning) -> None:
        """`bases` are covariances, of shape (priors, rows, landmarks)."""
        self._bases = bases
        self._tuning = tuning
        _, rows, count = bases.shape
        among_landmarks = bases[:, landmarks] + tuning.jitter * np.eye(count)
        whitening = np.linalg.inv(np.linalg.cholesky(among_landmarks))
        grams = np.array([basis.T @ basis for basis in bases])
        strengths, axes = np.linalg.eigh(whitening @ grams @ whitening.transpose(0, 2, 1))
        self._axes = whitening.transpose(0, 2, 1) @ axes

        self._noises = np.array(tuning.noises)
        # Of shape (priors, noises, landmarks).
        self._divisors = strengths.clip(0)[:, None] + self._noises[:, None]
        unexplained = (rows - count) * np.log(self._noises)
        self._log_volumes = np.log(self._divisors).sum(axis=2) + unexplained

    def mean(self, costs: Floats) -> Solution:
        pulls = (costs @ self._bases)[:, None] @ self._axes
        solutions = pulls / self._divisors
        misfits = (costs @ costs - (pulls * solutions).sum(axis=2)).clip(0) / self._noises
        variances = (misfits + 1) / (costs.size + 2)  # With a weak prior guess of a half.

        log_evidence = -(self._log_volumes + costs.size * np.log(variances)) / 2
        log_prior = -self._tuning.lean * np.abs(np.log(self._noises / self._tuning.usual_noise))
        shares = np.exp(self._tuning.temper * (log_evidence - log_evidence.max()) + log_prior)
        shares /= shares.sum()

        weights = self._axes @ (shares[:, :, None] * solutions).sum(axis=1)[:, :, None]
        return Solution(
            weights[:, :, 0],
            (self._bases @ weights).sum(axis=0)[:, 0],
            noise=float(np.exp(shares.sum(axis=0) @ np.log(self._noises))),
            variance=float(np.exp((shares * np.log(variances)).sum())),
        )

    def quantile(self, costs: Floats, tau: float) -> Solution:
        """Newton's steps on a rounded pinball loss, each of which is a fit of the mean."""
        solution = self.mean(costs)
        for _ in range(self._tuning.newton_steps):
            residuals = costs - solution.fitted
            typical = np.median(np.abs(residuals - np.quantile(residuals, tau)))
            rounding = self._tuning.rounding * typical + _LEAST_ROUNDING
            slopes = (residuals / rounding).clip(-1, 1) + 2 * tau - 1
            curvature = max(0.5, np.mean(np.abs(residuals) < rounding)) / rounding
            solution = self.mean(solution.fitted + slopes / curvature)
        return solution
