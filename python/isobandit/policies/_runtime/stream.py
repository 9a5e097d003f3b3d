"""The random stream behind a policy's decisions."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from isobandit._inputs import Floats
from isobandit._random import Seed, private_generator


class Stream:
    def __init__(self, seed: Seed) -> None:
        self.is_seeded = seed is not None
        self._generator = private_generator(seed, "choices")
        self.uniform = self._generator.random  # One draw holds the GIL, so it needs no lock.
        self._lock = threading.RLock()  # Reentrant, for a signal handler that saves.

    @classmethod
    def resumed(cls, state: dict[str, Any], is_seeded: bool) -> Stream:
        stream = cls(0 if is_seeded else None)
        stream._generator.bit_generator.state = state
        return stream

    def uniforms(self, count: int) -> Floats:
        with self._lock:
            return np.asarray(self._generator.random(count))

    def state(self) -> dict[str, Any]:
        with self._lock:
            return dict(self._generator.bit_generator.state)

    def for_child(self) -> Stream:
        """After a fork. Locks are new too, since the threads that held them are gone."""
        if not self.is_seeded:
            return Stream(None)
        return Stream.resumed(dict(self._generator.bit_generator.state), is_seeded=True)
