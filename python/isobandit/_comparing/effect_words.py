"""Like-for-like effects, in words."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import permutations
from typing import Protocol, TypeAlias

from isobandit._comparing.contest import Contest, Effects
from isobandit._comparing.split import Split
from isobandit._comparing.subject import Subject
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._regions.claims import Effect, Segment
from isobandit._reporting.phrases import about, arm_name, confidence, joined
from isobandit._reporting.report import Report
from isobandit._reporting.units import DOWN, UP, Unit

Dissent: TypeAlias = Callable[[Arm, Arm], str | None]  # Another claim that one beats the other.
_MOST_DISSENTS = 2


class Compared(Protocol):
    """The part of a finished comparison that is put into words."""

    objective: Objective
    rows: tuple[Rows, ...]
    alpha: float
    subject: Subject
    are_rows_dependent: bool

    @property
    def has_effects(self) -> bool: ...
    @property
    def split(self) -> Split: ...
    @property
    def segments(self) -> tuple[Segment, ...]: ...
    def main_effects(self) -> Effects: ...
    def left_out(self) -> int: ...
    def advantage(self, a: Arm, b: Arm) -> StepFunction: ...
    def overall(self) -> dict[tuple[Arm, Arm], float]: ...


def effects_report(
    compared: Compared, x: str, y: str, unit: Unit, condition: str, dissent: Dissent
) -> Report:
    """The `condition` goes into the headline, as does any claim against an arm that wins there."""
    effects = compared.main_effects()
    objective = compared.objective
    wins = [pair for pair, effect in effects.items() if effect.lower > 0]
    level = f"{confidence(compared.alpha)} confidence{condition}"
    if wins:
        doubts = [
            *_circles(wins),
            *filter(None, (dissent(loser, winner) for winner, loser in wins)),
        ]
        but = f" But {'; and '.join(doubts[:_MOST_DISSENTS])}." if doubts else ""
        yield f"Proved, like for like, with {level}: {_wins(wins, compared)}.{but}"
    else:
        yield _no_wins(compared, level)
    change = "raises" if objective.maximize else "lowers"
    subject = compared.subject
    changed = y if subject.cluster is None else f"the {subject.measure(y)}"
    alike = f"{subject.units} of similar {x}"
    for (a, b), effect in effects.items():
        first = arm_name(a)
        second = arm_name(b)
        estimate, lower, upper = effect
        if math.isnan(estimate) or (lower, upper) == (-math.inf, math.inf):
            yield f"- {first} and {second} have too few {alike} to be compared."
        elif lower == upper == 0 and not objective.target.is_mean:
            yield (
                f"- {first} and {second} tie in so many like pairs that the median difference "
                "is 0. Their means may still differ."
            )
        else:
            claim = f"{first} {change} {changed} over {second} {gain_of(effect, unit)}."
            yield f"- Not proved: {claim}" if lower <= 0 else f"- {claim}"
    each = "Each" if len(effects) > 1 else "That"
    meaning = f"{each} is the {objective.target.name} difference between {alike}."
    if subject.cluster is not None:
        meaning += f" {subject.counted_once(y)}, at its first {x}."
    yield meaning + more_effects(compared)


def gain_of(effect: Effect, unit: Unit) -> str:
    interval = f"from {unit.show(effect.lower, DOWN)} to {unit.show(effect.upper, UP)}"
    return f"by about {unit.show(effect.estimate)} ({interval})"


def more_effects(compared: Compared | Contest) -> str:
    """A sentence to add, or nothing."""
    more = compared.left_out()
    return f" --json, or `effect` in Python, gives {more:,} more." if more else ""


def wins_in_words(wins: Sequence[tuple[Arm, Arm]], side: str) -> str:
    """Such as "a is better than b and c"."""
    losers: dict[str, list[str]] = {}
    for a, b in wins:
        losers.setdefault(arm_name(a), []).append(arm_name(b))
    return "; ".join(f"{a} is {side} than {joined(others)}" for a, others in losers.items())


def _wins(wins: Sequence[tuple[Arm, Arm]], compared: Compared) -> str:
    """A median of differences says who wins more often, and not by how much."""
    objective = compared.objective
    subject = compared.subject
    if objective.target.is_mean:
        return about(wins_in_words(wins, "better"), subject.whose)
    claims = wins_in_words(wins, "higher" if objective.maximize else "lower")
    return f"{claims} in most like pairs{'' if subject.cluster is None else ' of clusters'}"


def _circles(wins: Sequence[tuple[Arm, Arm]]) -> list[str]:
    """As with some dice, each of three arms can beat the next in most pairs."""
    for (a, b), (second, c) in permutations(wins, 2):
        if b == second and (c, a) in wins:
            names = joined([*map(arm_name, (a, b, c))])
            return [f"{names} beat one another in a circle, so none of them is the best"]
    return []


def _no_wins(compared: Compared, level: str) -> str:
    scope = " in these pairs" if compared.left_out() else ""
    better = about(f"better{scope}", compared.subject.whose)
    if compared.segments:
        rest = f"Pooled {compared.subject.units} prove a difference, below."
    else:
        rest = "That does not show that they are equal."
    return f"Like for like, no arm is proved {better}, with {level}. {rest}"
