"""Gaussian process regression through landmark rows, averaged over priors and noises.

This is the subset of regressors: see Rasmussen and Williams, Gaussian Processes for Machine
Learning, section 8.3.1.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats, Indices
from isobandit.policies._features import tuning


class Solution(NamedTuple):
    weights: Floats  # (priors, landmarks)
    fitted: Floats  # (rows,)
    noise: float  # The variance of a row, over
    variance: float  # that of the process.


class Process:
    """One change of basis for each prior makes every noise a matter of dividing."""

    def __init__(self, bases: Floats, landmarks: Indices) -> None:
        """`bases` are covariances, of shape (priors, rows, landmarks)."""
        self._bases = bases
        (_, rows, count) = bases.shape
        whitening = np.linalg.inv(
            np.linalg.cholesky(bases[:, landmarks] + tuning.JITTER * np.eye(count))
        )
        grams = np.array([basis.T @ basis for basis in bases])
        strengths, axes = np.linalg.eigh(whitening @ grams @ whitening.transpose(0, 2, 1))
        self._axes = whitening.transpose(0, 2, 1) @ axes

        self._noises = np.array(tuning.NOISES)
        # Of shape (priors, noises, landmarks).
        self._divisors = strengths.clip(0)[:, None] + self._noises[:, None]
        self._log_volumes = np.log(self._divisors).sum(axis=2) + (rows - count) * np.log(
            self._noises
        )

    def mean(self, costs: Floats) -> Solution:
        pulls = (costs @ self._bases)[:, None] @ self._axes
        solutions = pulls / self._divisors
        misfits = (costs @ costs - (pulls * solutions).sum(axis=2)).clip(0) / self._noises
        variances = (misfits + 1) / (costs.size + 2)  # With a weak prior guess of a half.

        log_evidence = -(self._log_volumes + costs.size * np.log(variances)) / 2
        log_prior = -tuning.LEAN * np.abs(np.log(self._noises / tuning.USUAL_NOISE))
        shares = np.exp(tuning.TEMPER * (log_evidence - log_evidence.max()) + log_prior)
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
        for _ in range(tuning.NEWTON_STEPS):
            residuals = costs - solution.fitted
            typical = np.median(np.abs(residuals - np.quantile(residuals, tau)))
            rounding = tuning.ROUNDING * typical + 1e-3
            slopes = (residuals / rounding).clip(-1, 1) + 2 * tau - 1
            curvature = max(0.5, np.mean(np.abs(residuals) < rounding)) / rounding
            solution = self.mean(solution.fitted + slopes / curvature)
        return solution
