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
    scale = _scale(counts.size, healing)
    recent = max(counts.sum(), 1)
    quota = scale * healing.quota * math.log(recent / healing.quota_start)
    catching_up = (min(quota, healing.most_quota) - counts) / (healing.catch_up * recent)
    unusual = np.clip(improvement - _USUAL_EVIDENCE, 0, _MOST_EVIDENCE)
    steady = scale * healing.retry / weight * np.exp(unusual)
    due = np.maximum(steady, catching_up)
    return np.asarray(np.minimum(due, most_share(counts.size, healing)))


def most_share(arms: int, healing: Healing) -> float:
    """Of the plays, for retries of one arm."""
    return healing.most_retries / arms


def watching_share(arms: int, weight: float, healing: Healing) -> float:
    """The least for each arm while the shared level moves, and may hide a fall of the favourite."""
    share = _scale(arms, healing) * healing.watch / math.sqrt(weight + 1)
    return min(share, most_share(arms, healing))


def rounds_to_probe(share: float, arms: int, healing: Healing) -> int:
    """How long an arm with this `share` of the plays takes to show where it stands."""
    return math.ceil(_scale(arms, healing) * healing.probes / share)


def _scale(arms: int, healing: Healing) -> float:
    return min(1, healing.few_arms / arms)
