"""Like-for-like effects, in words."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Protocol, TypeAlias

from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._regions.claims import Effect, Segment
from isobandit._reporting.phrases import arm_name, confidence, joined
from isobandit._reporting.report import Report
from isobandit._reporting.units import DOWN, UP, Unit

Effects: TypeAlias = Mapping[tuple[Arm, Arm], Effect]
_MOST_ARMS = 4  # With more, and no control, the arm that looks best is set against the others.
_MOST_SENTENCES = 8


class Compared(Protocol):
    """The part of a finished comparison that is put into words."""

    objective: Objective
    rows: tuple[Rows, ...]
    alpha: float
    control: Arm | None
    are_rows_dependent: bool

    @property
    def has_effects(self) -> bool: ...
    @property
    def is_split_uneven(self) -> bool: ...
    @property
    def segments(self) -> tuple[Segment, ...]: ...
    def effect(self, a: Arm, b: Arm) -> Effect: ...
    def advantage(self, a: Arm, b: Arm) -> StepFunction: ...
    def overall(self) -> dict[tuple[Arm, Arm], float]: ...


def main_effects(compared: Compared) -> Effects:
    """Each with the arm that looks better first, and the surest first."""
    if not compared.has_effects:
        return {}
    turned = [
        pair[::-1] if compared.effect(*pair).estimate < 0 else pair
        for pair in _main_pairs(compared)
    ]
    effects = {(a, b): compared.effect(a, b) for a, b in turned}
    return dict(sorted(effects.items(), key=lambda item: -item[1].lower)[:_MOST_SENTENCES])


def effects_report(compared: Compared, x: str, y: str, unit: Unit) -> Report:
    effects = main_effects(compared)
    objective = compared.objective
    yield _verdict(effects, compared)
    change = "raises" if objective.maximize else "lowers"
    for (a, b), (estimate, lower, upper) in effects.items():
        first = arm_name(a)
        second = arm_name(b)
        interval = f"from {unit.show(lower, DOWN)} to {unit.show(upper, UP)}"
        if math.isnan(estimate) or (lower, upper) == (-math.inf, math.inf):
            yield f"- {first} and {second} have too few rows of similar {x} to be compared."
        else:
            gain = f"by about {unit.show(estimate)} ({interval})"
            claim = f"{first} {change} {y} over {second} {gain}."
            yield f"- Not proved: {claim}" if lower <= 0 else f"- {claim}"
    each = "Each" if len(effects) > 1 else "That"
    meaning = f"{each} is the {objective.target.name} difference between rows of similar {x}."
    if more := _left_out(compared):
        meaning += f" --json, or `effect` in Python, gives {more:,} more."
    yield meaning


def _verdict(effects: Effects, compared: Compared) -> str:
    level = confidence(compared.alpha)
    losers: dict[str, list[str]] = {}
    for (a, b), effect in effects.items():
        if effect.lower > 0:
            losers.setdefault(arm_name(a), []).append(arm_name(b))
    if not losers:
        scope = " in these pairs" if _left_out(compared) else ""
        if compared.segments:
            rest = "Pooled rows prove a difference, below."
        else:
            rest = "That does not show that they are equal."
        return f"Like for like, no arm is proved better{scope}, with {level} confidence. {rest}"
    wins = "; ".join(f"{arm} is better than {joined(others)}" for arm, others in losers.items())
    return f"Proved, like for like, with {level} confidence: {wins}."


def _main_pairs(compared: Compared) -> Sequence[tuple[Arm, Arm]]:
    objective = compared.objective
    hub = compared.control
    if hub is None and len(objective.arms) <= _MOST_ARMS:
        return [*combinations(objective.arms, 2)]
    if hub is None:
        merits = [objective.better * objective.target.of(mine.rewards) for mine in compared.rows]
        hub = objective.arms[merits.index(max(merits))]
    return [(arm, hub) for arm in objective.arms if arm != hub]


def _left_out(compared: Compared) -> int:
    arms = len(compared.rows)
    tested = math.comb(arms, 2) if compared.control is None else arms - 1
    return tested - min(len(_main_pairs(compared)), _MOST_SENTENCES)
