"""The table of `replay`: a row for each job, with its features and a column for each arm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from isobandit._data.categories import code_of
from isobandit._data.clusters import as_clusters
from isobandit._data.features import Features
from isobandit._data.layout import NUMBERS, TEXT, Layout
from isobandit._reporting.phrases import Column, about_blanks, joined
from isobandit._reporting.units import Unit
from isobandit._support.inputs import Indices
from isobandit._support.seeds import private_generator
from isobandit.cli import _inputs as inputs
from isobandit.cli._options import checked_arms, split_names
from isobandit.cli._output import note
from isobandit.cli._replay.options import Options
from isobandit.cli._replay.widening import widened
from isobandit.cli._tables import Reader, Table, header


class Jobs(NamedTuple):
    contexts: Sequence[Column]  # Text is there as its codes.
    features: Features  # The same, as the library takes them.
    arms: Sequence[Column]  # Each arm's rewards.
    clusters: Indices | None = None  # Rows of one job share one, if the table names jobs.
    conditions: Sequence[str] = ()  # What the table adds to the assumptions of every result.

    @property
    def names(self) -> tuple[str, ...]:
        """Of the arms."""
        return tuple(arm.name for arm in self.arms)

    @property
    def only_context(self) -> Column | None:
        """If there is one, and it is a number."""
        return self.contexts[0] if self.features.layout.is_one_number else None


class _Loaded(NamedTuple):
    table: Table  # With numbers in all its features.
    layout: Layout
    words: dict[float, str]
    arms: list[str]


def load_jobs(reader: Reader, options: Options) -> Jobs:
    if options.arm and options.reward:
        table, layout, words, arms = _from_runs(reader, options, options.arm, options.reward)
    else:
        table, layout, words, arms = _from_columns(reader, options)
    blanks = {arm: int(table.blanks(arm).sum()) for arm in arms}
    inputs.check_blanks(blanks, dict.fromkeys(arms, 1), options.timeout)
    conditions = [about_blanks("the rewards")] if any(blanks.values()) else []
    if options.timeout is not None:
        conditions = [f"rewards are capped at {table.units[arms[0]].in_full(options.timeout)}"]

    names = layout.names or ()
    table = inputs.complete(table, arms, reader, () if layout.is_one_number else names)
    if options.shuffle:
        table = table.only(private_generator(options.seed, "shuffle").permutation(table.size))
    clusters = None
    if options.instance is not None:
        clusters = as_clusters(
            options.instance, table.columns[options.instance], table.size
        ).numbers
    return Jobs(
        contexts=[inputs.column(table, name) for name in names],
        features=Features(np.column_stack([table.columns[name] for name in names]), layout, words),
        arms=[inputs.column(table, name) for name in arms],
        clusters=clusters,
        conditions=conditions,
    )


def _from_columns(reader: Reader, options: Options) -> _Loaded:
    """For a file in which each arm has a column."""
    wanted = split_names(options.arms or "")
    titles = reader.titles(wanted) if any(map(header.is_pattern, wanted)) else []
    arms = _arms(header.expanded(wanted, titles), options.arms)
    labels = [] if options.instance is None else [options.instance]
    features = inputs.columns_named(reader, "--context", options.context, [*arms, *labels])
    table = inputs.load(reader, features, arms, labels, allows_text=True)
    return _Loaded(*_with_codes(table, features), arms)


def _from_runs(reader: Reader, options: Options, arm: str, reward: str) -> _Loaded:
    """For a file in which each run has a row."""
    labels = [arm] if options.instance is None else [arm, options.instance]
    features = inputs.columns_named(reader, "--context", options.context, [reward, *labels])
    table = inputs.load(reader, features, [reward], labels, allows_text=True)
    if wanted := split_names(options.arms or ""):
        present = [name for name in dict.fromkeys(table.columns[arm]) if name is not None]
        kept = _arms(header.expanded(wanted, present), options.arms)
        table = inputs.with_arms(table, arm, kept, "--arms")
    table, layout, words = _with_codes(table, features)
    table, arms = widened(table, features, arm, reward, options.instance)
    return _Loaded(table, layout, words, arms)


def _arms(names: list[str], text: str | None) -> list[str]:
    is_unmatched = len(names) == 1 and header.is_pattern(names[0])  # The reader will say so.
    return names if is_unmatched else checked_arms("--arms", names, text or "")


def _with_codes(table: Table, features: Sequence[str]) -> tuple[Table, Layout, dict[float, str]]:
    """The table with codes for its features' text, their layout, and the text behind each code."""
    texts = [name for name in features if name not in table.units]
    if texts:
        note(f"note: text was read as categories in {joined([repr(name) for name in texts][:8])}")
    codes = {word: code_of(word) for name in texts for word in table.columns[name] if word}
    coded = {name: np.array([codes.get(w, np.nan) for w in table.columns[name]]) for name in texts}
    units = table.units | dict.fromkeys(texts, Unit())
    kinds = bytes(TEXT if name in texts else NUMBERS for name in features)
    return (
        replace(table, columns=table.columns | coded, units=units),
        Layout(len(features), tuple(features), kinds),
        {code: word for word, code in codes.items()},
    )
