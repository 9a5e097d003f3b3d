"""From a table to what a command works on: timeouts filled, blanks dropped, runs paired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from isobandit._reporting.phrases import Column, joined
from isobandit._support.inputs import Floats
from isobandit.cli._advice import warn
from isobandit.cli._output import note, working
from isobandit.cli._tables import Reader, Table
from isobandit.cli._tables.cells import Settings

_ONLY_EMPTY = "; with --verbatim, only an empty cell is missing"


def open_table(file: str, **settings: Any) -> Reader:
    return Reader(file, Settings(**settings))


def load(
    reader: Reader, contexts: Sequence[str], responses: Sequence[str], labels: Sequence[str] = ()
) -> Table:
    """With its blanks. The reader's notes are printed."""
    with working(f"Reading {reader.name}"):
        table = reader.read(contexts, responses, labels)
    return told(table)


def told(table: Table) -> Table:
    for message in table.notes:
        note(message if message.startswith("warning: ") else f"note: {message}")
    return replace(table, notes=[])


def column(table: Table, name: str) -> Column:
    return Column(name, table.columns[name], table.units[name])


def complete(
    table: Table, responses: Sequence[str], reader: Reader, may_be_blank: Sequence[str] = ()
) -> Table:
    """With --timeout, blank responses and larger ones count as it. Other blanks skip their row."""
    if (timeout := reader.settings.timeout) is not None:
        counts = {name: np.count_nonzero(~(table.columns[name] < timeout)) for name in responses}
        capped = {name: np.fmin(table.columns[name], timeout) for name in responses}
        found = ", ".join(f"{count:,} in {name!r}" for name, count in counts.items())
        limit = table.units[responses[0]].in_full(timeout)
        note(f"note: blanks and timeouts count as {limit}; runs that reach that limit: {found}")
        table = replace(table, columns=table.columns | capped)
    with reader.naming_the_file():
        return told(table.complete(may_be_blank, "" if reader.settings.verbatim else _ONLY_EMPTY))


def counted(
    table: Table, outcome: str, count: str | None, trials: str | None
) -> tuple[Table, Floats | None]:
    """The rows, and how many each stands for. Trials become a row of 1 and a row of 0."""
    if (name := count or trials) is None:
        return table, None
    counts = _whole(table, name)
    if trials is not None:
        successes = _whole(table, outcome)
        if (over := np.flatnonzero(successes > counts)).size:
            raise ValueError(
                f"{outcome} holds {successes[over[0]]:.15g} successes where {trials} has only "
                f"{counts[over[0]]:.15g} trials"
            )
        table = table.only(np.tile(np.arange(counts.size), 2))
        table.columns[outcome] = np.repeat([1.0, 0.0], counts.size)
        counts = np.concatenate([successes, counts - successes])
    if not counts.any():
        raise ValueError(f"every value of {name} is 0")
    return table.only(counts > 0), counts[counts > 0]


def _whole(table: Table, name: str) -> Floats:
    values = table.columns[name]
    if table.units[name].symbol:
        raise ValueError(
            f"{name} must hold plain counts, but its unit is {table.units[name].symbol}"
        )
    if (bad := values[(values < 0) | (values % 1 != 0)]).size:
        raise ValueError(f"{name} must hold whole numbers from 0 up, but it holds {bad[0]:.15g}")
    return values


def check_blanks(blanks: dict[str, int], rows: dict[str, int], timeout: float | None) -> None:
    """Skipping an arm's failures would flatter it."""
    if timeout is None and len({count / rows[arm] for arm, count in blanks.items()}) > 1:
        counts = joined([f"{count:,} for {arm}" for arm, count in blanks.items()][:8])
        warn(
            f"the arms differ in their blanks ({counts}); if a blank is a run that did not finish, "
            "skipping it flatters that arm: give the limit with --timeout VALUE"
        )


def with_arms(table: Table, arm: str, wanted: Sequence[str], flag: str) -> Table:
    present = pl.Series(table.columns[arm].tolist(), dtype=pl.String)
    require_arms(wanted, present.drop_nulls().unique().sort().to_list(), arm, flag)
    return table.only(present.is_in(list(wanted)).fill_null(False).to_numpy())


def require_arms(wanted: Sequence[str], names: Sequence[str], arm: str, flag: str) -> None:
    if unknown := [name for name in wanted if name not in names]:
        listing = ", ".join(map(repr, names[:40]))
        raise ValueError(f"{flag} names {unknown[0]!r}, but the arms in {arm!r} are {listing}")


def mean_range(
    given: tuple[float, float] | None, columns: Sequence[Column], *, is_needed: bool = True
) -> tuple[float, float] | None:
    """The limits of the values: as given, or 0 and 1 if there are no others."""
    for each in columns:
        if (
            given
            and (outside := each.values[(each.values < given[0]) | (each.values > given[1])]).size
        ):
            raise ValueError(
                f"{each.name} holds {outside[0]:.15g}, "
                f"outside --range {given[0]:.15g} {given[1]:.15g}"
            )
    values = np.concatenate([each.values for each in columns])
    if given is None and np.isin(values, (0, 1)).all() and np.ptp(values):
        note(
            f"note: the limits of {columns[0].name} were taken to be 0 and 1, the only values "
            "seen; --range sets others"
        )
        return 0.0, 1.0
    if given is None and is_needed:
        raise ValueError(
            f"--mean needs --range LO HI, the limits of every possible {columns[0].name}: without "
            "them nothing can be proved, as one unseen freak could outweigh all the data"
        )
    return given
