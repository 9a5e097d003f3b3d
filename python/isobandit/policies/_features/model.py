"""What decisions are computed from."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from isobandit import _core
from isobandit._support.inputs import Floats
from isobandit.policies._features import tuning
from isobandit.policies._features.costs import stakes

Arguments: TypeAlias = dict[str, Any]  # Numbers and arrays.


@dataclass(frozen=True)
class Model:
    """The arguments of each part of the core's `Chooser`.

    They hold the constants too, so a saved model decides alike in a release that has others.
    """

    coordinates: Arguments
    landmarks: Arguments
    costs: Arguments
    stakes: Arguments
    temperament: Arguments

    @classmethod
    def blank(cls, arms: int) -> Model:
        nothing = np.empty((0, 0))
        return cls(
            dict.fromkeys(["knots", "spreads", "centres", "units"], nothing) | {"tail": 0.0},
            {"places": nothing, "distance": 1.0, "square": 1.0},
            dict.fromkeys(["kernels", "loads", "counts"], nothing)
            | dict.fromkeys(["reach", "noise", "variance"], 1.0)
            | {"levels": np.zeros(arms)},
            stakes(),
            temperament(1, None, np.zeros(arms)),
        )

    def chooser(self) -> _core.Chooser:
        kernels = [_core.Kernel(length, linear) for length, linear in self.costs["kernels"]]
        costs: Arguments = self.costs | {"kernels": kernels}
        return _core.Chooser(
            _core.Coordinates(**self.coordinates),
            _core.Landmarks(**self.landmarks),
            _core.CostModel(**costs),
            _core.Stakes(**self.stakes),
            _core.Temperament(**self.temperament),
        )


def temperament(rows: int, explore: float | None, retries: Floats) -> Arguments:
    zeal = (rows / tuning.ZEAL_ROWS) ** -tuning.ZEAL_DECAY
    return {
        "optimism": tuning.OPTIMISM * zeal,
        "softness": tuning.SOFTNESS * zeal,
        "caution": tuning.CAUTION,
        "floor": tuning.FLOOR / math.sqrt(rows) if explore is None else explore,
        "is_floor_fixed": explore is not None,
        "retries": retries,
    }
