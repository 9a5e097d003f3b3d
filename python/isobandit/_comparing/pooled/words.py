"""The differences between pooled arms, in words."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from isobandit._comparing.effect_words import gain_of, more_effects, wins_in_words
from isobandit._comparing.pooled.pooling import Pooling
from isobandit._data.objective import Arm
from isobandit._regions.claims import Effect
from isobandit._reporting.phrases import arm_name, confidence, provided
from isobandit._reporting.report import Report, TextTable
from isobandit._reporting.units import Unit, show_number


@dataclass(frozen=True)
class PooledFindings:
    pooling: Pooling
    doubt: str | None  # Why they cannot be relied on, if so.
    outcome: str
    unit: Unit = field(default_factory=Unit)
    conditions: Sequence[str] = ()  # Those that the table adds to the method's own.

    @property
    def measure(self) -> str:
        return self.pooling.subject.measure(self.outcome)

    @property
    def scope(self) -> str:
        return self.pooling.subject.whose or "for all rows pooled"

    def report(self) -> Report:
        pooling = self.pooling
        effects = pooling.main_effects()
        if self.doubt:
            yield f"Do not rely on any of this: {self.doubt}."
        yield self._headline([pair for pair, effect in effects.items() if effect.lower > 0])
        for (a, b), effect in effects.items():
            yield f"- {self._claim(arm_name(a), arm_name(b), effect)}."
        each = "Each" if len(effects) > 1 else "That"
        meaning = f"{each} is a difference of {pooling.objective.target.name}s"
        if pooling.subject.cluster is None:
            meaning += ", with each arm's rows pooled."
        else:
            meaning += f". {pooling.subject.counted_once(self.outcome)}."
        yield meaning + more_effects(pooling)
        yield ""
        yield self._table()

    def _headline(self, wins: Sequence[tuple[Arm, Arm]]) -> str:
        level = f"{confidence(self.pooling.alpha)} confidence{provided(self.conditions)}"
        if wins:
            return f"Proved, {self.scope}, with {level}: {wins_in_words(wins, 'better')}."
        among = " in these pairs" if self.pooling.left_out() else ""
        return (
            f"No arm is proved better{among}, {self.scope}, with {level}. "
            "That does not show that they are equal."
        )

    def _claim(self, first: str, second: str, effect: Effect) -> str:
        objective = self.pooling.objective
        if (effect.lower, effect.upper) == (-math.inf, math.inf):
            units = self.pooling.subject.units
            return f"{first} and {second} have too few {units} to compare the {self.measure}"
        if effect.lower == effect.upper == 0:
            return f"{first} and {second} tie in the {self.measure}. Their means may still differ"
        change = "raises" if objective.maximize else "lowers"
        claim = f"{first} {change} the {self.measure} over {second} {gain_of(effect, self.unit)}"
        if self.pooling.are_rewards_clicks and not self.unit.symbol:
            claim += f", or about {show_number(100 * effect.estimate, digits=2)} percentage points"
        return claim if effect.lower > 0 else f"Not proved: {claim}"

    def _table(self) -> TextTable:
        pooling = self.pooling
        arms = zip(pooling.objective.arms, pooling.sizes, pooling.estimates(), strict=True)
        return TextTable(
            ["arm", pooling.subject.units, self.measure],
            [[arm, f"{size:,}", self.unit.show(estimate)] for arm, size, estimate in arms],
        )
