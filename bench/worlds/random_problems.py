"""Randomly drawn problems. The policy's constants come from these, which are never reported."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal, stats
from scipy.special import expit, logit

from isobandit import StepFunction
from isobandit.experiments import Problem
from worlds import faults

Floats = NDArray[np.float64]
Curve = Callable[[Floats], Floats]


def quantile_problem(rng: np.random.Generator) -> Problem:
    curves = _curves(rng)
    noise = [_noise(rng) for _ in curves] if rng.random() < 0.15 else _noise(rng)
    return Problem(curves, noise, contexts=_contexts(rng))


def click_problem(rng: np.random.Generator) -> Problem:
    top = np.exp(rng.uniform(np.log(0.04), 0))
    curves = [lambda x, f=f: top * np.clip(f(x), 0.01, 0.99) for f in _curves(rng)]
    return Problem(curves, "bernoulli", contexts=_contexts(rng), target="mean")


def cost_table(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Job sizes, and each solver's run times: rough powers of size, with noise and timeouts."""
    rows = int(np.exp(rng.uniform(np.log(800), np.log(8000))))
    arms = rng.choice([2, 2, 2, 3])
    log_sizes = rng.uniform(1, 3.5) * rng.normal(size=rows)
    noise = np.exp(rng.uniform(np.log(0.1), np.log(3)))
    # Jobs come in families, each of which suits some solvers, so the trend is only rough.
    families = np.sort(rng.normal(size=rng.integers(2, 20)) * log_sizes.std())
    family = families.searchsorted(log_sizes + 0.3 * rng.normal(size=rows))
    quirks = noise * rng.uniform(0, 0.7) * rng.normal(size=(arms + 1, families.size + 1))
    shared = noise * rng.normal(size=rows) + quirks[-1, family]
    power = rng.uniform(0.3, 1.3)
    times = []
    overhead = np.exp(power * log_sizes.std() * rng.uniform(-1, 1.5))
    for arm in range(arms):
        trend = power * rng.uniform(0.7, 1.3) * log_sizes + 0.5 * rng.normal()
        own = noise * rng.uniform(0.4, 1.2) * rng.normal(size=rows) + quirks[arm, family]
        work = np.exp(trend + 0.7 * (shared + own))
        if rng.random() < 0.3:  # Some solvers now and then take far longer.
            work *= 1 + rng.pareto(rng.uniform(0.7, 1.5), rows)
        times.append(overhead * np.exp(rng.normal(0, 0.7)) + work)
    timeout = np.quantile(times, rng.uniform(0.55, 0.99)) if rng.random() < 0.6 else np.inf
    return np.exp(log_sizes), np.minimum(times, timeout).T


def world(kind: str, seed: int, rounds: int, fault: str | None = None) -> faults.World:
    """With perhaps an "outage" of the best arm, a "fall" of that arm later on, or a "swap"."""
    rng = np.random.default_rng([seed, 2])
    shapes = _curves(rng)
    noise = _noise(rng)
    steepness = rng.uniform(1, 5)
    link, draw, failure, settings = {
        "quantile": (
            lambda height: height,
            lambda values, rng: values + noise.rvs(values.size, random_state=rng),
            0,
            {},
        ),
        "clicks": (lambda h: h.clip(0.01, 0.99) / steepness, faults.clicks, 0, {"target": "mean"}),
        "costs": (
            lambda height: np.exp(steepness * height),
            faults.lognormal(rng.uniform(0.1, 1)),
            10 * np.exp(steepness),
            {"target": "mean", "maximize": False},
        ),
    }[kind]
    moment = rng.uniform(0.1, 0.7) * rounds
    heights_at_99 = np.array([shape(np.linspace(0, 1, 99)) for shape in shapes])
    totals = link(heights_at_99).sum(axis=1)
    best = totals.argmin() if kind == "costs" else totals.argmax()
    fall = rng.uniform(0.1, 0.4) * (1 if kind == "costs" else -1)

    def curves(x: Floats, t: Floats) -> Floats:
        heights = np.array([shape(x) for shape in shapes])
        if fault == "fall":
            heights[best] += fall * (t > moment)
        return link(np.where((t > moment) & (fault == "swap"), heights[::-1], heights))

    outage = faults.Outage(best, rng.integers(5, 21), failure) if fault == "outage" else None
    return faults.World(curves, draw, rounds, settings, outage)


