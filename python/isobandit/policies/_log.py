"""One arm's observations."""

from __future__ import annotations

from array import array

import numpy as np

from isobandit import _core
from isobandit._inputs import Floats


class ArmLog:
    """Contexts and rewards, at 16 bytes a row. Order of arrival is not kept."""

    def __init__(self, increasing: bool) -> None:
        self._sign = 1.0 if increasing else -1.0
        self._sorted: tuple[Floats, Floats] = (np.empty(0), np.empty(0))
        self._recent = array("d")  # Context and reward in turn.

    def __len__(self) -> int:
        return self._sorted[0].size + len(self._recent) // 2

    def append(self, x: float, reward: float) -> None:
        self._recent.extend((x, reward))

    def extend(self, xs: Floats, rewards: Floats) -> None:
        pairs = np.empty((xs.size, 2))
        pairs[:, 0], pairs[:, 1] = xs, rewards
        self._recent.frombytes(pairs.tobytes())

    def rows(self) -> tuple[Floats, Floats]:
        """The rows in the order in which the curve rises, and tied contexts by falling reward.

        That is the core's own order, so it need not sort them again.
        """
        if self._recent:
            recent = np.array(self._recent)
            xs = np.concatenate([self._sorted[0], recent[0::2]])
            rewards = np.concatenate([self._sorted[1], recent[1::2]])
            xs *= self._sign
            xs, rewards = _core.sorted_rows(xs, rewards)
            xs *= self._sign
            self._sorted, self._recent = (xs, rewards), array("d")
        return self._sorted
