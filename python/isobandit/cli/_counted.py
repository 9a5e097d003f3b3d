"""Tables whose rows stand for several: --count and --trials."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._checks.counts import are_rates, successes_behind
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit._support.inputs import Floats
from isobandit.cli._options import Counting
from isobandit.cli._output import note
from isobandit.cli._tables import Table
from isobandit.cli._tables.quantities import MULTIPLES, without_rounding_noise


def counted(table: Table, outcome: str, counting: Counting) -> tuple[Table, Column]:
    """The rows, and their outcomes, with counts if any. Trials become a row of 1 and a row of 0."""
    y = table.columns[outcome]
    unit = table.units[outcome]
    name = counting.count or counting.trials
    if name is None:
        return table, Column(outcome, y, unit)
    counts = _whole(table, name)
    if not counts.any():
        raise ValueError(f"every value of {name} is 0")
    if counting.trials is not None:
        successes = _successes(table, outcome, name, counts)
        table = table.only(np.tile(np.arange(counts.size), 2))
        y = np.repeat([1.0, 0.0], counts.size)
        counts = np.concatenate([successes, counts - successes])
        unit = Unit()
    kept = counts > 0
    return table.only(kept), Column(outcome, y[kept], unit, counts[kept])


def refuse_rates(table: Table, y: Column, keys: Sequence[str], counting: Counting) -> None:
    """For a mean. The columns of `keys` are the contexts and the arm."""
    if y.counts is None or counting.count is None:
        return
    shares = y.values / 100 if y.unit.symbol == "%" else y.values
    if are_rates(shares, y.counts, [table.columns[key] for key in keys]):
        raise ValueError(
            f"{y.name} looks like a rate of success, which --count would read as that many equal "
            f"outcomes, with no noise; give --trials {counting.count} instead, or --verbatim if "
            "they really are equal"
        )


def _successes(table: Table, outcome: str, trials: str, counts: Floats) -> Floats:
    """A column of whole numbers counts them. Fractions and percentages are rates."""
    values = table.columns[outcome]
    unit = table.units[outcome].symbol
    is_per_cent = unit == "%"
    if is_per_cent or (not unit and values.max() <= 1 and (values % 1 != 0).any()):
        successes = successes_behind(values / 100 if is_per_cent else values, counts)
        if successes is None:
            raise ValueError(
                f"{outcome} must hold whole numbers of successes, or rates from 0 to 1 that times "
                f"{trials} are about whole, but it holds neither"
            )
        note(f"note: {outcome} was read as a rate of success, and multiplied by {trials}")
        return successes
    successes = _whole(table, outcome)
    if (over := np.flatnonzero(successes > counts)).size:
        raise ValueError(
            f"{outcome} holds {successes[over[0]]:.15g} successes where {trials} has only "
            f"{counts[over[0]]:.15g} trials"
        )
    return successes


def _whole(table: Table, name: str) -> Floats:
    values = table.columns[name]
    unit = table.units[name].symbol
    if unit in MULTIPLES:  # Every cell has it, so the reader kept it as a unit.
        values = without_rounding_noise(values * MULTIPLES[unit])
    elif unit:
        raise ValueError(f"{name} must hold plain counts, but its unit is {unit}")
    if (bad := values[(values < 0) | (values % 1 != 0)]).size:
        held = Unit().in_full(bad[0])
        raise ValueError(f"{name} must hold whole numbers from 0 up, but it holds {held}")
    return values
