"""What decisions are computed from.

Each part holds the arguments of the class of that name in cpp/kernels/features/, which explains
them. They include the constants, so a saved model decides alike in a release that has others.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isobandit import _core
from isobandit._support.inputs import Floats, Singles
from isobandit.policies._features.tuning import Tuning

_NEVER_HUGE = 1e300  # It stands for infinity, which JSON lacks.


class Coordinates(NamedTuple):
    knots: Floats  # (features, knots)
    spreads: Floats  # (features,), and so are the next two.
    centres: Floats
    units: Floats
    tail: float

    def native(self) -> _core.Coordinates:
        return _core.Coordinates(**self._asdict())


class Landmarks(NamedTuple):
    places: Singles  # (features, landmarks)
    distance: float
    square: float

    def native(self) -> _core.Landmarks:
        return _core.Landmarks(**self._asdict())


class CostModel(NamedTuple):
    kernels: Floats  # (priors, 2): the length and the linear weight of each.
    loads: Singles  # (priors, arms, landmarks)
    levels: Floats  # (arms,)
    counts: Singles  # (arms, landmarks)
    reach: float
    noise: float
    variance: float

    def native(self) -> _core.CostModel:
        kernels = [_core.Kernel(length, linear) for length, linear in self.kernels]
        arguments: dict[str, Any] = self._asdict() | {"kernels": kernels}
        return _core.CostModel(**arguments)

    def rows_by_arm(self) -> Floats:
        counts = self.counts.reshape(self.levels.size, -1)
        return np.asarray(counts.sum(axis=1, dtype=np.float64))


class JobSizes(NamedTuple):
    knee: float
    shift: float
    scale: float
    huge: float
    power: float
    least: float

    @classmethod
    def all_alike(cls, tuning: Tuning) -> JobSizes:
        return cls(
            knee=0.0,
            shift=0.0,
            scale=1.0,
            huge=_NEVER_HUGE,
            power=tuning.size_power,
            least=tuning.least_size,
        )

    def native(self) -> _core.JobSizes:
        return _core.JobSizes(**self._asdict())


class Exploration(NamedTuple):
    optimism: float
    softness: float
    caution: float
    floor: float
    is_floor_fixed: bool
    retries: Floats  # (arms,)

    @classmethod
    def after(cls, rows: int, arms: int, explore: float | None, tuning: Tuning) -> Exploration:
        """With no retries yet."""
        decay = (rows / tuning.decay_rows) ** -tuning.decay
        return cls(
            optimism=tuning.optimism * decay,
            softness=tuning.softness * decay,
            caution=tuning.caution,
            floor=tuning.floor / math.sqrt(rows) if explore is None else explore,
            is_floor_fixed=explore is not None,
            retries=np.zeros(arms),
        )

    def native(self) -> _core.Exploration:
        return _core.Exploration(**self._asdict())


class Model(NamedTuple):
    coordinates: Coordinates
    landmarks: Landmarks
    costs: CostModel
    job_sizes: JobSizes
    exploration: Exploration

    @classmethod
    def blank(cls, arms: int, tuning: Tuning) -> Model:
        nothing: NDArray[Any] = np.empty((0, 0))
        return cls(
            Coordinates(knots=nothing, spreads=nothing, centres=nothing, units=nothing, tail=0.0),
            Landmarks(places=nothing, distance=1.0, square=1.0),
            CostModel(
                kernels=nothing,
                loads=nothing,
                levels=np.zeros(arms),
                counts=nothing,
                reach=1.0,
                noise=1.0,
                variance=1.0,
            ),
            JobSizes.all_alike(tuning),
            Exploration.after(rows=1, arms=arms, explore=None, tuning=tuning),
        )

    def chooser(self) -> _core.Chooser:
        return _core.Chooser(
            self.coordinates.native(),
            self.landmarks.native(),
            self.costs.native(),
            self.job_sizes.native(),
            self.exploration.native(),
        )
