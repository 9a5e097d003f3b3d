"""Where to try again the arms that look bad."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._healing.retries import due_shares
from isobandit.policies._thompson.deciding import open_chances
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning


def with_retries(
    beliefs: Beliefs, counts: Floats, improvement: Floats, explore: float | None, tuning: Tuning
) -> Beliefs:
    """Adds what each arm lacks of its due share of the plays, where a try costs least."""
    if not beliefs.weight:
        return beliefs
    usual = beliefs.masses @ open_chances(beliefs, explore, tuning)
    due = due_shares(counts, improvement, beliefs.weight, tuning.healing)
    lack = np.maximum(due - usual, 0)
    gaps = beliefs.means.max(axis=1, keepdims=True) - beliefs.means
    ease = beliefs.affordability[:, None] / (tuning.near + gaps)
    return beliefs._replace(retries=lack * ease / (beliefs.masses @ ease))
