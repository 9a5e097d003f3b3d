"""A bandit problem whose curves are known."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit._data.objective import Arm, Objective
from isobandit._data.target import Target, TargetKind
from isobandit._support.inputs import Floats, as_finite_column
from isobandit.experiments import _noise
from isobandit.experiments._noise import Distribution, NoiseFunction

Curve: TypeAlias = Callable[[Any], Any]

_CHECKED_SHARES = np.linspace(1e-6, 1 - 1e-6, 2001)  # Of the contexts, where curves are checked.
_ROUNDING = 1e-12  # Of a curve's size. A smaller step has no direction.


class Problem:
    """Arms whose reward at a context x is ``curve(x) + noise``, independently of one another.

    Regret compares the arms' `tau`-quantiles or means: the curve plus that of its noise.

    Parameters
    ----------
    curves : sequence of callables, or mapping from arm to callable
        Each must be monotone, in either direction; this is checked at 2,001 quantiles of the
        contexts. A function of arrays is much faster than a function of one number.
    noise : distribution, one for each arm, or "bernoulli"
        In SciPy's style. By default it has scale 0.1, and is Cauchy for a quantile and Gaussian
        for a mean. With "bernoulli", a reward is 1 with chance ``curve(x)``, and otherwise 0. In
        place of a distribution there may be a function from an array of contexts to one, such as
        ``lambda x: stats.cauchy(scale=0.1 + x)``. What must then be monotone is the curve plus the
        noise's quantile or mean.
    contexts : distribution
        Uniform on [0, 1] by default.
    tau : float
    maximize : bool
    target : "quantile" or "mean"

    Examples
    --------
    >>> problem = Problem({"flat": lambda x: 0.5, "falling": lambda x: 1 - x})
    >>> problem.arms, problem.increasing
    (('flat', 'falling'), (True, False))
    """

    _pays_clicks = False  # Pickles may predate it.

    def __init__(
        self,
        curves: Sequence[Curve] | Mapping[Any, Curve],
        noise: Distribution | NoiseFunction | Sequence[Distribution | NoiseFunction] | None = None,
        *,
        contexts: Distribution | None = None,
        tau: float = 0.5,
        maximize: bool = True,
        target: TargetKind = "quantile",
    ) -> None:
        if not isinstance(curves, (Mapping, Sequence)):
            raise TypeError(f"curves must be a sequence or a mapping, got {curves!r:.60}")
        named = dict(curves if isinstance(curves, Mapping) else enumerate(curves))
        self._objective = Objective(named, Target.parse(target, tau), maximize=maximize)
        self._contexts = _noise.unit_uniform() if contexts is None else contexts
        _noise.require_distribution("contexts", self._contexts)
        self._pays_clicks = isinstance(noise, str) and noise == "bernoulli"
        grid = _noise.quantile(self._contexts, _CHECKED_SHARES)
        self._noises = self._checked_noises(noise, grid)
        # What each arm's noise adds to its quantile or mean, if that is the same at every context.
        self._offsets = np.zeros((len(self.arms), 1))
        for index, each in enumerate(self._noises):
            if not _noise.varies(each):
                self._offsets[index] = self._centre(each)

        self._curves = [_vectorised(arm, curve, grid) for arm, curve in named.items()]
        values = self._varying_values(grid)
        self._increasing = tuple(
            _direction(self._name_of_curve(index), grid, row) for index, row in enumerate(values)
        )
        for arm, row in zip(self.arms, values, strict=True):
            if self._pays_clicks and not 0 <= row.min() <= row.max() <= 1:
                raise ValueError(f"the curve of arm {arm!r} is a chance, but leaves [0, 1]")

    def _checked_noises(self, noise: Any, grid: Floats) -> list[Distribution | NoiseFunction]:
        is_mean = self._objective.target.is_mean
        if self._pays_clicks:
            if not is_mean:
                raise ValueError('0/1 rewards are compared by their means: pass target="mean"')
            return []
        if noise is None:
            noise = _noise.gaussian() if is_mean else _noise.cauchy()
        noises = _noise_of_each(self.arms, noise)
        for each in noises:
            _noise.require_noise(each, grid)
        return noises

    def _centre(self, noise: Distribution) -> Floats:
        target = self._objective.target
        return _noise.mean(noise) if target.is_mean else _noise.quantile(noise, target.tau)

    def _name_of_curve(self, index: int) -> str:
        is_moved = bool(self._noises) and _noise.varies(self._noises[index])
        curve = self._objective.target.name if is_moved else "curve"
        return f"the {curve} of arm {self.arms[index]!r}"

    @property
    def arms(self) -> tuple[Arm, ...]:
        """The keys of `curves`, or their numbers."""
        return self._objective.arms

    @property
    def tau(self) -> float:
        """The quantile by which arms are compared. It is 0.5 for a mean."""
        return self._objective.target.tau

    @property
    def target(self) -> TargetKind:
        """Whether arms are compared by a "quantile" or by the "mean"."""
        return self._objective.target.kind

    @property
    def maximize(self) -> bool:
        """False if rewards are costs."""
        return self._objective.maximize

    @property
    def increasing(self) -> tuple[bool, ...]:
        """The direction of each curve; a flat one counts as increasing."""
        return self._increasing

    def quantiles(self, xs: ArrayLike) -> Floats:
        """The true `tau`-quantiles at `xs`, of shape (arms, n)."""
        if self._objective.target.is_mean:
            raise ValueError('this problem has target="mean", so it compares no quantiles')
        return self._values(as_finite_column("xs", xs))

    def _values(self, xs: Floats) -> Floats:
        """What arms are compared by."""
        values: Floats = self._varying_values(xs) + self._offsets
        return values

    def _varying_values(self, xs: Floats) -> Floats:
        """Without the offsets, in which a curve's small steps could be lost."""
        values = self._curves_at(xs)
        for index, each in enumerate(self._noises):
            if _noise.varies(each):
                values[index] += self._centre(_noise.at(each, xs))
        return values

    def _ranks_alike(self, target: Target) -> bool:
        """Whether that target is sure to give the same gaps, as it does if arms share one noise."""
        if target.quantile == self._objective.target.quantile:
            return True
        shares = _CHECKED_SHARES[::100]
        grid = _noise.quantile(self._contexts, shares)
        shapes = [_noise.quantile(_noise.at(each, grid), shares[:, None]) for each in self._noises]
        return bool(shapes) and all(np.array_equal(shape, shapes[0]) for shape in shapes)

    def _gaps(self, xs: Floats) -> Floats:
        """The regret of each arm at each context."""
        scores = self._values(xs) * self._objective.better
        gaps: Floats = scores.max(axis=0) - scores
        return gaps

    def _draw(self, size: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Contexts, and every arm's reward at each."""
        xs = _noise.draw(self._contexts, size, generator)
        if self._pays_clicks:
            chances = self._curves_at(xs)
            return xs, (generator.random(chances.shape) < chances).astype(np.float64)
        noise = [_noise.draw(_noise.at(each, xs), size, generator) for each in self._noises]
        return xs, self._curves_at(xs) + noise

    def _curves_at(self, xs: Floats) -> Floats:
        return np.array([np.broadcast_to(curve(xs), xs.shape) for curve in self._curves], float)

    def __repr__(self) -> str:
        goal = "maximise" if self.maximize else "minimise"
        measure = "mean" if self._objective.target.is_mean else f"{self.tau:g}-quantile"
        return f"<Problem: {goal} the {measure} over arms {self.arms!r}>"


def require_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a Problem, got {problem!r:.60}")


def _noise_of_each(arms: tuple[Arm, ...], noise: Any) -> list[Distribution]:
    if isinstance(noise, Mapping):
        if set(noise) != set(arms):
            raise ValueError(f"noise must have the arms {arms} as keys, got {list(noise)}")
        noise = [noise[arm] for arm in arms]
    noises = list(noise) if isinstance(noise, (list, tuple)) else [noise] * len(arms)
    if len(noises) != len(arms):
        raise ValueError(f"noise has {len(noises)} entries for {len(arms)} arms")
    return noises


def _vectorised(arm: Arm, curve: Curve, grid: Floats) -> Curve:
    if not callable(curve):
        raise TypeError(f"the curve of arm {arm!r} must be callable, got {curve!r:.60}")
    try:
        curve(grid.copy())
    except (TypeError, ValueError):
        return np.vectorize(curve, otypes=[float])
    return curve


def _direction(name: str, grid: Floats, values: Floats) -> bool:
    if not np.isfinite(values).all():
        place = grid[np.argmin(np.isfinite(values))]
        raise ValueError(f"{name} is not finite at x = {place:.6g}")
    steps = np.diff(values)
    rounding = _ROUNDING * np.abs(values[1:])
    rises = steps > rounding
    falls = steps < -rounding
    if rises.any() and falls.any():
        raise ValueError(
            f"{name} is not monotone: it rises after "
            f"x = {grid[rises.argmax()]:.6g} and falls after x = {grid[falls.argmax()]:.6g}"
        )
    return not falls.any()
