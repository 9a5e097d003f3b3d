"""From a table to what a command works on: timeouts filled, blanks dropped, counts read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from isobandit._data.clusters import Clusters, as_clusters
from isobandit._data.layout import MAX_FEATURES
from isobandit._data.target import (
    MEAN_OF_CLICKS,
    Target,
    are_clicks,
    missing_range,
)
from isobandit._reporting.phrases import Column, joined
from isobandit._support.inputs import Floats
from isobandit.cli._options import split_names
from isobandit.cli._output import note, warn, working
from isobandit.cli._reading import Settings
from isobandit.cli._tables import Reader, Table, header
from isobandit.cli._tables.cells import Warned

_ONLY_EMPTY = "; with --verbatim, only an empty cell is missing"


def open_table(file: str, settings: Settings, timeout: float | None = None) -> Reader:
    return Reader(file, replace(settings, timeout=timeout))


def columns_named(reader: Reader, flag: str, text: str, others: Sequence[str]) -> list[str]:
    """The column called `text`, or else those that it lists. No pattern takes one of `others`."""
    if "," not in text and not header.is_pattern(text):
        return [text]
    parts = split_names(text)
    titles = reader.titles([text, *parts, *others])
    if header.holds_all(titles, [text]) or not parts:
        return [text]
    free = [title for title in titles if not header.holds_all(others, [title])]
    names = list(dict.fromkeys(header.expanded(parts, free)))
    if len(names) > MAX_FEATURES:
        raise ValueError(f"{flag} names {len(names):,} columns; the limit is {MAX_FEATURES:,}")
    return names


def load(
    reader: Reader,
    contexts: Sequence[str],
    responses: Sequence[str],
    labels: Sequence[str] = (),
    *,
    allows_text: bool = False,
    cluster: str | None = None,
) -> Table:
    """With its blanks. The reader's notes are printed. A column of numbers may be the `cluster`."""
    if cluster is not None and cluster not in (*contexts, *responses, *labels):
        labels = [*labels, cluster]
    with working(f"Reading {reader.name}"):
        table = reader.read(contexts, responses, labels, allows_text=allows_text)
    return told(table)


def told(table: Table) -> Table:
    for message in table.notes:
        if isinstance(message, Warned):
            warn(message.code, str(message))
        else:
            note(f"note: {message}")
    return replace(table, notes=[])


def column(table: Table, name: str, counts: Floats | None = None) -> Column:
    return Column(name, table.columns[name], table.units[name], counts)


def clusters(table: Table, name: str | None) -> Clusters | None:
    return None if name is None else named_clusters(name, table.columns[name])


def named_clusters(name: str, labels: NDArray[Any]) -> Clusters:
    return replace(as_clusters(name, labels, labels.size), noun=name)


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
    may_be_blank = [name for name in may_be_blank if name not in responses]
    with reader.naming_the_file():
        return told(table.complete(may_be_blank, "" if reader.settings.verbatim else _ONLY_EMPTY))


def skipped_for(table: Table, response: str, reader: Reader) -> Table:
    """The rows that `complete` will skip only because this response is blank."""
    is_skipped = table.blanks(response) & (reader.settings.timeout is None)
    for name in table.columns.keys() - {response}:
        is_skipped &= ~table.blanks(name)
    return table.only(is_skipped)


def check_blanks(blanks: dict[str, int], rows: dict[str, int], timeout: float | None) -> None:
    """Skipping an arm's failures would flatter it."""
    if timeout is None and len({count / rows[arm] for arm, count in blanks.items()}) > 1:
        counts = joined([f"{count:,} for {arm}" for arm, count in blanks.items()][:8])
        warn(
            "blanks",
            f"the arms differ in their blanks ({counts}); if a blank is a run that did not finish, "
            "skipping it flatters that arm: give the limit with --timeout VALUE",
        )


def with_arms(table: Table, arm: str, wanted: Sequence[str], flag: str) -> Table:
    present = pl.Series(table.columns[arm].tolist(), dtype=pl.String)
    require_arms(wanted, present.drop_nulls().unique().sort().to_list(), arm, flag)
    return table.only(present.is_in(list(wanted)).fill_null(False).to_numpy())


def require_arms(wanted: Sequence[str], names: Sequence[str], arm: str, flag: str) -> None:
    if unknown := [name for name in wanted if name not in names]:
        listing = ", ".join(map(repr, names[:40]))
        raise ValueError(f"{flag} names {unknown[0]!r}, but the arms in {arm!r} are {listing}")


def with_limits(target: Target, columns: Sequence[Column], *, are_needed: bool = True) -> Target:
    """The target, but a mean has the limits that were given, or 0 and 1 for clicks."""
    if not target.is_mean:
        return target
    if target.limits is not None:
        low, high = target.limits
        for each in columns:
            if (outside := target.outside(each.values)).size:
                raise ValueError(
                    f"{each.name} holds {each.values[outside[0]]:.15g}, "
                    f"outside --range {low:.15g} {high:.15g}"
                )
        return target
    name = columns[0].name
    values = np.concatenate([each.values for each in columns])
    # Of one value alone the library only warns. A command prints a proof, so it asks.
    if are_clicks(values) and np.ptp(values):
        note(
            f"note: the limits of {name} were taken to be 0 and 1, the only values seen; "
            "--range sets others"
        )
        return MEAN_OF_CLICKS
    if are_needed:
        raise missing_range(name)
    return target
