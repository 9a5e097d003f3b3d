"""What a comparison can claim. Pickles name these classes."""

from __future__ import annotations

from typing import NamedTuple

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm


class Segment(NamedTuple):
    """Among all units with a context in `where`, `arm` is better than `over` by `at_least`."""

    arm: Arm
    over: Arm
    where: IntervalSet
    at_least: float


class Effect(NamedTuple):
    """How much better one arm is than another, between units with neighbouring contexts."""

    estimate: float
    lower: float
    upper: float
