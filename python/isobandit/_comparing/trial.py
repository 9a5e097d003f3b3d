"""The rows of a finished experiment, checked, as both comparisons take them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isobandit._comparing.subject import Subject
from isobandit._data.clusters import Clusters
from isobandit._data.objective import MAX_ARMS, Arm, Directions, Objective
from isobandit._data.target import MEAN, MEAN_OF_CLICKS, Target, are_clicks, missing_range
from isobandit._support.inputs import Floats, Indices
from isobandit._support.warnings import Concern, warn_the_user


class Trial(NamedTuple):
    """Independent units, in the order of the input: its rows, or one for each cluster."""

    objective: Objective
    subject: Subject
    arms: Indices
    rewards: Floats
    rows: Indices | slice  # Where each unit begins in the input.

    @classmethod
    def of(
        cls,
        labels: NDArray[Any],
        rewards: Floats,
        target: Target,
        *,
        increasing: Directions = True,
        maximize: bool,
        clusters: Clusters | None,
    ) -> Trial:
        target = _with_limits(target, rewards)
        compared = target if clusters is None else target.over_clusters
        objective = Objective(_distinct(labels), compared, increasing, maximize)
        target.require_in_range("reward", rewards)
        arms = objective.indices(labels, "arm")
        if clusters is None:
            return cls(objective, Subject(target), arms, rewards, slice(None))
        _require_one_arm(clusters, arms, objective)
        rows = clusters.first_rows
        own = clusters.own(rewards, target)
        return cls(objective, Subject(target, clusters.noun), arms[rows], own, rows)

    def control(self, control: Arm | None) -> Arm | None:
        """From the public argument."""
        arms = self.objective.arms
        return None if control is None else arms[self.objective.index(control, "control")]


def _with_limits(target: Target, rewards: Floats) -> Target:
    if target != MEAN or not rewards.size:
        return target
    if not are_clicks(rewards):
        raise missing_range()
    if not np.ptp(rewards):  # Rewards that are all 0, or all 1, need not be clicks.
        guess = f"every reward is {rewards[0]:g}, and their limits were taken to be 0 and 1"
        warn_the_user(Concern("guessed-range", f"{guess}; if not, give reward_range"))
    return MEAN_OF_CLICKS


def _require_one_arm(clusters: Clusters, arms: Indices, objective: Objective) -> None:
    if change := clusters.first_change(arms):
        label, *rows = change
        first, second = (objective.arms[arms[row]] for row in rows)
        raise ValueError(
            f"clusters must each lie in one arm, but {clusters.noun} {label!r:.60} has rows in "
            f"{first!r:.60} and in {second!r:.60}; the arms' rows would not be independent"
        )


def _distinct(names: NDArray[Any]) -> list[Arm]:
    """Tables often hold an indicator as bools or floats, so whole numbers count as ints."""
    first_rows = 16 * MAX_ARMS  # Most often, these already show every arm.
    if names.dtype.kind in "iubU" and names.size > first_rows:
        seen = np.unique(names[:first_rows])
        names = np.concatenate([seen, names[~np.isin(names, seen)]])
    cells = names.tolist()
    arms: list[Arm] = []
    for name in dict.fromkeys(cells):
        if isinstance(name, str):
            arms.append(name)
        elif isinstance(name, (int, float, np.integer, np.floating, np.bool_)) and name % 1 == 0:
            arms.append(int(name))
        else:
            row = next(i for i, cell in enumerate(cells) if cell is name)
            raise TypeError(f"arm[{row}] must be an int or a string, got {name!r:.60}")
    return sorted(arms, key=lambda name: (isinstance(name, str), name))
