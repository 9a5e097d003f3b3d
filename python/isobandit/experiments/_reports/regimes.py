"""Problems on which each of the three rates binds.

On any fixed pair of curves, regret soon grows more slowly than its worst-case rate. So the first
two problems narrow with the horizon, as the paper's lower bounds do. Their gaps are several times
those, so that a policy can be told from a coin.
"""

from __future__ import annotations

import math

import numpy as np

from isobandit._curves.steps import StepFunction
from isobandit.experiments._problem import Problem

_STEPS = 4
_WIDEST_GAP = 0.4  # It keeps the curves in [0, 1] at short horizons.


def parabolas(gap: float) -> Problem:
    return Problem([lambda x: 0.1 + 0.4 * x**2, lambda x: 0.1 + gap + 0.4 * x**2])


def close_parabolas(horizon: int, seed: int) -> Problem:
    return parabolas(min(6 * horizon ** (-1 / 3), _WIDEST_GAP))


def close_steps(horizon: int, seed: int) -> Problem:
    gap = min(12 * math.sqrt(_STEPS / horizon), _WIDEST_GAP)
    knots = np.arange(1, _STEPS) / _STEPS
    heights = np.linspace(0.1, 0.5, _STEPS)
    return Problem([StepFunction(knots, heights), StepFunction(knots, heights + gap)])
