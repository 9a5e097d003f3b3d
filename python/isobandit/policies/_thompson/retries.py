"""Where to try again the arms that look bad."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._healing.retries import due_shares
from isobandit.policies._thompson import tuning
from isobandit.policies._thompson.deciding import open_chances
from isobandit.policies._thompson.posterior import Beliefs


def with_retries(beliefs: Beliefs, counts: Floats, hopes: Floats, explore: float | None) -> Beliefs:
    """Adds what each arm lacks of its due share of the plays, where a try costs least."""
    if not beliefs.rows:
        return beliefs
    usual_shares = beliefs.masses @ open_chances(beliefs, explore)
    lack = np.maximum(due_shares(counts, hopes, beliefs.rows) - usual_shares, 0)
    gaps = beliefs.means.max(axis=1, keepdims=True) - beliefs.means
    ease = beliefs.thrift[:, None] / (tuning.NEAR + gaps)
    return beliefs._replace(retries=lack * ease / (beliefs.masses @ ease))
