"""Comparing the arms of a finished experiment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._checks.dependence import dependence
from isobandit._comparing.comparison import Comparison
from isobandit._data.objective import (
    MAX_ARMS,
    Arm,
    Directions,
    Objective,
    as_arm_column,
)
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._data.target import Target, TargetKind
from isobandit._isotonic.band import Band
from isobandit._regions.concerns import diagnose
from isobandit._regions.regions import Regions
from isobandit._support.inputs import (
    Floats,
    Indices,
    as_counts,
    as_finite_column,
    as_probability,
    as_threads,
    name_of,
)
from isobandit._support.threads import mapped
from isobandit._support.warnings import Concern, warn

_MOST_EXPANDED = 20_000_000
_UNEVEN_SPLIT = Concern(
    "split",
    "the split between the arms depends on the context, as after a ramp, so pooled rows are not "
    "comparable and there are no segments; the like-for-like effect allows for that",
)


def compare_arms(
    x: ArrayLike,
    arm: ArrayLike,
    reward: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    increasing: Directions = True,
    maximize: bool = True,
    target: TargetKind = "quantile",
    reward_range: tuple[float, float] | None = None,
    control: Arm | None = None,
    counts: ArrayLike | None = None,
    threads: int = 1,
) -> Regions:
    """What a finished experiment proves: where one arm is best, by how much, and in which segments.

    With probability 1 - `alpha`, the bands, the regions and every `advantage` hold at once. The
    effects have an `alpha` of their own, and so have the `segments`. The order of the rows matters
    only to the warning that neighbours err together. It assumes that

    - each arm's curve is monotone, except for effects and `segments`;
    - rewards are independent given contexts and arms, which returning users break;
    - arms were assigned independently of the noise and of earlier rewards, as by a coin. A doctor
      who treats the sickest breaks this, and so does a bandit. For `segments`, the coin must also
      ignore the context.

    Parameters
    ----------
    x, arm, reward : array-like of shape (n,)
        One row for each unit. Arms are ints or strings, and are taken in sorted order.
    increasing : bool, or one for each arm
        A mapping from arm to direction, or a sequence in the arms' sorted order.
    maximize : bool
        False if rewards are costs.
    target : "quantile" or "mean"
    reward_range : (low, high), optional
        Limits of every possible reward. A mean needs them, unless every reward is 0 or 1.
    control : an arm, optional
        Only the pairs that hold this arm are tested, and they share all of `alpha`.
    counts : array-like of whole numbers, optional
        Each row stands for that many independent ones. They are expanded, up to 20 million in all.
    threads : int
        How many to use; -1 is every core. The result is the same for any number.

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
    if (repeats := as_counts(counts, rewards.size)) is not None:
        expanded = _expanded_rows(repeats)
        xs = xs[expanded]
        names = names[expanded]
        rewards = rewards[expanded]
    measure = Target.parse(target, tau, reward_range)
    if measure.is_mean and measure.limits is None and rewards.size:
        measure = replace(measure, limits=_range_of_clicks(rewards))
    objective = Objective(_distinct(names), measure, increasing, maximize)
    measure.require_in_range("reward", rewards)
    alpha = as_probability("alpha", alpha)
    indices = objective.indices(names, "arm")
    control = None if control is None else objective.arms[objective.index(control, "control")]
    threads = as_threads(threads)
    empty = [Rows.empty()] * len(objective.arms)
    columns = np.array([xs, rewards]) + 0.0
    rows = merged_by_arm(empty, objective.increasing, columns, indices, threads)

    comparison = Comparison(
        objective,
        rows,
        alpha,
        control,
        (name_of(x, "x"), name_of(reward, "reward")),
        threads=threads,
    )
    by_bands = Regions._undecided(objective.arms)._narrowed(comparison.bands, objective.maximize)
    regions = Regions(comparison.candidates(by_bands._candidates), comparison.bands, comparison)
    warn(diagnose(objective, regions.bands, [mine.rewards for mine in rows]))
    if comparison.is_split_uneven:
        warn([_UNEVEN_SPLIT])
    if counts is None and (concern := _first_dependence(regions.bands, columns, indices, threads)):
        comparison.are_rows_dependent = True
        warn([concern])
    return regions


def _expanded_rows(counts: Floats) -> Indices:
    if counts.sum() > _MOST_EXPANDED:
        raise ValueError(
            f"the counts sum to {counts.sum():,.0f}, and a comparison expands at most "
            f"{_MOST_EXPANDED:,} rows; compare part of the data, or draw a band for each arm"
        )
    return np.repeat(np.arange(counts.size), counts.astype(np.intp))


def _first_dependence(
    bands: Mapping[Arm, Band], columns: Floats, indices: Indices, threads: int
) -> Concern | None:
    def concerns(index: int) -> list[Concern]:
        arm, band = list(bands.items())[index]
        x, y = columns.compress(indices == index, axis=1)
        return [] if band.crossing else [*dependence(x, y, band.fit, band.tau, f" of arm {arm!r}")]

    return next(chain.from_iterable(mapped(concerns, range(len(bands)), threads)), None)


def _range_of_clicks(rewards: Floats) -> tuple[float, float]:
    if not ((rewards == 0) | (rewards == 1)).all():
        raise ValueError(
            "nothing can be proved about a mean without reward_range=(low, high), the limits of "
            "every possible reward: one unseen freak could outweigh all the data"
        )
    if not np.ptp(rewards):
        message = f"every reward is {rewards[0]:g}, and their limits were taken to be 0 and 1"
        warn([Concern("guessed-range", f"{message}; if not, give reward_range")], stacklevel=3)
    return 0.0, 1.0


def _distinct(names: NDArray[Any]) -> list[Arm]:
    """Tables often hold an indicator as bools or floats, so whole numbers count as ints."""
    if names.dtype.kind in "iubU":  # Most often, the first rows already show every arm.
        seen = np.unique(names[: 16 * MAX_ARMS])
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
