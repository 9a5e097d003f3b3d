"""`best_rule` and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.categories import many_valued, too_many_categories
from isobandit._data.clusters import as_clusters
from isobandit._data.features import (
    Cell,
    Features,
    FeatureTable,
    as_feature_row,
    as_feature_table,
)
from isobandit._data.layout import Layout
from isobandit._data.objective import Arm, Labels, Objective
from isobandit._data.rewards import as_reward_table
from isobandit._reporting.phrases import arm_name
from isobandit._rules.binned import Node, Split, arms_at
from isobandit._rules.choosing import Choice, choose_rule
from isobandit._rules.code import function_in
from isobandit._rules.words import TreeWords, describe_pieces, with_plain_limits
from isobandit._support.inputs import Floats, Indices, as_flag
from isobandit._support.publishing import public
from isobandit._support.text import printable
from isobandit._support.warnings import Concern, warn

TOO_FEW_ROWS = "There are too few rows to tell whether switching arms would pay."


@public
@dataclass(frozen=True, repr=False)
class Rule:
    """What `best_rule` returns. Call it for the arms, and print it for the rule in words.

    Attributes
    ----------
    value : float
        The mean reward on rows that were not used in fitting it: an estimate, by cross-validation.
        If it is clearly worse on unseen stretches of the table, as when families of jobs lie
        together, the rule's `repr` gives that figure too.
    """

    value: float
    _root: Node
    _arms: tuple[Arm, ...]
    _layout: Layout
    # Older pickles have none of these.
    _complete: frozenset[int] = frozenset()  # The features that had no unknown value.
    _value_on_stretches: float | None = None
    _lacks_rows: bool = False

    @overload
    def __call__(self, x: float | str | Mapping[str, Cell]) -> Arm: ...
    @overload
    def __call__(self, x: Sequence[Sequence[float]]) -> Labels: ...
    @overload
    def __call__(self, x: FeatureTable) -> Arm | Labels: ...
    def __call__(self, x: FeatureTable | Mapping[str, Any]) -> Arm | Labels:
        """The arm for one context, or an array of arms for many."""
        if self._is_one_context(x):
            row, layout = as_feature_row("x", x, self._layout.names)
            return self._arms[int(self._arms_at(row[None], layout)[0])]
        table = as_feature_table("x", x, self._layout.names)
        return Objective(self._arms).labels[self._arms_at(table.values, table.layout)]

    def code(self, language: Literal["cpp", "python"]) -> str:
        """The source of a function, `choose_arm`, that returns the rule's arm. It stands alone.

        Its parameters are the features that the rule uses, in the table's order. Limits are exact,
        and names become plain identifiers. The C++ is for C++17.

        Examples
        --------
        >>> size = np.geomspace(10, 10_000, 12)
        >>> costs = {"simple": size**2, "clever": 100_000 + 10 * size}
        >>> print(best_rule({"size": size}, costs, maximize=False).code("python"))
        def choose_arm(size):
            # An unknown value is None or NaN.
            if size is not None and size <= 300.0:
                return 'simple'
            return 'clever'
        """
        return function_in(language, self._root, self._names, self._arms)

    def _arms_at(self, features: Floats, layout: Layout) -> Indices:
        self._layout.admitting("x", layout)
        return arms_at(self._root, features, np.arange(len(features)))

    def _is_one_context(self, x: Any) -> bool:
        """A flat sequence is one row of several features, or many rows of one."""
        if isinstance(x, Mapping):
            first_column = next(iter(x.values()), 0)
            return np.ndim(first_column) == 0
        return np.ndim(x) < (2 if self._layout.width > 1 else 1)

    @property
    def _names(self) -> Sequence[str]:
        width = self._layout.width
        return self._layout.names or (["x"] if width == 1 else [f"x[{j}]" for j in range(width)])

    def __str__(self) -> str:
        names = [printable(name) for name in self._names]
        arms = [printable(arm_name(arm)) for arm in self._arms]
        if not isinstance(self._root, Split):
            advice = f"Use {arms[self._root]} for every row."
            return f"{advice} {TOO_FEW_ROWS}" if self._lacks_rows else advice
        if self._layout.is_one_number:
            return describe_pieces(self._root, names[0], arms)
        return TreeWords(names, arms, self._complete).describe(self._root)

    def __repr__(self) -> str:
        value = f"Mean reward on unseen rows: {self.value:.4g}"
        if self._value_on_stretches is not None:
            value += f", but on unseen stretches of the table: {self._value_on_stretches:.4g}"
        return f"<Rule: {' '.join(str(self).split())} {value}>"


@public
def best_rule(
    x: FeatureTable,
    rewards: ArrayLike | Mapping[Any, ArrayLike],
    *,
    maximize: bool = True,
    clusters: ArrayLike | None = None,
) -> Rule:
    """A short rule for the best mean reward, from a table that holds every arm's reward.

    On one number it has up to four pieces, and otherwise it is a tree of up to six leaves. It is
    the smallest rule that does about as well as any on rows that it did not see, so if none clearly
    beats one arm, it says to use that arm. A dozen rows can be enough. It is an estimate, not a
    proof.

    Parameters
    ----------
    x : array-like of shape (n,) or (n, features), or mapping from name to column
        Text is a category, and NaN or None is unknown. Text of over 250 distinct values is left
        out, with a warning. The names of a data frame or a series are used in the words.
    rewards : mapping from arm to column, data frame, or array-like of shape (n, arms)
    maximize : bool
        False if rewards are costs.
    clusters : array-like of shape (n,), optional
        A label of any type for each row, such as its job. Rows with one label are left out
        together, so `value` is for new labels. So are rows with equal features, if they
        make 30 groups or more, and none has over a tenth of the rows.

    Examples
    --------
    >>> size = np.arange(1, 1001)
    >>> print(best_rule({"size": size}, {"simple": size, "clever": 0 * size + 300}, maximize=False))
    Use simple for size up to 295; use clever for size above 295. If size is unknown, use clever.
    """
    features = as_feature_table("x", x)
    objective, table = as_reward_table(rewards, len(features))
    costs = -table.T if as_flag("maximize", maximize) else table.T
    labels = None if clusters is None else as_clusters("clusters", clusters, len(features)).numbers
    features, concerns = without_ids(features)
    warn(concerns, stacklevel=2)
    return rule_from(choose_rule(features, costs, labels), features, objective.arms, table.T)


def without_ids(features: Features) -> tuple[Features, list[Concern]]:
    """Text of too many values becomes unknown."""
    concerns: list[Concern] = []
    for feature, count in many_valued(features.values, features.layout):
        if not concerns:
            features = features.copy()
        features.values[:, feature] = np.nan
        title = features.layout.title("x", feature)
        concerns.append(too_many_categories(title, count, "the rule leaves it out"))
    return features, concerns


def rule_from(choice: Choice, features: Features, arms: tuple[Arm, ...], rewards: Floats) -> Rule:
    def mean_reward(chosen: Indices) -> float:
        return float(np.sum(rewards[np.arange(chosen.size), chosen] / chosen.size))

    return Rule(
        mean_reward(choice.unseen),
        with_plain_limits(choice.rule, features.values),
        arms,
        features.layout,
        frozenset(np.flatnonzero(~np.isnan(features.values).any(axis=0)).tolist()),
        None if choice.on_stretches is None else mean_reward(choice.on_stretches),
        choice.lacks_rows,
    )
