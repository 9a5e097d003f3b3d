"""Features of any units, as places whose distances say how alike two rows are."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Bools, Floats, Singles
from isobandit.policies._features.tuning import Tuning

_KINK = math.sqrt(math.pi)  # Between two normal draws, the mean of d² over that of |d|.
_CONSTANT = 1e-6  # A number whose places deviate less is left out.


@dataclass(frozen=True, eq=False)
class Coordinates:
    """The arguments of the class of this name in cpp/kernels/features/, which explains them."""

    knots: Floats  # (features, knots)
    spreads: Floats  # (features,), and so are the next three.
    units: Floats  # For a category, the distance of a mismatch.
    kinks: Floats
    is_category: Bools
    tail: float

    @classmethod
    def fitted(
        cls, sample: Floats, is_category: Bools, relevance: Floats, tuning: Tuning
    ) -> Coordinates:
        """Each feature deviates as its relevance does, and two rows are typically 1 apart."""
        knots, spreads = _knots(sample, tuning)
        raw = cls(
            knots, spreads, np.ones(len(knots)), np.zeros(len(knots)), is_category, tuning.tail
        )
        places = raw.place(sample)
        deviations = places.std(axis=0, dtype=np.float64)
        deviations[is_category] = [_deviation_of(codes) for codes in places.T[is_category]]
        units = relevance / np.maximum(deviations, tuning.least_deviation)
        units[(deviations < _CONSTANT) & ~is_category] = 0
        typical = np.sqrt(2 * np.square(units * deviations).sum()) or 1.0
        units /= typical
        return replace(raw, units=units, kinks=_KINK * units * deviations * ~is_category)

    @cached_property
    def native(self) -> _core.Coordinates:
        return _core.Coordinates(
            knots=self.knots,
            spreads=self.spreads,
            units=self.units,
            is_category=self.is_category,
            tail=self.tail,
        )

    @property
    def gauges(self) -> Singles:
        """A row for each feature: its kink, and the most that it adds to a squared distance."""
        caps = np.where(self.is_category, np.square(self.units), np.inf)
        return np.column_stack([self.kinks, caps]).astype(np.float32)

    def place(self, rows: Floats) -> Singles:
        return self.native.place(rows)

    def shaped(self, length: float, roughness: float) -> Coordinates:
        """From fitted ones. The kinks get the share `roughness` of a typical squared distance."""
        smooth = math.sqrt(1 - roughness)
        units = self.units * np.where(self.is_category, 1, smooth) / length
        return replace(self, units=units, kinks=self.kinks * roughness / (smooth * length))


def _knots(sample: Floats, tuning: Tuning) -> tuple[Floats, Floats]:
    """Each feature's quantiles, and the range of their middle half, or else of all of them."""
    ordered = np.sort(sample.T)  # NaN comes last.
    known = np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True)
    ranks = known * (np.arange(tuning.knots) + 0.5) / tuning.knots
    knots = np.nan_to_num(np.take_along_axis(ordered, ranks.astype(np.intp), axis=1))
    quarter = tuning.knots // 4
    with np.errstate(over="ignore"):
        middle = knots[:, -1 - quarter] - knots[:, quarter]
        whole = knots[:, -1] - knots[:, 0]
    return knots, np.select([middle > 0, whole > 0], [middle, whole], np.inf)


def _deviation_of(codes: Singles) -> float:
    """As for a number, the root of half the mean squared distance between two rows."""
    _, counts = np.unique(codes, return_counts=True)
    mismatches = 1 - np.square(counts / codes.size).sum()
    return float(np.sqrt(mismatches / 2))
