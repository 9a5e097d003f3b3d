"""Trying again the arms that look bad, in case they were unlucky or have improved."""

from __future__ import annotations

import math

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._healing.tuning import Healing

_USUAL_EVIDENCE = 1  # In nats: about what the scan finds when nothing has changed.
_MOST_EVIDENCE = 50  # More would change nothing, and could overflow.


def due_shares(counts: Floats, improvement: Floats, weight: float, healing: Healing) -> Floats:
    """The least share of the plays for each arm.

    `counts` are of its rows among the present contexts, `improvement` is the evidence that it has
    improved, and `weight` is that of all arms' rows.
    """
    scale = min(1, healing.few_arms / counts.size)
    recent = max(counts.sum(), 1)
    quota = scale * healing.quota * math.log(recent / healing.quota_start)
    catching_up = (min(quota, healing.most_quota) - counts) / (healing.catch_up * recent)
    unusual = np.clip(improvement - _USUAL_EVIDENCE, 0, _MOST_EVIDENCE)
    steady = scale * healing.retry / weight * np.exp(unusual)
    due = np.maximum(steady, catching_up)
    return np.asarray(np.minimum(due, healing.most_retries / counts.size))
