"""Comparing the arms of a finished experiment."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit import _core
from isobandit._bands import Band, DataWarning
from isobandit._inputs import as_finite_column, as_probability, as_shape
from isobandit.policies._diagnostics import diagnose
from isobandit.policies._objective import Arm, Directions, Objective, as_arm_column
from isobandit.policies._regions import Regions


def compare_arms(
    x: ArrayLike,
    arm: ArrayLike,
    reward: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    increasing: Directions = True,
    maximize: bool = True,
) -> Regions:
    """Each arm's curve and band, and the contexts where one arm is certainly best.

    Each arm gets a `SignBand` at level ``alpha / arms``. With probability 1 - `alpha` all the
    bands hold at once, and then no arm is ruled out where it is best. The assignment of arms must
    not have depended on earlier rewards, as in a randomised experiment.

    Parameters
    ----------
    x, arm, reward : array-like of shape (n,)
        One row for each unit. Arms are ints or strings, and are taken in sorted order.
    increasing : bool, or one for each arm
        A mapping from arm to direction, or a sequence in the arms' sorted order.
    maximize : bool
        False if rewards are costs.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x, arm = rng.random(20_000), rng.choice(["flat", "steep"], 20_000)
    >>> reward = np.where(arm == "flat", 0.5, x) + 0.1 * rng.standard_cauchy(20_000)
    >>> regions = compare_arms(x, arm, reward)
    >>> regions.candidates(0.2), regions.candidates(0.5), regions.candidates(0.8)
    (('flat',), ('flat', 'steep'), ('steep',))
    """
    xs = as_finite_column("x", x)
    names = as_arm_column("arm", arm)
    rewards = as_finite_column("reward", reward)
    if not xs.size == names.size == rewards.size:
        raise ValueError(
            "x, arm and reward must have the same length, "
            f"got {xs.size}, {names.size} and {rewards.size}"
        )
    objective = Objective(_distinct(names), tau, increasing, maximize)
    level = as_probability("alpha", alpha) / len(objective.arms)
    indices = objective.indices(names, "arm")

    bands = {}
    for index, name in enumerate(objective.arms):
        mine = indices == index
        shape = as_shape(objective.increasing[index], None)
        bands[name] = Band._build(
            _core.SignBand(), xs[mine], rewards[mine], objective.tau, level, shape
        )
    regions = Regions._undecided(objective.arms)._narrowed(bands, objective.maximize)
    for message in diagnose(objective, regions, [rewards]).values():
        warnings.warn(message, DataWarning, stacklevel=2)
    return regions


def _distinct(names: NDArray[Any]) -> list[Arm]:
    """Tables often hold an indicator as bools or floats, so whole numbers count as ints."""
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
