"""Private random streams."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

Seed: TypeAlias = "int | np.random.Generator | None"


def private_generator(seed: Seed, purpose: str) -> np.random.Generator:
    """A stream that differs from ``default_rng(seed)``, and from every other purpose's.

    People pass one seed to both their data and their policy. With a shared stream, the context
    would decide the arm.
    """
    if isinstance(seed, np.random.Generator):
        seed = int.from_bytes(seed.bytes(16), "little")
    elif seed is not None:
        if isinstance(seed, bool) or not isinstance(seed, (int, np.integer)):
            raise TypeError(f"seed must be an int or a numpy.random.Generator, got {seed!r:.60}")
        if seed < 0:
            raise ValueError(f"seed must not be negative, got {seed}")
    sequence = np.random.SeedSequence(seed, spawn_key=tuple(purpose.encode()))
    return np.random.Generator(np.random.PCG64(sequence))
