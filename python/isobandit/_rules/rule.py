"""`best_rule` and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.features import Layout, as_feature_row, as_feature_table
from isobandit._data.objective import Arm, Labels, Objective
from isobandit._data.rewards import as_reward_table
from isobandit._reporting.phrases import arm_name
from isobandit._rules.binned import Node, arms_at
from isobandit._rules.choosing import choose_rule
from isobandit._rules.words import describe, with_plain_limits
from isobandit._support.inputs import Floats, Indices, as_flag
from isobandit._support.text import printable


@dataclass(frozen=True, repr=False)
class Rule:
    """What `best_rule` returns. Call it for the arms, and print it for the rule in words.

    Attributes
    ----------
    value : float
        The mean reward on rows that were not used in fitting it: an estimate, by cross-validation.
    """

    value: float
    _root: Node
    _arms: tuple[Arm, ...]
    _layout: Layout

    @overload
    def __call__(self, x: float | Mapping[str, float | None]) -> Arm: ...
    @overload
    def __call__(self, x: Sequence[Sequence[float]]) -> Labels: ...
    @overload
    def __call__(self, x: ArrayLike | Mapping[str, ArrayLike]) -> Arm | Labels: ...
    def __call__(self, x: ArrayLike | Mapping[str, Any]) -> Arm | Labels:
        """The arm for one context, or an array of arms for many."""
        is_one = self._is_one_context(x)
        read = as_feature_row if is_one else as_feature_table
        features, layout = read("x", x, self._layout.names)
        self._layout.require("x", layout)
        features = features.reshape(-1, layout.width)
        indices = arms_at(self._root, features, np.arange(len(features)))
        return self._arms[int(indices[0])] if is_one else Objective(self._arms).labels[indices]

    def _is_one_context(self, x: ArrayLike | Mapping[str, Any]) -> bool:
        """A flat sequence is one row of several features, or many rows of one."""
        if isinstance(x, Mapping):
            first_column = next(iter(x.values()), 0)
            return np.ndim(first_column) == 0
        return np.ndim(x) < (2 if self._layout.width > 1 else 1)

    def __str__(self) -> str:
        width = self._layout.width
        names = self._layout.names or (["x"] if width == 1 else [f"x[{j}]" for j in range(width)])
        arms = [printable(arm_name(arm)) for arm in self._arms]
        return describe(self._root, [*map(printable, names)], arms)

    def __repr__(self) -> str:
        return f"<Rule: {' '.join(str(self).split())} Mean reward on unseen rows: {self.value:.4g}>"


def best_rule(
    x: ArrayLike | Mapping[str, ArrayLike],
    rewards: ArrayLike | Mapping[Any, ArrayLike],
    *,
    maximize: bool = True,
) -> Rule:
    """A short rule for the best mean reward, from a table that holds every arm's reward.

    On one feature it has up to four pieces, and on several it is a tree of up to six leaves. Each
    has at least 20 rows. It is the smallest rule that does about as well as any on rows that it did
    not see, so if none clearly beats one arm, it says to use that arm. It is an estimate, not a
    proof, and takes the rows to be independent.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, features), or mapping from name to column
        NaN means unknown. The names of a data frame or a series are used in the words.
    rewards : mapping from arm to column, data frame, or array-like of shape (n, arms)
    maximize : bool
        False if rewards are costs.

    Examples
    --------
    >>> size = np.arange(1, 1001)
    >>> print(best_rule({"size": size}, {"simple": size, "clever": 0 * size + 300}, maximize=False))
    Use simple for size up to 295; use clever for size above 295. If size is unknown, use clever.
    """
    features, layout = as_feature_table("x", x)
    objective, table = as_reward_table(rewards, len(features))
    costs = -table.T if as_flag("maximize", maximize) else table.T
    rule, _ = fit_rule(features, layout, objective.arms, table.T, costs)
    return rule


def fit_rule(
    features: Floats, layout: Layout, arms: tuple[Arm, ...], rewards: Floats, costs: Floats
) -> tuple[Rule, Indices]:
    """The rule of least `costs`, and each row's arm under a rule that did not see it."""
    root, unseen = choose_rule(features, costs)
    value = float(np.sum(rewards[np.arange(unseen.size), unseen] / unseen.size))
    return Rule(value, with_plain_limits(root, features), arms, layout), unseen
