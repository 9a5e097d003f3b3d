"""One run of a policy on a table that holds every arm's reward."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.features import Features, FeatureTable, as_feature_table
from isobandit._data.objective import Labels
from isobandit._data.rewards import as_reward_table
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats, as_count, as_finite_column, read_only
from isobandit.experiments._play import BatchPolicy, play, regions_of, require_policy
from isobandit.policies._features import FeaturePolicy


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """What `replay` returns.

    Attributes
    ----------
    arm, reward : ndarray
        The arm that was chosen in each row, and its reward there.
    regions : Regions or None
        The policy's final regions, if it has any.
    """

    arm: Labels
    reward: Floats
    regions: Regions | None

    def __repr__(self) -> str:
        return f"<Replay: {self.reward.size} rows, median reward {np.median(self.reward):.6g}>"


def replay(
    x: FeatureTable | Features,
    rewards: Mapping[Any, ArrayLike] | ArrayLike,
    policy: BatchPolicy,
    *,
    batch: int = 100,
) -> Replay:
    """Runs `policy` down a table in order, showing it only the reward of the arm that it chose.

    `x` is one column, or has shape (rows, features) for a policy such as `FeaturePolicy`.
    A table with text comes to a policy of your own as an array of objects.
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
    xs = _contexts(x, policy)
    objective, table = as_reward_table(rewards, len(xs), getattr(policy, "arms", None))
    require_policy(policy, objective)
    chosen = play(policy, objective, xs, table, 0, as_count("batch", batch))
    received = table[chosen, np.arange(len(xs))]
    return Replay(read_only(objective.labels[chosen]), read_only(received), regions_of(policy))


def _contexts(x: Any, policy: BatchPolicy) -> Any:
    """A column or a table that can be sliced, in the form that the policy takes."""
    if isinstance(x, Features):  # From the command, which has read it already.
        return x.values[:, 0] if x.layout.is_one_number else x
    is_column = not isinstance(x, Mapping) and np.shape(x)[1:] in [(), (1,)]
    if is_column and not isinstance(policy, FeaturePolicy):
        return as_finite_column("x", x)
    table = as_feature_table("x", x)
    if not table.layout.has_text:
        return table.values
    return table if isinstance(policy, FeaturePolicy) else table.cells()
