"""A table that holds every arm's reward."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from isobandit._data.objective import Arm, Objective
from isobandit._support.inputs import Floats, as_finite_column, as_floats


def as_reward_table(
    rewards: Any, rows: int, arms: Sequence[Arm] | None = None
) -> tuple[Objective, Floats]:
    """The arms, and their rewards, of shape (arms, rows). `arms` name any unnamed columns."""
    if not rows:
        raise ValueError("x must not be empty")
    named = rewards if isinstance(rewards, Mapping) else _by_arm(rewards, arms)
    objective = Objective(named)
    columns = [as_finite_column(f"rewards[{arm!r}]", column) for arm, column in named.items()]
    for arm, column in zip(objective.arms, columns, strict=True):
        if column.size != rows:
            raise ValueError(f"rewards[{arm!r}] has {column.size} rows, but x has {rows}")
    return objective, np.array(columns)


def _by_arm(rewards: Any, arms: Sequence[Arm] | None) -> Mapping[Any, Any]:
    titles = list(getattr(rewards, "columns", ()))
    if titles and (arms is None or set(titles) == set(arms)):
        return {arm: rewards[arm] for arm in arms or titles}  # By name, not by position.
    table = as_floats("rewards", rewards)
    if table.ndim != 2 or (arms is not None and table.shape[1] != len(arms)):
        raise ValueError(f"rewards must have one column for each arm, got shape {table.shape}")
    return dict(zip(arms or range(table.shape[1]), table.T, strict=True))
