"""What a policy or a comparison looks for."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._data.target import Target
from isobandit._support.inputs import Indices, as_flag, flatten_column

Arm: TypeAlias = int | str
Labels: TypeAlias = NDArray[np.integer | np.str_ | np.object_]  # Arms, in an array.
Directions: TypeAlias = bool | Sequence[bool] | Mapping[Any, bool]

MAX_ARMS = 256
REMOVED = -1  # The index of an arm that is gone.


class Objective:
    """The arms, the direction of each one's curve, and the meaning of "best"."""

    def __init__(
        self,
        arms: Iterable[Arm],
        target: Target = Target(),
        increasing: Directions = True,
        maximize: bool = True,
    ) -> None:
        self.arms = _as_arms(arms)
        self.target = target
        self.increasing = _as_directions(increasing, self.arms)
        self.maximize = as_flag("maximize", maximize)
        self._index: dict[object, int] = {arm: i for i, arm in enumerate(self.arms)}

        labels = np.array(self.arms)
        # NumPy turns mixed names into text, and drops trailing NULs.
        is_exact = _with_types(labels.tolist()) == _with_types(self.arms)
        self.labels: Labels = labels if is_exact else np.array(self.arms, dtype=object)
        self._order = np.argsort(labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "tau" in state:  # Older pickles spell the target out, and the oldest know only tau.
            kind = state.get("target", "quantile")
            limits = state.pop("reward_range", None)
            state["target"] = Target.parse(kind, state.pop("tau"), limits)
        vars(self).update(state)

    @property
    def better(self) -> int:
        """The sign that turns a reward into a score, of which more is better."""
        return 1 if self.maximize else -1

    def index(self, arm: object, name: str = "arm", removed: Collection[Arm] = ()) -> int:
        try:
            return self._index[arm]
        except (KeyError, TypeError):
            if isinstance(arm, (int, str, np.integer)) and arm in removed:
                return REMOVED
            shown = arm.item() if isinstance(arm, np.generic) else arm
            raise ValueError(f"{name} is {shown!r:.60}, not one of {self.arms!r:.200}") from None

    def indices(
        self, arms: ArrayLike, name: str = "arms", removed: Collection[Arm] = ()
    ) -> Indices:
        given = as_arm_column(name, arms)
        if given.dtype.kind == self.labels.dtype.kind != "O":
            place = self.labels.searchsorted(given, sorter=self._order)
            found = self._order.take(place, mode="clip")
            if (self.labels[found] == given).all():
                return found
        names = given.tolist()
        try:
            return np.array([self._index[arm] for arm in names], dtype=np.intp)
        except (KeyError, TypeError):
            return np.array([self.index(a, f"{name}[{i}]", removed) for i, a in enumerate(names)])

    def subset(self, among: Iterable[Arm]) -> frozenset[Arm]:
        if isinstance(among, (str, bytes)) or not isinstance(among, Iterable):
            raise TypeError(f"among must be a collection of arms, got {among!r:.60}")
        eligible = frozenset([self.arms[self.index(arm, "an arm in among")] for arm in among])
        if not eligible:
            raise ValueError("among is empty, but some arm must be eligible")
        return eligible

    def with_arm(self, arm: Arm, increasing: bool = True) -> Objective:
        if isinstance(arm, (int, str, np.integer)) and type(arm) is not bool and arm in self.arms:
            raise ValueError(f"there is already an arm {arm!r:.60}")
        directions = [*self.increasing, as_flag("increasing", increasing)]
        return Objective([*self.arms, arm], self.target, directions, self.maximize)

    def without_arm(self, arm: Arm) -> Objective:
        directions = dict(zip(self.arms, self.increasing, strict=True))
        del directions[self.arms[self.index(arm)]]
        if len(directions) < 2:
            raise ValueError(f"cannot remove {arm!r:.60}: a policy needs at least 2 arms")
        return Objective(directions, self.target, directions, self.maximize)

    def settings(self) -> dict[str, Any]:
        return {
            "arms": list(self.arms),
            "tau": self.target.tau,
            "increasing": list(self.increasing),
            "maximize": self.maximize,
        }


def as_arm_column(name: str, arms: ArrayLike) -> NDArray[Any]:
    keep_types = isinstance(arms, (list, tuple))
    return flatten_column(name, np.asarray(arms, dtype=object if keep_types else None))


def _with_types(arms: Iterable[Arm]) -> list[tuple[type, Arm]]:
    return [(type(arm), arm) for arm in arms]


def _as_arms(arms: Iterable[Arm]) -> tuple[Arm, ...]:
    if isinstance(arms, (str, bytes, set, frozenset)) or not isinstance(arms, Iterable):
        raise TypeError(f"arms must be a sequence of ints or strings, got {arms!r:.60}")
    names: list[Arm] = []
    for i, arm in enumerate(arms):
        if i == MAX_ARMS:
            raise ValueError(f"there are too many arms: the limit is {MAX_ARMS}")
        if isinstance(arm, bool) or not isinstance(arm, (int, str, np.integer)):
            raise TypeError(f"arms[{i}] must be an int or a string, got {arm!r:.60}")
        name = str.__str__(arm) if isinstance(arm, str) else int(arm)
        if name in names:
            raise ValueError(f"arms must be distinct, but arms[{i}] repeats {name!r:.60}")
        names.append(name)
    if len(names) < 2:
        raise ValueError(f"there must be at least 2 arms, got {names}")
    return tuple(names)


def _as_directions(increasing: Directions, arms: tuple[Arm, ...]) -> tuple[bool, ...]:
    if isinstance(increasing, Mapping):
        if set(increasing) != set(arms):
            raise ValueError(f"increasing must have the arms {arms} as keys, got {[*increasing]}")
        return tuple(as_flag(f"increasing[{arm!r}]", increasing[arm]) for arm in arms)
    if isinstance(increasing, str) or not isinstance(increasing, Iterable):
        return (as_flag("increasing", increasing),) * len(arms)
    flags = tuple(as_flag(f"increasing[{i}]", flag) for i, flag in enumerate(increasing))
    if len(flags) != len(arms):
        raise ValueError(f"increasing has {len(flags)} entries for {len(arms)} arms")
    return flags
