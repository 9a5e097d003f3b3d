"""The loop that `simulate` and `replay` share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from isobandit._data.objective import Objective
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats, Indices


class BatchPolicy(Protocol):
    """What can be studied. `choose_many` returns arms, or anything with them in ``.arm``."""

    def choose_many(self, xs: Floats, /) -> Any: ...
    def update_many(self, xs: Floats, arms: Any, rewards: Floats, /) -> Any: ...


def require_policy(policy: object, objective: Objective) -> None:
    if isinstance(policy, type) or not all(
        callable(getattr(policy, name, None)) for name in ("choose_many", "update_many")
    ):
        raise TypeError(
            f"policy must be an object with choose_many and update_many, got {policy!r:.60}"
        )
    arms = getattr(policy, "arms", None)
    if isinstance(arms, (tuple, list)) and not set(arms) <= set(objective.arms):
        raise ValueError(f"the policy's arms are {arms}, but the rewards are for {objective.arms}")


def play(
    policy: BatchPolicy,
    objective: Objective,
    xs: Floats,
    rewards: Floats,
    played: int,
    batch: int,
    before_report: Callable[[int], None] = lambda rounds: None,
) -> Indices:
    """Shows the policy only the rewards that it chose, and returns the indices of those arms.

    A batch is 1% of the rounds played so far, up to `batch`, so feedback is never very late.
    `before_report` hears how many rounds have been played, just before each batch is reported.
    """
    chosen = np.empty(len(xs), dtype=np.intp)
    start = 0
    while start < len(xs):
        stop = min(len(xs), start + min(batch, 1 + (played + start) // 100))
        decisions = policy.choose_many(xs[start:stop].copy())
        indices = objective.indices(getattr(decisions, "arm", decisions), "the policy's choices")
        if indices.size != stop - start:
            raise ValueError(f"the policy chose {indices.size} arms for {stop - start} contexts")
        seen = rewards[indices, np.arange(start, stop)]
        before_report(played + stop)
        policy.update_many(xs[start:stop].copy(), objective.labels[indices], seen)
        chosen[start:stop] = indices
        start = stop
    return chosen


def regions_of(policy: object) -> Regions | None:
    method = getattr(policy, "regions", None)
    regions = method() if callable(method) else None
    return regions if isinstance(regions, Regions) else None
