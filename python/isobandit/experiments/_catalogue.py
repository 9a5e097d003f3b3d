"""The named problems, and the paper's lower-bound families."""

from __future__ import annotations

import math

import numpy as np

from isobandit._curves.steps import StepFunction
from isobandit._support.inputs import Floats, as_count
from isobandit._support.seeds import Seed, private_generator
from isobandit.experiments._noise import Distribution
from isobandit.experiments._problem import Curve, Problem


def staircase(x: Floats) -> Floats:
    """The paper's five steps, held at 0.9 where its formula would reach 1.1."""
    return 0.1 + 0.2 * np.minimum(np.floor(5 * x), 4)


_CURVES: dict[str, tuple[Curve, Curve]] = {
    "cross": (lambda x: 0.3 + 0.4 * x, lambda x: 0.1 + 0.8 * x),
    "stairs": (staircase, lambda x: 0.2 * np.floor(5 * x + 0.5)),
    "wave": (lambda x: 0.1 + 0.8 * x, lambda x: 0.1 + 0.8 * x + 0.04 * np.sin(6 * np.pi * x)),
    "sigmoid": (lambda x: 0.2 + 0.6 * x, lambda x: 0.1 + 0.8 / (1 + np.exp(-25 * (x - 0.4)))),
    "gap": (lambda x: 0.1 + 0.7 * x**2, lambda x: 0.15 + 0.7 * x**2),
}
PROBLEM_NAMES = (*_CURVES, "lower")


def named_problem(
    name: str, noise: Distribution | None = None, *, horizon: int = 100_000, seed: Seed = 0
) -> Problem:
    """One of the two-armed benchmark problems in `PROBLEM_NAMES`, on uniform contexts.

    Only "lower" uses `horizon` and `seed`: it is `lower_bound_steps` with m = T^(1/3).
    """
    if name == "lower":
        return lower_bound_steps(round(as_count("horizon", horizon) ** (1 / 3)), noise, seed=seed)
    if name not in _CURVES:
        raise ValueError(
            f"there is no problem {name!r:.60}; choose from {', '.join(PROBLEM_NAMES)}"
        )
    return Problem(_CURVES[name], noise)


def lower_bound_steps(m: int, noise: Distribution | None = None, *, seed: Seed = 0) -> Problem:
    """The paper's family for the T^(2/3) lower bound.

    On the j-th of `m` equal intervals, a random one of two arms is j/m and the other (j - 1)/m.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, Lemma 1, and its proof in section 6.1.2.
    """
    steps = as_count("m", m)
    return _random_winners(steps, 1 / steps, noise, seed)


def lower_bound_pieces(
    k: int, horizon: int, noise: Distribution | None = None, *, seed: Seed = 0
) -> Problem:
    """The family for the √(kT) lower bound: `k` separate two-armed bandits, side by side.

    On each of `k` equal intervals a random arm leads by √(k/T), or by 1/k if that is less. The
    paper gives the order of this gap and leaves its constant open.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, Lemma 1, and its proof in section 6.1.2.
    """
    pieces = as_count("k", k)
    gap = min(math.sqrt(pieces / as_count("horizon", horizon)), 1 / pieces)
    return _random_winners(pieces, gap, noise, seed)


def _random_winners(pieces: int, gap: float, noise: Distribution | None, seed: Seed) -> Problem:
    floors = np.arange(pieces) / pieces
    winners = private_generator(seed, "signs").integers(2, size=pieces)
    return Problem([StepFunction(floors[1:], floors + gap * (winners == a)) for a in (0, 1)], noise)
