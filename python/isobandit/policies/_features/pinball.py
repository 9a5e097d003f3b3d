"""Fitting a quantile by fits of a mean: Newton's steps on a pinball loss with a rounded corner."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._features.tuning import Tuning

_LEAST_ROUNDING = 1e-3  # In standard costs, for residuals that are mostly 0.
_LEAST_SHARE = 0.2  # Of the rows that are taken to be in the corner, so that no step is wild.


class Pinball(NamedTuple):
    tau: float  # Of costs.
    rounding: float  # The corner reaches this far from the fit.
    curvature: float  # The mean slope's own slope.

    @classmethod
    def fitted(cls, residuals: Floats, tau: float, tuning: Tuning) -> Pinball:
        # A corner that reached far into the body would push an outer quantile further out.
        share = max(min(tau, 1 - tau), _LEAST_SHARE)
        typical = float(np.quantile(np.abs(residuals - np.quantile(residuals, tau)), share))
        rounding = tuning.rounding * typical + _LEAST_ROUNDING
        inside = max(share, float(np.mean(np.abs(residuals) < rounding)))
        return cls(tau, rounding, inside / rounding)

    def steps(self, residuals: Floats) -> Floats:
        """What each row's residual counts as, in a fit of the mean."""
        slopes = (residuals / self.rounding).clip(-1, 1) + 2 * self.tau - 1
        return np.asarray(slopes / self.curvature)
