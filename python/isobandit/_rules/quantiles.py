"""Costs whose least mean, at each context, belongs to the arm with the best quantile."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats


def beyond_the_best_curve(rewards: Floats, curves: Floats, *, maximize: bool) -> Floats:
    """1 where a reward is worse than the best of the arms' quantile `curves`, and a half if equal.

    Both have shape (rows, arms). The arm whose curve is best falls short of it least often, so
    these can be cross-validated like any costs, in whatever units and with whatever tails.
    """
    bar = curves.max(axis=1, keepdims=True) if maximize else curves.min(axis=1, keepdims=True)
    is_worse = rewards < bar if maximize else rewards > bar
    return np.asarray(is_worse + (rewards == bar) / 2)
