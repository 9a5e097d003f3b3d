"""The random stream behind a policy's decisions."""

from __future__ import annotations

import threading
from os import getpid
from typing import Any

import numpy as np

from isobandit._support.inputs import Floats
from isobandit._support.seeds import Seed, private_generator


class Stream:
    """After a fork it goes on where it was if it has a seed, and is fresh if it has none.

    It goes by the process's number, since some servers fork without telling Python. The child must
    not touch the old generator, whose lock a vanished thread may hold, so draws are counted.
    """

    def __init__(self, seed: Seed, state: dict[str, Any] | None = None) -> None:
        self.is_seeded = seed is not None
        self._start(private_generator(seed, "choices"), state)

    @classmethod
    def resumed(cls, state: dict[str, Any], is_seeded: bool) -> Stream:
        return cls(0 if is_seeded else None, state)

    def uniform(self) -> float:
        if self._process != getpid():
            self._leave_parent()
        with self._lock:
            self._drawn += 1
            return self._generator.random()

    def uniforms(self, count: int) -> Floats:
        if self._process != getpid():
            self._leave_parent()
        with self._lock:
            self._drawn += count
            return np.asarray(self._generator.random(count))

    def state(self) -> dict[str, Any]:
        if self._process != getpid():
            self._leave_parent()
        return self._present_state()

    def _present_state(self) -> dict[str, Any]:
        bits = np.random.PCG64(0)
        bits.state = self._origin  # type: ignore[assignment]
        return self._origin | {"state": bits.advance(self._drawn).state["state"]}

    def _leave_parent(self) -> None:
        state = self._present_state() if self.is_seeded else None
        self._start(private_generator(None, "choices"), state)

    def _start(self, generator: np.random.Generator, state: dict[str, Any] | None) -> None:
        if state is not None:
            generator.bit_generator.state = state
        self._origin = dict(generator.bit_generator.state)
        self._drawn = 0
        self._generator = generator
        self._lock = threading.RLock()  # Reentrant, for a signal handler that chooses.
        self._process = getpid()
