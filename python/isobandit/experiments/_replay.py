"""One run of a policy on a table that holds every arm's reward."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._comparing.regions import Regions
from isobandit._data.objective import Objective
from isobandit._inputs import Floats, as_count, as_finite_column, as_floats, read_only
from isobandit.experiments._play import BatchPolicy, play, regions_of, require_policy


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """What `replay` returns: each row's chosen `arm` and its `reward`, and the final `regions`."""

    arm: NDArray[Any]
    reward: Floats
    regions: Regions | None

    def __repr__(self) -> str:
        return f"<Replay: {self.reward.size} rows, median reward {np.median(self.reward):.6g}>"


def replay(
    x: ArrayLike,
    rewards: Mapping[Any, ArrayLike] | ArrayLike,
    policy: BatchPolicy,
    *,
    batch: int = 100,
) -> Replay:
    """Runs `policy` down a table in order, showing it only the reward of the arm that it chose.

    `rewards` maps each arm to its column, or has shape (rows, arms) with columns in the order of
    the policy's arms. `batch` is as in `simulate`.

    Examples
    --------
    >>> x = np.random.default_rng(0).random(2000)
    >>> policy = ib.IsotonicThompson(["flat", "steep"], seed=0)
    >>> result = replay(x, {"flat": np.full(2000, 0.5), "steep": x}, policy)
    >>> print(round(result.reward.mean(), 1))
    0.6
    """
    xs = as_finite_column("x", x)
    if not xs.size:
        raise ValueError("x must not be empty")
    named = rewards if isinstance(rewards, Mapping) else _by_arm(rewards, policy)
    objective = Objective(named)
    require_policy(policy, objective)
    columns = [as_finite_column(f"rewards[{arm!r}]", column) for arm, column in named.items()]
    for arm, column in zip(objective.arms, columns, strict=True):
        if column.size != xs.size:
            raise ValueError(f"rewards[{arm!r}] has {column.size} rows, but x has {xs.size}")

    table = np.array(columns)
    chosen = play(policy, objective, xs, table, 0, as_count("batch", batch))
    received = table[chosen, np.arange(xs.size)]
    return Replay(read_only(objective.labels[chosen]), read_only(received), regions_of(policy))


def _by_arm(rewards: Any, policy: object) -> Mapping[Any, ArrayLike]:
    arms = getattr(policy, "arms", None)
    if arms is not None and set(getattr(rewards, "columns", ())) == set(arms):
        return {arm: rewards[arm] for arm in arms}  # A data frame: go by name, not by position.
    table = as_floats("rewards", rewards)
    if table.ndim != 2 or (arms is not None and table.shape[1] != len(arms)):
        raise ValueError(f"rewards must have one column for each arm, got shape {table.shape}")
    return dict(zip(arms or range(table.shape[1]), table.T, strict=True))
