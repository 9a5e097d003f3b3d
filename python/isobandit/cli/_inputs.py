"""From a table to what a command works on: timeouts filled, blanks dropped, runs paired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from isobandit._reporting.phrases import Column, joined
from isobandit.cli._advice import warn
from isobandit.cli._output import note, working
from isobandit.cli._tables import Reader, Table
from isobandit.cli._tables.cells import Settings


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
        note(f"note: {message}")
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
        return told(table.complete(may_be_blank))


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
    names = present.drop_nulls().unique().sort().to_list()
    if unknown := [name for name in wanted if name not in names]:
        listing = ", ".join(map(repr, names[:40]))
        raise ValueError(f"{flag} names {unknown[0]!r}, but the arms in {arm!r} are {listing}")
    return table.only(present.is_in(list(wanted)).fill_null(False).to_numpy())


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
    if given is None and all(np.isin(each.values, (0, 1)).all() for each in columns):
        return 0.0, 1.0
    if given is None and is_needed:
        raise ValueError(
            f"--mean needs --range LO HI, the limits of every possible {columns[0].name}: without "
            "them nothing can be proved, as one unseen freak could outweigh all the data"
        )
    return given
