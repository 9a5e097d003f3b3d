"""Where to try again the arms that look bad."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._thompson.deciding import open_chances
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning


def with_retries(beliefs: Beliefs, due: Floats, explore: float | None, tuning: Tuning) -> Beliefs:
    """Adds what each arm lacks of its `due` share of the plays, where a try costs least."""
    usual = _over_contexts(beliefs, open_chances(beliefs, explore, tuning))
    lack = np.maximum(due - usual, 0)
    gaps = beliefs.means.max(axis=1, keepdims=True) - beliefs.means
    ease = beliefs.affordability[:, None] / (tuning.near + gaps)
    return beliefs._replace(retries=lack * ease / _over_contexts(beliefs, ease))


def retried_share(beliefs: Beliefs) -> float:
    """Of the plays, for the arm that is retried most."""
    return float(_over_contexts(beliefs, beliefs.retries).max())


def _over_contexts(beliefs: Beliefs, by_cell: Floats) -> Floats:
    """Each arm's average. `@` would call BLAS, whose threads can hang if the program forks."""
    return np.asarray(np.einsum("c,ca->a", beliefs.masses, by_cell))
