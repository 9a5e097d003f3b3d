"""Comparing the arms of a finished experiment."""

from __future__ import annotations

from itertools import chain
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._checks.counts import rates_as_outcomes
from isobandit._checks.dependence import dependence
from isobandit._comparing.comparison import Comparison
from isobandit._comparing.trial import Trial
from isobandit._data.clusters import Labels, as_optional_clusters
from isobandit._data.objective import Arm, Directions, as_arm_column
from isobandit._data.rows import Rows, merged_by_arm
from isobandit._data.target import Target, TargetKind
from isobandit._regions.concerns import concerns_of_arms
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
from isobandit._support.publishing import public
from isobandit._support.threads import mapped
from isobandit._support.warnings import Concern, warn

_MOST_EXPANDED = 20_000_000


@public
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
    clusters: Labels | None = None,
    threads: int = 1,
) -> Regions:
    """What a finished experiment proves: where one arm is best, by how much, and in which segments.

    With probability 1 - `alpha`, the bands, the regions and every `advantage` hold at once. The
    effects have an `alpha` of their own, and so have the `segments`. The order of the rows matters
    only to the warning of correlated rows, and to a cluster's first x. It assumes that

    - each arm's curve is monotone, except for effects and `segments`;
    - rewards are independent given contexts and arms, which returning users break: name them
      with `clusters`;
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
    clusters : array-like of labels, optional
        Rows that share one, such as a user's, may depend on each other in any way, and must be in
        one arm. Each cluster becomes one row: its own mean or `tau`-quantile, at its first x. Arms
        are then compared by the mean or the median of those, so ``tau=0.99`` compares typical
        clusters' 0.99-quantiles. It takes no `counts`.
    threads : int
        How many to use; -1 is every core. The result is the same for any number.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 2.1, for the regions. The other claims are not in
    the paper, and are proved in docs/methods-comparisons.md.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> x, arm = rng.random(20_000), rng.choice(["flat", "steep"], 20_000)
    >>> reward = np.where(arm == "flat", 0.5, x) + 0.1 * rng.standard_cauchy(20_000)
    >>> regions = compare_arms(x, arm, reward)
    >>> regions.candidates(0.2), regions.candidates(0.5), regions.candidates(0.8)
    (('flat',), ('flat', 'steep'), ('steep',))
    """
    xs, labels, rewards, repeats = _rows(x, arm, reward, counts)
    measure = Target.parse(target, tau, reward_range)
    groups = as_optional_clusters(clusters, rewards.size, counts=counts, beside="reward")
    if repeats is not None:
        if measure.mean_range:
            warn(rates_as_outcomes(rewards, repeats, [xs, labels]))
        expanded = _expanded_rows(repeats)
        xs, labels, rewards = (column[expanded] for column in (xs, labels, rewards))
    trial = Trial.of(
        labels, rewards, measure, increasing=increasing, maximize=maximize, clusters=groups
    )
    objective = trial.objective
    alpha = as_probability("alpha", alpha)
    threads = as_threads(threads)

    columns = np.array([xs[trial.rows], trial.rewards]) + 0.0  # Adding zero turns -0 into 0.
    no_rows = [Rows.empty()] * len(objective.arms)
    rows = merged_by_arm(no_rows, objective.increasing, columns, trial.arms, threads)
    names = (name_of(x, "x"), name_of(reward, "reward"))
    comparison = Comparison(
        objective,
        rows,
        alpha,
        trial.control(control),
        names,
        subject=trial.subject,
        threads=threads,
    )
    regions = comparison.regions()

    warn(concerns_of_arms(objective, regions.bands, [mine.rewards for mine in rows]))
    warn(comparison.split.concerns())
    if counts is None and (concern := _first_dependence(comparison, columns, trial.arms)):
        comparison.are_rows_dependent = True
        warn([concern])
    return regions


def comparison_behind(regions: Regions) -> Comparison:
    """For regions from `compare_arms`."""
    return cast("Comparison", regions._experiment("a comparison"))


def _rows(
    x: ArrayLike, arm: ArrayLike, reward: ArrayLike, counts: ArrayLike | None
) -> tuple[Floats, NDArray[Any], Floats, Floats | None]:
    xs = as_finite_column("x", x)
    labels = as_arm_column("arm", arm)
    rewards = as_finite_column("reward", reward)
    if not xs.size == labels.size == rewards.size:
        raise ValueError(
            "x, arm and reward must have the same length, "
            f"got {xs.size}, {labels.size} and {rewards.size}"
        )
    return xs, labels, rewards, as_counts(counts, rewards.size)


def _expanded_rows(counts: Floats) -> Indices:
    if counts.sum() > _MOST_EXPANDED:
        raise ValueError(
            f"the counts sum to {counts.sum():,.0f}, and a comparison expands at most "
            f"{_MOST_EXPANDED:,} rows; compare part of the data, or draw a band for each arm"
        )
    return np.repeat(np.arange(counts.size), counts.astype(np.intp))


def _first_dependence(comparison: Comparison, columns: Floats, indices: Indices) -> Concern | None:
    """`columns` hold contexts and rewards in the order of the input, and `indices` their arms."""
    objective = comparison.objective
    units = comparison.subject.units
    remedy = comparison.subject.remedy

    def concerns(index: int) -> list[Concern]:
        arm = objective.arms[index]
        band = comparison.bands[arm]
        if band.crossing:  # A wrong direction would pass for dependence.
            return []
        x, y = columns.compress(indices == index, axis=1)
        whose = f" of arm {arm!r}"
        found = dependence(
            x, y, band.fit, objective.target, units=units, whose=whose, remedy=remedy
        )
        return list(found)

    found = mapped(concerns, range(len(objective.arms)), comparison.threads)
    return next(chain.from_iterable(found), None)
