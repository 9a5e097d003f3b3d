"""Trying again the arms that look bad, in case they were unlucky or have improved."""

from __future__ import annotations

import math

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._thompson import tuning


def due_shares(counts: Floats, hopes: Floats, rows: float) -> Floats:
    """The least share of the plays for each arm, given its rows on the present ground."""
    scale = min(1, tuning.FULL_GRID_ARMS / counts.size)
    recent = max(counts.sum(), 1)
    quota = min(scale * tuning.QUOTA * math.log(recent / tuning.QUOTA_START), tuning.MOST_QUOTA)
    catching_up = (quota - counts) / (tuning.CATCH_UP * recent)
    # With no change, the evidence for one is about a nat.
    steady = scale * tuning.RETRY / rows * np.exp(np.clip(hopes - 1, 0, 50))
    return np.asarray(
        np.minimum(np.maximum(steady, catching_up), tuning.MOST_RETRIES / counts.size)
    )


def require_room_to_explore(explore: float | None, arms: int) -> None:
    if not 0 <= (explore or 0) <= 1 / arms:
        raise ValueError(f"explore must be from 0 to 1/{arms} with {arms} arms, got {explore}")
