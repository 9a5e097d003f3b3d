"""Worlds that go wrong in ordinary ways, and a loop that plays a policy in one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from isobandit import DataWarning

Floats = NDArray[np.float64]
Curves = Callable[[Floats, Floats], Any]  # From contexts and rounds to each arm's true value.
Noise = Callable[[Floats, np.random.Generator], Floats]  # From true values to rewards.


class Outage(NamedTuple):
    """An arm's first `plays` pay `reward`."""

    arm: int
    plays: int
    reward: float


@dataclass(frozen=True)
class World:
    curves: Curves
    noise: Noise
    rounds: int = 20_000
    settings: Mapping[str, Any] = field(default_factory=dict)  # Of the policy.
    outage: Outage | None = None
    contexts: Callable[[Floats, Floats], Floats] = lambda uniforms, _: uniforms
    # From rewards and their rounds to what is reported. Regret does not see this.
    spoil: Callable[[Floats, Floats], Floats] = lambda rewards, _: rewards

    @property
    def maximize(self) -> bool:
        return self.settings.get("maximize", True)

    @property
    def arms(self) -> int:
        return len(self.curves(np.zeros(1), np.zeros(1)))

    def shifted(self, constant: float) -> World:
        return replace(self, noise=lambda values, rng: self.noise(values, rng) + constant)


class Outcome(NamedTuple):
    regret: float
    changes: int  # How many the policy warned of.


def gaussian(scale: float) -> Noise:
    return lambda values, rng: values + scale * rng.standard_normal(values.size)


def lognormal(sigma: float) -> Noise:
    return lambda values, rng: values * rng.lognormal(-(sigma**2) / 2, sigma, values.size)


def clicks(values: Floats, rng: np.random.Generator) -> Floats:
    return (rng.random(values.size) < values).astype(float)


def play(world: World, policy: Any, seed: int) -> Outcome:
    """Rewards come in batches of 1% of the rounds so far."""
    rng = np.random.default_rng([seed, 1])
    rounds = np.arange(world.rounds)
    xs = world.contexts(rng.random(world.rounds), rounds)
    values = np.array(np.broadcast_arrays(*world.curves(xs, rounds)), float)
    chosen = np.empty(world.rounds, np.intp)
    start = 0
    failed = 0
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        while start < world.rounds:
            batch = rounds[start : start + max(1, start // 100)]
            decisions = policy.choose_many(xs[batch])
            arms = chosen[batch] = getattr(decisions, "arm", decisions)
            rewards = world.spoil(world.noise(values[arms, batch], rng), batch)
            if world.outage:
                hit = np.flatnonzero(arms == world.outage.arm)[: world.outage.plays - failed]
                rewards[hit] = world.outage.reward
                failed += hit.size
            policy.update_many(xs[batch], arms, rewards)
            start += batch.size
    best = values.max(axis=0) if world.maximize else values.min(axis=0)
    changes = sum(getattr(each.message, "code", None) == "change" for each in caught)
    return Outcome(float(np.abs(best - values[chosen, rounds]).sum()), changes)
