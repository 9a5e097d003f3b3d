"""What every finished comparison has: pairs of arms that share alpha, and their effects."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import combinations, permutations
from typing import TypeAlias

from isobandit._comparing.subject import Subject
from isobandit._data.objective import Arm, Objective
from isobandit._regions.claims import Effect

Pairs: TypeAlias = Sequence[tuple[int, int]]  # Of the arms' indices, in both orders.
Effects: TypeAlias = Mapping[tuple[Arm, Arm], Effect]

_MOST_ARMS = 4  # With more, and no control, the arm that looks best is set against the others.
_MOST_SENTENCES = 8


class Contest(ABC):
    """With many arms, a pair costs nothing until it is asked for."""

    def __init__(
        self, objective: Objective, alpha: float, control: Arm | None, subject: Subject
    ) -> None:
        self.objective = objective
        self.alpha = alpha
        self.control = control
        self.subject = subject
        self._effects: dict[tuple[int, int], Effect] = {}

    @abstractmethod
    def estimates(self) -> list[float]:
        """Each arm's quantile or mean, with its rows pooled."""

    @abstractmethod
    def _difference(self, first: int, second: int) -> Effect:
        """Of the rewards. Each end of its interval may err with alpha over the number of pairs."""

    @property
    def has_effects(self) -> bool:
        return True

    @cached_property
    def pairs(self) -> Pairs:
        """Those that are tested, and share alpha."""
        every = permutations(range(len(self.objective.arms)), 2)
        return [pair for pair in every if self._is_tested(*pair)]

    def effect(self, a: Arm, b: Arm) -> Effect:
        high, low = self._higher_and_lower(a, b, "effect")
        if not self._is_tested(high, low):
            raise ValueError(f"only pairs that hold the control, {self.control!r:.60}, are tested")
        pair = (min(high, low), max(high, low))
        if pair not in self._effects:
            self._effects[pair] = self._difference(*pair)
        estimate, lower, upper = self._effects[pair]
        if high < low:
            return Effect(estimate, lower, upper)
        return Effect(0 - estimate, 0 - upper, 0 - lower)  # A bare minus would give -0.

    def main_effects(self) -> Effects:
        """Those for the sentences: each with the arm that looks better first, the surest first."""
        if not self.has_effects:
            return {}
        turned = [
            pair[::-1] if self.effect(*pair).estimate < 0 else pair for pair in self._main_pairs()
        ]
        effects = {(a, b): self.effect(a, b) for a, b in turned}
        return dict(sorted(effects.items(), key=lambda item: -item[1].lower)[:_MOST_SENTENCES])

    def proved_wins(self) -> str:
        """Those among the main effects, in a few words. Empty if there is none."""
        effects = self.main_effects().items()
        return ", ".join(f"{a!r} beats {b!r}" for (a, b), effect in effects if effect.lower > 0)

    def left_out(self) -> int:
        """How many tested pairs are not among the main ones."""
        arms = len(self.objective.arms)
        tested = math.comb(arms, 2) if self.control is None else arms - 1
        return tested - min(len(self._main_pairs()), _MOST_SENTENCES)

    def _main_pairs(self) -> Sequence[tuple[Arm, Arm]]:
        objective = self.objective
        hub = self.control
        if hub is None and len(objective.arms) <= _MOST_ARMS:
            return [*combinations(objective.arms, 2)]
        if hub is None:
            merits = [objective.better * estimate for estimate in self.estimates()]
            hub = objective.arms[merits.index(max(merits))]
        return [(arm, hub) for arm in objective.arms if arm != hub]

    def _is_tested(self, *pair: int) -> bool:
        return self.control is None or self.control in [self.objective.arms[i] for i in pair]

    def _higher_and_lower(self, a: Arm, b: Arm, wanted: str) -> tuple[int, int]:
        """Their indices, in the order of their rewards if `a` is the better."""
        better = self.objective.index(a, "a")
        worse = self.objective.index(b, "b")
        if better == worse:
            raise ValueError(f"{wanted} needs two different arms, got {a!r:.60} twice")
        return (better, worse) if self.objective.maximize else (worse, better)
