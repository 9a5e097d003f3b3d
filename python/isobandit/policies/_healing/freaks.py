"""Keeping one freak reward from hiding the differences between means."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._healing.tuning import Healing


def fences(rewards: Sequence[Floats], healing: Healing, *, maximize: bool) -> tuple[float, float]:
    """Where to clip. A reward far beyond the rest counts in full only once it recurs.

    A bad one must recur in an arm that is in use: how bad a bad arm is does not matter.
    """
    sizes = [y.size for y in rewards]
    enough = min(healing.in_use * math.sqrt(sum(sizes)), max(sizes))
    least, most = usual_ends(rewards, healing)
    least_in_use, most_in_use = usual_ends([y for y in rewards if y.size >= enough], healing)
    low = least_in_use if maximize else least
    high = most if maximize else most_in_use
    span = high - low or math.inf
    bad = healing.bad_fence * span
    good = healing.good_fence * span
    return (low - bad, high + good) if maximize else (low - good, high + bad)


def usual_ends(rewards: Sequence[Floats], healing: Healing) -> tuple[float, float]:
    """The least and the greatest reward, but for any that may be freaks."""
    pooled = np.concatenate(rewards)
    freaks = min(healing.freaks, pooled.size // 10)
    pooled.partition([freaks, -1 - freaks])
    return float(pooled[freaks]), float(pooled[-1 - freaks])
