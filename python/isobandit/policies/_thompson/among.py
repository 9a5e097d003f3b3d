"""Deciding when only some arms are eligible."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isobandit._data.objective import Arm
from isobandit._support.inputs import Bools, Floats, Indices
from isobandit.policies._driver.table import cumulative
from isobandit.policies._thompson.certificates.ledger import Ledger
from isobandit.policies._thompson.deciding import chances_among
from isobandit.policies._thompson.posterior import Beliefs
from isobandit.policies._thompson.tuning import Tuning

_MOST_REMEMBERED = 1024  # Of pairs of a cell and its candidates.


class _Row(NamedTuple):
    chances: Floats
    totals: list[float]
    certified: bool


class Shortlist:
    """A `DecisionTable` for the `eligible` arms, of which rows are worked out when needed.

    Every request may bring another set of arms, and a whole table for each would be slow.
    """

    def __init__(
        self,
        arms: Sequence[Arm],
        eligible: frozenset[Arm],
        beliefs: Beliefs,
        ledger: Ledger,
        explore: float | None,
        tuning: Tuning,
    ) -> None:
        self._beliefs = beliefs
        self._explore = explore
        self._tuning = tuning
        self._mask = np.array([arm in eligible for arm in arms])
        candidates = ledger.without(set(arms) - eligible).candidates(arms)
        self._lost = [(index, lost) for index, arm in enumerate(arms) if (lost := ~candidates[arm])]
        self._known: dict[tuple[int | bool, ...], _Row] = {}

    def row(self, x: float) -> Floats:
        return self._at(x).chances

    def draw(self, x: float, uniform: float) -> tuple[int, float, bool]:
        chances, totals, certified = self._at(x)
        index = bisect_right(totals, uniform)
        return index, float(chances[index]), certified

    def draw_many(self, xs: Floats, uniforms: Floats) -> tuple[Indices, Floats, Bools]:
        chances, certified = self._rows(xs)
        arms = (cumulative(chances) <= uniforms[:, None]).sum(axis=1)
        return arms, chances[np.arange(xs.size), arms], certified

    def _at(self, x: float) -> _Row:
        key = (self._beliefs.cells.index(x), *(x in lost for _, lost in self._lost))
        if key in self._known:
            return self._known[key]
        chances, certified = self._rows(np.array([x]))
        row = _Row(chances[0], cumulative(chances)[0].tolist(), bool(certified[0]))
        if len(self._known) < _MOST_REMEMBERED:
            self._known[key] = row
        return row

    def _rows(self, xs: Floats) -> tuple[Floats, Bools]:
        candidates = np.tile(self._mask, (xs.size, 1))
        for index, lost in self._lost:
            candidates[:, index] &= ~lost.contains(xs)
        cells = self._beliefs.cells.indices(xs)
        chances = chances_among(self._beliefs, cells, candidates, self._explore, self._tuning)
        return chances, candidates.sum(axis=1) == 1
