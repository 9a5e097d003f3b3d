"""Bands that stay valid while a policy adapts to its own data.

With `explore` set they drop arms, and docs/rates.md rests on that. Otherwise they are for pictures,
and for noticing a curve that is not monotone.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from isobandit import _core
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._support.inputs import Floats

_FIRST_DRAWING = 64  # Fewer observations cannot bound anything, so they get no share of alpha.
_PATIENCE = 10  # The first ten drawings share half of alpha.


def anchors_of(sorted_contexts: Floats) -> Floats:
    """About 8√n evenly spaced order statistics, which are enough for a picture."""
    size = sorted_contexts.size
    ranks = np.linspace(0, size - 1, min(size, 8 * math.isqrt(size)))
    return sorted_contexts[ranks.round().astype(np.intp)]


class AnytimeBand(Method):
    """`SignBand`, with windows between fixed `anchors` and a bound that holds at all times."""

    def __init__(self, anchors: Floats, expected_rows: float) -> None:
        self._band = _core.AnytimeBand(anchors, expected_rows)

    def _native(self) -> _core.AnytimeBand:
        return self._band


class AnytimeRangeBand(Method):
    """The same for `RangeBand`."""

    def __init__(self, anchors: Floats, limits: tuple[float, float], expected_rows: float) -> None:
        self._band = _core.AnytimeRangeBand(anchors, *limits, expected_rows)

    def _native(self) -> _core.AnytimeRangeBand:
        return self._band


@dataclass(frozen=True)
class Windows:
    """The windows of contexts in use, which are drawn again each time the data double.

    They depend on contexts and on the count of rewards only, never on which arm was played or on
    what it paid. The guarantee rests on that.
    """

    anchors: Floats = field(default_factory=lambda: np.empty(0))  # Windows run between these.
    drawn_at: int = 0  # The number of observations behind the anchors.
    drawings: int = 0

    @property
    def unspent(self) -> float:
        """The share of alpha that is left for later drawings."""
        return _PATIENCE / (self.drawings + _PATIENCE)

    def renewed(self, contexts: Sequence[Floats], *, is_fine: bool) -> Windows:
        """Fine windows run between all distinct contexts, so they close in on a jump as 1/n."""
        size = sum(column.size for column in contexts)
        if size < max(2 * self.drawn_at, _FIRST_DRAWING):
            return self
        pooled = np.concatenate(contexts)
        anchors = np.unique(pooled) if is_fine else anchors_of(np.sort(pooled))
        return Windows(anchors, size, self.drawings + 1)

    def reshared(self) -> Windows:
        """The arms have spent this drawing's share between them, so other arms take the next."""
        return replace(self, drawings=self.drawings + 1) if self.drawings else self

    def bands(self, objective: Objective, rows: Sequence[Rows], alpha: float) -> dict[Arm, Band]:
        if not self.drawings:
            return {}
        # These shares telescope to 1 over drawings 1, 2, 3, ...
        share = _PATIENCE / ((self.drawings + _PATIENCE - 1) * (self.drawings + _PATIENCE))
        arms = len(objective.arms)
        target = objective.target
        anchors = np.asarray(self.anchors)
        level = alpha * share / arms
        method: Method
        if target.mean_range:
            method = AnytimeRangeBand(anchors, target.mean_range, expected_rows=self.drawn_at)
        else:
            method = AnytimeBand(anchors, expected_rows=self.drawn_at / arms)
        bands = {}
        for arm, increasing, mine in zip(objective.arms, objective.increasing, rows, strict=True):
            if len(mine):
                sample = Sample(mine.contexts, mine.rewards)
                bands[arm] = Monotone(increasing).band(sample, method, target, level)
        return bands
