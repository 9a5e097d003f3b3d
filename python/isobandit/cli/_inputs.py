"""From a table to what a command works on: timeouts filled, blanks dropped, runs paired."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from isobandit._inputs import Floats
from isobandit._reporting.phrases import Column, joined
from isobandit.cli._advice import warn
from isobandit.cli._output import note, working
from isobandit.cli._tables import Table, read_table


def load(file: str, numbers: Sequence[str], labels: Sequence[str], **settings: Any) -> Table:
    """With its blanks. The reader's notes are printed."""
    with working(f"Reading {'standard input' if file == '-' else file}"):
        table = read_table(file, numbers, labels, keep_blanks=True, **settings)
    return told(table)


def told(table: Table) -> Table:
    for message in table.notes:
        note(f"note: {message}")
    return replace(table, notes=[])


def column(table: Table, name: str) -> Column:
    return Column(name, table.columns[name], table.units[name])


def complete(table: Table, responses: Sequence[str], timeout: float | None, file: str) -> Table:
    """Blank responses count as `timeout`, if there is one. Rows with other blanks are skipped."""
    if timeout is not None:
        counts = {name: np.count_nonzero(~(table.columns[name] < timeout)) for name in responses}
        filled = {name: np.nan_to_num(table.columns[name], nan=timeout) for name in responses}
        found = ", ".join(f"{count:,} in {name!r}" for name, count in counts.items())
        limit = table.units[responses[0]].show(timeout, digits=15)
        note(f"note: blanks and timeouts count as {limit}; runs that reach that limit: {found}")
        table = replace(table, columns=table.columns | filled)
    try:
        return told(table.complete())
    except ValueError as error:
        raise ValueError(f"{'standard input' if file == '-' else file}: {error}") from None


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


def widened(
    table: Table, context: str, arm: str, reward: str, instance: str | None
) -> tuple[Table, list[str]]:
    """One row for each job and a column for each arm, from one row for each run.

    Runs are of one job if they share `instance`, or else the context. Repeats pair up in order.
    """
    labels = {"arm": arm} | ({} if instance is None else {"job": instance})
    runs = pl.DataFrame(
        {
            key: pl.Series(table.columns[name].tolist(), dtype=pl.String)
            for key, name in labels.items()
        }
    ).with_columns(x=pl.Series(table.columns[context], nan_to_null=True), y=table.columns[reward])
    if instance is None:
        runs = runs.with_columns(job="x")
    else:  # A run that failed may lack its context too.
        runs = runs.with_columns(pl.col("x").fill_null(pl.col("x").max().over("job")))
    if skipped := runs.height - (runs := runs.drop_nulls()).height:
        note(
            f"note: skipped {skipped:,} runs with no {' or no '.join([context, *labels.values()])}"
        )
    if not (split := runs.filter(pl.col("x").n_unique().over("job") > 1)).is_empty():
        raise ValueError(f"{instance} {split['job'][0]!r} has more than one {context}")
    arms = runs["arm"].unique(maintain_order=True).to_list()
    if not 2 <= len(arms) <= 256 or context in arms:
        raise ValueError(
            f"{arm!r} must name 2 to 256 arms, none called {context!r}; it names {len(arms):,}"
        )

    runs = runs.with_columns(repeat=pl.int_range(pl.len()).over("job", "arm"))
    if instance is None and runs["repeat"].max():
        note(
            f"note: runs with the same {context} were paired in order; --instance can name the job"
        )
    jobs = runs.unique(["job", "repeat"], maintain_order=True).select("job", "repeat", "x")
    places = runs.join(jobs.with_row_index(), on=["job", "repeat"], maintain_order="left")[
        "index"
    ].to_numpy()
    rewards = np.full((len(arms), jobs.height), np.nan)
    which = runs["arm"].replace_strict(arms, range(len(arms))).to_numpy()
    rewards[which, places] = runs["y"].to_numpy()
    counts = np.bincount(which)
    if np.mean(np.bincount(places) == len(arms)) < 0.5:
        raise ValueError(
            f"most jobs lack a run of some arm ({arms[counts.argmin()]!r} has {counts.min():,} of "
            f"{jobs.height:,}); choose arms with --arms, or use compare if each row got one arm"
        )
    columns: dict[str, Floats] = {
        context: jobs["x"].to_numpy(),
        **dict(zip(arms, rewards, strict=True)),
    }
    units = {context: table.units[context]} | dict.fromkeys(arms, table.units[reward])
    return Table(columns, units, []), arms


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