def with_shared_level(still: faults.World, kind: str, seed: int) -> faults.World:
    """All arms move together: by a shift, in their odds of a click, or by a factor on costs."""
    level = _level(np.random.default_rng([seed, 3]), still.rounds)
    factors = np.exp(-2 * level) / np.exp(-2 * level).mean()  # So that regret keeps its scale.
    move = {
        "quantile": lambda values, t: values + level[t],
        "clicks": lambda values, t: expit(logit(values) + 3 * level[t]),
        "costs": lambda values, t: values * factors[t],
    }[kind]
    return replace(still, curves=lambda x, t: move(still.curves(x, t), t.astype(int)))


def _level(rng: np.random.Generator, rounds: int) -> Floats:
    size = rng.uniform(0.05, 0.4)
    times = np.arange(rounds) / rounds
    kind = rng.choice(["cycle", "walk", "incidents", "jitter", "trend"])
    if kind == "cycle":
        return size * np.sin(2 * np.pi * times * np.exp(rng.uniform(1, 5)))
    if kind == "walk":
        return 2 * size * rng.standard_normal(rounds).cumsum() / rounds**0.5
    if kind == "trend":
        return 2 * size * times * rng.choice([-1, 1])
    if kind == "jitter":  # Autoregressive, with a memory of 7 to 1,000 rounds.
        kept = 1 - np.exp(rng.uniform(-7, -2))
        return size * signal.lfilter(
            [(1 - kept**2) ** 0.5], [1, -kept], rng.standard_normal(rounds)
        )
    level = np.zeros(rounds)
    for start in rng.random(rng.integers(2, 20)):
        stop = start + np.exp(rng.uniform(-7, -3))
        level[(start <= times) & (times < stop)] = -size * rng.uniform(0.5, 3)
    return level


def _curves(rng: np.random.Generator) -> list[Curve]:
    arms = rng.choice([2, 2, 2, 2, 3, 3, 4, 5])
    kind = rng.random()
    if kind < 0.07:  # Many small steps.
        steps = rng.integers(15, 70)
        floors = np.arange(steps) / steps
        winners = rng.integers(2, size=steps)
        return [StepFunction(floors[1:], floors + (winners == a) / steps) for a in (0, 1)]
    if kind < 0.2:  # Close rivals.
        base = _smooth(rng)
        gap = rng.uniform(0.02, 0.08)
        waves = rng.uniform(0, 15)
        phase = rng.uniform(0, 7)
        x = np.linspace(0, 1, 2001)
        rival = np.maximum.accumulate(base(x) + gap * np.sin(waves * x + phase))
        return [base, lambda at: np.interp(at, x, rival)]
    jumpy = rng.choice([0, 0, 0, 0.5, 1])
    return [_steps(rng) if rng.random() < jumpy else _smooth(rng) for _ in range(arms)]


def _ends(rng: np.random.Generator) -> tuple[float, float]:
    rise = rng.uniform(0.1, 0.85)
    return 0.5 - rise / 2 + rng.normal(0, 0.05), rise


def _smooth(rng: np.random.Generator) -> Curve:
    low, rise = _ends(rng)
    power = np.exp(rng.normal(0, 0.7))
    middle = rng.uniform(0.1, 0.9)
    sharpness = rng.uniform(5, 30)
    width = rng.uniform(0.2, 0.8)
    shape = [
        lambda x: x,
        lambda x: x,
        lambda x: x**power,
        lambda x: expit(sharpness * (x - middle)),
        lambda x: np.clip((x - middle) / width + 0.5, 0, 1),
    ][rng.integers(5)]
    return lambda x: low + rise * shape(x)


def _steps(rng: np.random.Generator) -> Curve:
    low, rise = _ends(rng)
    jumps = rng.integers(1, 7)
    heights = np.concatenate([[0], rng.dirichlet(np.full(jumps, 3)).cumsum()])
    return StepFunction(np.sort(rng.random(jumps)), low + rise * heights)


def _noise(rng: np.random.Generator) -> Any:
    scale = np.exp(rng.uniform(np.log(0.06), np.log(0.35)))
    kind = rng.choice(5, p=[0.35, 0.3, 0.15, 0.1, 0.1])
    if kind == 4:
        return stats.lognorm(0.7, loc=-2 * scale, scale=2 * scale)
    family, shapes = [(stats.norm, ()), (stats.cauchy, ()), (stats.t, (2,)), (stats.laplace, ())][
        kind
    ]
    return family(*shapes, scale=scale)


def _contexts(rng: np.random.Generator) -> Any:
    return stats.beta(*np.exp(rng.uniform(-0.5, 1.6, 2))) if rng.random() < 0.3 else None
