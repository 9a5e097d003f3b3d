"""A level that is constant in each spell of time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from isobandit import _core
from isobandit._data.rows import Rows
from isobandit._support.inputs import Bools, Floats
from isobandit.policies._healing.level.links import Link


@dataclass(frozen=True, eq=False)
class Level:
    link: Link
    cuts: Floats  # Rising. Each is the last time of a spell, and one more spell follows them.
    heights: Floats  # Of each spell. A greater one means greater rewards.
    is_blind: Bools  # Whether a spell's rewards ignore arm and context, as in an outage.

    @classmethod
    def flat(cls, link: Link) -> Level:
        return cls(link, np.empty(0), np.zeros(1), np.zeros(1, np.bool_))

    def removed_from(self, rows: Rows) -> Rows:
        """The rows as they would have been at a height of 0, less those that say nothing."""
        if not self.cuts.size:
            return rows
        if self.is_blind.any():
            is_blind = _core.by_spell(rows.times, self.cuts, self.is_blind.astype(np.float64))
            rows = rows.only(is_blind == 0)
        return self.link.removed(rows, self.heights_at(rows.times))

    def heights_at(self, times: Floats) -> Floats:
        return _core.by_spell(times, self.cuts, self.heights)

    def at_present(self, estimates: Floats) -> Floats:
        """Takes estimates from a height of 0 to that of the last spell which is not blind."""
        seeing = self.heights[~self.is_blind]
        return self.link.applied(estimates, float(seeing[-1]) if seeing.size else 0.0)

    def cut_at(self, cuts: Floats) -> Level:
        """The same level in shorter spells. The `cuts` include its own."""
        spells = np.append(self.cuts.searchsorted(cuts), self.cuts.size)
        return Level(self.link, cuts, self.heights[spells], self.is_blind[spells])

    def until(self, time: float) -> Level:
        """The same up to `time`, and 0 afterwards."""
        spells = self.cuts.searchsorted(time) + 1
        return Level(
            self.link,
            cuts=np.append(self.cuts[: spells - 1], time),
            heights=np.append(self.heights[:spells], 0),
            is_blind=np.append(self.is_blind[:spells], False),
        )

    def after(self, time: float) -> Level:
        """0 up to `time`, and the same afterwards."""
        first = self.cuts.searchsorted(time, side="right")
        return Level(
            self.link,
            cuts=np.append(time, self.cuts[first:]),
            heights=np.append(0, self.heights[first:]),
            is_blind=np.append(False, self.is_blind[first:]),
        )

    def followed_by(self, later: Level) -> Level:
        """The same up to the first cut of `later`, which has the same link and goes on from it."""
        earlier = self.until(later.cuts[0])
        return Level(
            self.link,
            cuts=np.append(earlier.cuts, later.cuts[1:]),
            heights=np.append(earlier.heights[:-1], later.heights[1:]),
            is_blind=np.append(earlier.is_blind[:-1], later.is_blind[1:]),
        )

    def is_worse_than_ever(self, earlier: float, lately: Floats, better: int, by: float) -> bool:
        """Whether its median at the times `lately` is worse than it was up to the time `earlier`.

        It must be so `by` a share of its range until then. `better` is the sign of a good change.
        """
        before = better * self.heights[: self.cuts.searchsorted(earlier) + 1]
        present = better * np.median(self.heights_at(lately))
        return bool(present < before.min() - by * np.ptp(before))
