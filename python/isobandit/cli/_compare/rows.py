"""The rows that `compare` reads."""

from __future__ import annotations

from collections import Counter
from typing import Any, NamedTuple

from numpy.typing import NDArray

from isobandit._data.clusters import Clusters
from isobandit._data.objective import MAX_ARMS
from isobandit._reporting.phrases import Column
from isobandit.cli import _inputs as inputs
from isobandit.cli._compare.options import Options
from isobandit.cli._counted import counted, refuse_rates


class Observations(NamedTuple):
    x: Column | None  # The contexts, if there are any.
    arms: NDArray[Any]
    y: Column  # With the rows' counts, if they have any.
    clusters: Clusters | None
    has_blanks: bool  # Whether rows were skipped for want of a reward.

    def sizes_json(self) -> dict[str, int | None]:
        clusters = None if self.clusters is None else len(self.clusters)
        return {"rows": self.y.size, "clusters": clusters}

    def size_json(self, arm: object, units: int) -> dict[str, int]:
        """Of an arm that was compared as so many rows, or so many clusters."""
        if self.clusters is None:
            return {"rows": units}
        return {"rows": int((self.arms == arm).sum()), "clusters": units}


def read(options: Options) -> Observations:
    arm = options.arm
    reward = options.reward
    contexts = [] if options.context is None else [options.context]
    reader = inputs.open_table(options.file, options.reading, options.timeout)
    numbers = [*contexts, *options.counting.columns]
    table = inputs.load(reader, numbers, [reward], [arm], cluster=options.cluster)
    if wanted := options.wanted_arms():
        table = inputs.with_arms(table, arm, wanted, "--only")

    rows = Counter(table.columns[arm].tolist())
    blanks = Counter(table.columns[arm][table.blanks(reward)].tolist())
    blanks_by_arm = {name: blanks[name] for name in rows if name is not None}
    inputs.check_blanks(blanks_by_arm, rows, options.timeout)

    skipped = inputs.skipped_for(table, reward, reader)
    table = inputs.complete(table, [reward], reader)
    table, y = counted(table, reward, options.counting)
    if options.mean and not options.reading.verbatim:
        refuse_rates(table, y, [*contexts, arm], options.counting)
    _check_arms(table.columns[arm], options)
    x = None if options.context is None else inputs.column(table, options.context, y.counts)
    clusters = inputs.clusters(table, options.cluster)
    return Observations(x, table.columns[arm], y, clusters, skipped.size > 0)


def _check_arms(labels: NDArray[Any], options: Options) -> None:
    names = sorted(set(labels.tolist()))
    if not 2 <= len(names) <= MAX_ARMS:
        raise ValueError(
            f"there must be at least 2 arms and at most {MAX_ARMS}, but {options.arm!r} names "
            f"{len(names):,}"
        )
    if options.control is not None:
        inputs.require_arms([options.control], names, options.arm, "--control")
