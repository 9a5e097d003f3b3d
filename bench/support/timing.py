"""Timing for ratios on a machine whose speed wanders."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def race(*actions: Callable[[], object], rounds: int = 15) -> NDArray[np.float64]:
    """The median time of each action. They take turns, so that a slow spell hits all alike."""
    return np.median([[seconds(action) for action in actions] for _ in range(rounds)], axis=0)


def geometric_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.exp(np.log(values).mean(axis=0))
