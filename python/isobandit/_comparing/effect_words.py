"""Like-for-like effects, in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, permutations
from typing import Protocol, TypeAlias

from isobandit._comparing.split import Split
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._regions.claims import Effect, Segment
from isobandit._reporting.phrases import arm_name, confidence, joined
from isobandit._reporting.report import Report
from isobandit._reporting.units import DOWN, UP, Unit

Effects: TypeAlias = Mapping[tuple[Arm, Arm], Effect]
Dissent: TypeAlias = Callable[[Arm, Arm], str | None]  # Another claim that one beats the other.
_MOST_ARMS = 4  # With more, and no control, the arm that looks best is set against the others.
_MOST_SENTENCES = 8
_MOST_DISSENTS = 2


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
    def split(self) -> Split: ...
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


def effects_report(
    compared: Compared, x: str, y: str, unit: Unit, condition: str, dissent: Dissent
) -> Report:
    """The `condition` goes into the headline, as does any claim against an arm that wins there."""
    effects = main_effects(compared)
    objective = compared.objective
    wins = [pair for pair, effect in effects.items() if effect.lower > 0]
    level = f"{confidence(compared.alpha)} confidence{condition}"
    if wins:
        doubts = [
            *_circles(wins),
            *filter(None, (dissent(loser, winner) for winner, loser in wins)),
        ]
        but = f" But {'; and '.join(doubts[:_MOST_DISSENTS])}." if doubts else ""
        yield f"Proved, like for like, with {level}: {_wins(wins, objective)}.{but}"
    else:
        yield _no_wins(compared, level)
    change = "raises" if objective.maximize else "lowers"
    for (a, b), (estimate, lower, upper) in effects.items():
        first = arm_name(a)
        second = arm_name(b)
        interval = f"from {unit.show(lower, DOWN)} to {unit.show(upper, UP)}"
        if math.isnan(estimate) or (lower, upper) == (-math.inf, math.inf):
            yield f"- {first} and {second} have too few rows of similar {x} to be compared."
        elif lower == upper == 0 and not objective.target.is_mean:
            yield (
                f"- {first} and {second} tie in so many like pairs that the median difference "
                "is 0. Their means may still differ."
            )
        else:
            gain = f"by about {unit.show(estimate)} ({interval})"
            claim = f"{first} {change} {y} over {second} {gain}."
            yield f"- Not proved: {claim}" if lower <= 0 else f"- {claim}"
    each = "Each" if len(effects) > 1 else "That"
    meaning = f"{each} is the {objective.target.name} difference between rows of similar {x}."
    if more := _left_out(compared):
        meaning += f" --json, or `effect` in Python, gives {more:,} more."
    yield meaning


def _wins(wins: Sequence[tuple[Arm, Arm]], objective: Objective) -> str:
    """A median of differences says who wins more often, and not by how much."""
    losers: dict[str, list[str]] = {}
    for a, b in wins:
        losers.setdefault(arm_name(a), []).append(arm_name(b))
    side = "higher" if objective.maximize else "lower"
    form = "{} is better than {}" if objective.target.is_mean else "{} is {side} than {}"
    claims = "; ".join(form.format(a, joined(others), side=side) for a, others in losers.items())
    return claims if objective.target.is_mean else f"{claims} in most like pairs"


def _circles(wins: Sequence[tuple[Arm, Arm]]) -> list[str]:
    """As with some dice, each of three arms can beat the next in most pairs."""
    for (a, b), (second, c) in permutations(wins, 2):
        if b == second and (c, a) in wins:
            names = joined([*map(arm_name, (a, b, c))])
            return [f"{names} beat one another in a circle, so none of them is the best"]
    return []


def _no_wins(compared: Compared, level: str) -> str:
    scope = " in these pairs" if _left_out(compared) else ""
    if compared.segments:
        rest = "Pooled rows prove a difference, below."
    else:
        rest = "That does not show that they are equal."
    return f"Like for like, no arm is proved better{scope}, with {level}. {rest}"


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
