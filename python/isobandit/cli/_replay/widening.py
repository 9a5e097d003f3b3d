"""From a table with a row for each run to one with a row for each job."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import polars as pl

from isobandit._data.objective import MAX_ARMS
from isobandit.cli._output import note
from isobandit.cli._tables import Table


def widened(
    table: Table, features: Sequence[str], arm: str, reward: str, instance: str | None
) -> tuple[Table, list[str]]:
    """One row for each job and a column for each arm, from one row for each run.

    Runs are of one job if they share `instance`, or else the features. Repeats pair up in order.
    The table keeps the column `instance`.
    """
    runs = _runs(table, features, arm, reward, instance)
    xs = [f"x{j}" for j in range(len(features))]
    arms = runs["arm"].unique(maintain_order=True).to_list()
    if not 2 <= len(arms) <= MAX_ARMS or {*features, instance} & set(arms):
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
    if instance is not None:
        columns[instance] = jobs["job"].to_numpy()
    units = {name: table.units[name] for name in features}
    units |= dict.fromkeys(arms, table.units[reward])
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
    complete = runs.drop_nulls(list(needed))
    if skipped := runs.height - complete.height:
        note(f"note: skipped {skipped:,} runs with no {' or no '.join(needed.values())}")
    if instance:
        for x, name in xs.items():
            split = complete.filter(pl.col(x).n_unique().over("job") > 1)
            if not split.is_empty():
                raise ValueError(f"{instance} {split['job'][0]!r} has more than one {name}")
    return complete
