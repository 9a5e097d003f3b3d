"""The table of `replay`: a row for each job, with its features and a column for each arm."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from isobandit._data.features import MAX_FEATURES
from isobandit._data.objective import MAX_ARMS
from isobandit.cli import _inputs as inputs
from isobandit.cli import _options as options
from isobandit.cli._output import note
from isobandit.cli._tables import Reader, Table, header


def load_jobs(
    reader: Reader,
    context: str,
    arms: str | None,
    arm: str | None,
    reward: str | None,
    instance: str | None,
) -> tuple[Table, list[str], list[str]]:
    """The table, and the names of its features and of its arms. The arguments are the options'."""
    wanted = options.split_names(arms or "")
    if arm and reward:
        labels = [arm] if instance is None else [arm, instance]
        features = columns_named(reader, "--context", context, [reward, *labels])
        table = inputs.load(reader, features, [reward], labels)
        if wanted:
            present = [name for name in dict.fromkeys(table.columns[arm]) if name is not None]
            table = inputs.with_arms(
                table, arm, _arms(header.expanded(wanted, present), arms), "--arms"
            )
        table, names = _widened(table, features, arm, reward, instance)
    else:
        titles = reader.titles(wanted) if any(map(header.is_pattern, wanted)) else []
        names = _arms(header.expanded(wanted, titles), arms)
        features = columns_named(reader, "--context", context, names)
        table = inputs.load(reader, features, names)
    blanks = {name: int(table.blanks(name).sum()) for name in names}
    inputs.check_blanks(blanks, dict.fromkeys(names, 1), reader.settings.timeout)
    may_be_unknown = features if len(features) > 1 else []
    return inputs.complete(table, names, reader, may_be_unknown), features, names


def columns_named(reader: Reader, flag: str, text: str, others: Sequence[str]) -> list[str]:
    """The column called `text`, or else those that it lists. No pattern takes one of `others`."""
    if "," not in text and not header.is_pattern(text):
        return [text]
    parts = options.split_names(text)
    titles = reader.titles([text, *parts, *others])
    if header.holds_all(titles, [text]) or not parts:
        return [text]
    free = [title for title in titles if not header.holds_all(others, [title])]
    names = list(dict.fromkeys(header.expanded(parts, free)))
    if len(names) > MAX_FEATURES:
        raise ValueError(f"{flag} names {len(names):,} columns; the limit is {MAX_FEATURES:,}")
    return names


def _arms(names: list[str], text: str | None) -> list[str]:
    is_unmatched = len(names) == 1 and header.is_pattern(names[0])  # The reader will say so.
    return names if is_unmatched else options.checked_arms("--arms", names, text or "")


def _widened(
    table: Table, features: Sequence[str], arm: str, reward: str, instance: str | None
) -> tuple[Table, list[str]]:
    """One row for each job and a column for each arm, from one row for each run.

    Runs are of one job if they share `instance`, or else the features. Repeats pair up in order.
    """
    runs = _runs(table, features, arm, reward, instance)
    xs = [f"x{j}" for j in range(len(features))]
    arms = runs["arm"].unique(maintain_order=True).to_list()
    if not 2 <= len(arms) <= MAX_ARMS or set(features) & set(arms):
        raise ValueError(
            f"{arm!r} must name 2 to {MAX_ARMS} arms, none called like a context; it names "
            f"{len(arms):,}"
        )
    runs = runs.with_columns(repeat=pl.int_range(pl.len()).over("job", "arm"))
    if instance is None and runs["repeat"].max():
        same = features[0] if len(features) == 1 else "features"
        note(f"note: runs with the same {same} were paired in order; --instance can name the job")
    jobs = runs.unique(["job", "repeat"], maintain_order=True).select("job", "repeat", *xs)
    numbered = jobs.select("job", "repeat").with_row_index()
    places = runs.join(numbered, on=["job", "repeat"], maintain_order="left")["index"].to_numpy()
    rewards = np.full((len(arms), jobs.height), np.nan)
    which = runs["arm"].replace_strict(arms, range(len(arms))).to_numpy()
    rewards[which, places] = runs["y"].to_numpy()
    counts = np.bincount(which)
    if np.mean(np.bincount(places) == len(arms)) < 0.5:
        raise ValueError(
            f"most jobs lack a run of some arm ({arms[counts.argmin()]!r} has {counts.min():,} of "
            f"{jobs.height:,}); choose arms with --arms, or use compare if each row got one arm"
        )
    columns = {name: jobs[x].to_numpy() for name, x in zip(features, xs, strict=True)}
    units = {name: table.units[name] for name in features} | dict.fromkeys(
        arms, table.units[reward]
    )
    return Table(columns | dict(zip(arms, rewards, strict=True)), units, []), arms


def _runs(
    table: Table, features: Sequence[str], arm: str, reward: str, instance: str | None
) -> pl.DataFrame:
    """The columns arm, job, y, and x0, x1, ... for the features."""
    labels = {"arm": arm} | ({} if instance is None else {"job": instance})
    xs = {f"x{j}": name for j, name in enumerate(features)}
    runs = pl.DataFrame(
        {key: pl.Series(table.columns[n].tolist(), dtype=pl.String) for key, n in labels.items()}
        | {x: pl.Series(table.columns[name], nan_to_null=True) for x, name in xs.items()}
    ).with_columns(y=table.columns[reward])
    if instance is None:
        runs = runs.with_columns(job=pl.int_range(pl.len()))
        runs = runs.with_columns(pl.col("job").first().over(*xs))
    else:  # A run that failed may lack its features too.
        runs = runs.with_columns(pl.col(*xs).fill_null(pl.col(*xs).max().over("job")))
    needed = (xs if len(xs) == 1 else {}) | labels
    if skipped := runs.height - (runs := runs.drop_nulls(list(needed))).height:
        note(f"note: skipped {skipped:,} runs with no {' or no '.join(needed.values())}")
    for x, name in xs.items() if instance else ():
        if not (split := runs.filter(pl.col(x).n_unique().over("job") > 1)).is_empty():
            raise ValueError(f"{instance} {split['job'][0]!r} has more than one {name}")
    return runs
