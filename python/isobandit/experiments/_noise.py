"""Distributions, in SciPy's style."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from isobandit._curves.intervals import IntervalSet
from isobandit._support.inputs import Floats, as_finite, as_probability

# A frozen `scipy.stats` distribution (rvs, ppf), or a SciPy random variable (sample, icdf).
Distribution: TypeAlias = Any
# From an array of contexts to a distribution with an array of parameters, one for each.
NoiseFunction: TypeAlias = Callable[[Floats], Distribution]

_ATOMS = 100_000  # Stand for a distribution that has no cdf.


class Noise(Protocol):
    """The usual members of a frozen `scipy.stats` distribution, for which SciPy has no types."""

    def rvs(self, size: int | tuple[int, ...] = ..., random_state: object = ...) -> Floats: ...
    def pdf(self, x: ArrayLike) -> Floats: ...
    def cdf(self, x: ArrayLike) -> Floats: ...
    def sf(self, x: ArrayLike) -> Floats: ...
    def ppf(self, q: ArrayLike) -> Floats: ...
    def median(self) -> float: ...
    def mean(self) -> float: ...
    def std(self) -> float: ...


def gaussian(scale: float = 0.1) -> Noise:
    """Centred Gaussian noise of standard deviation `scale`."""
    from scipy import stats

    noise: Noise = stats.norm(scale=_as_positive("scale", scale))
    return noise


def cauchy(scale: float = 0.1) -> Noise:
    """Centred Cauchy noise, which has no mean."""
    from scipy import stats

    noise: Noise = stats.cauchy(scale=_as_positive("scale", scale))
    return noise


def unit_uniform() -> Distribution:
    from scipy import stats

    return stats.uniform()


def growth_constant(noise: Distribution, radius: float, *, tau: float = 0.5) -> float:
    """The constant C̃ of the paper's Assumption A, for a known noise and L = `radius`.

    It is the least of ``|F(q + t) - F(q)| / |t|`` over ``0 < |t| <= radius``, where q is the
    `tau`-quantile, taken on a grid of 8,000 points. Pass it to `BlockBand.from_growth`.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3.2.

    Examples
    --------
    >>> round(growth_constant(cauchy(0.1), radius=0.1), 3)
    2.5
    """
    require_distribution("noise", noise)
    centre = quantile(noise, as_probability("tau", tau))
    steps = _as_positive("radius", radius) * np.geomspace(1e-6, 1, 4000)
    steps = np.concatenate([-steps, steps])
    slope = float(np.min(np.abs((noise.cdf(centre + steps) - noise.cdf(centre)) / steps)))
    if not slope > 0:
        raise ValueError(f"Assumption A fails: the noise has a gap beside its {tau}-quantile")
    return slope * (1 - 1e-9)  # The assumption is a strict inequality.


def is_distribution(distribution: object) -> bool:
    return any(
        hasattr(distribution, sampler) and hasattr(distribution, inverse)
        for sampler, inverse in [("rvs", "ppf"), ("sample", "icdf")]
    )


def require_distribution(name: str, distribution: Distribution) -> None:
    if not is_distribution(distribution):
        raise TypeError(
            f"{name} must be a SciPy-style distribution with rvs and ppf, got {distribution!r:.60}"
        )
    if not np.isfinite(quantile(distribution, 0.5)).all():
        raise ValueError(f"{name} has no finite median: check its parameters")


def varies(noise: Distribution | NoiseFunction) -> bool:
    return callable(noise) and not is_distribution(noise)


def at(noise: Distribution | NoiseFunction, xs: Floats) -> Distribution:
    return noise(xs.copy()) if varies(noise) else noise


def require_noise(noise: Distribution | NoiseFunction, xs: Floats) -> None:
    """A function is tried on the contexts `xs`."""
    if not varies(noise):
        require_distribution("noise", noise)
        return
    try:
        distribution = at(noise, xs)
    except (TypeError, ValueError) as error:
        raise TypeError(
            "a function for noise must take an array of contexts, as in "
            f"lambda x: stats.cauchy(scale=np.where(x < 0.5, 0.1, 0.2)), but it failed: {error}"
        ) from error
    require_distribution("what the function for noise returns", distribution)
    if (shape := quantile(distribution, 0.5).shape) not in ((), xs.shape):
        raise ValueError(f"the function for noise gave parameters of shape {shape} for {xs.shape}")


def draw(distribution: Distribution, size: int, generator: np.random.Generator) -> Floats:
    """It may have parameters of that `size`."""
    if hasattr(distribution, "rvs"):
        return np.asarray(distribution.rvs(size=size, random_state=generator), dtype=np.float64)
    shape = () if quantile(distribution, 0.5).ndim else size  # The parameters' shape is added.
    return np.asarray(distribution.sample(shape, rng=generator), dtype=np.float64)


def quantile(distribution: Distribution, level: ArrayLike) -> Floats:
    inverse = distribution.ppf if hasattr(distribution, "ppf") else distribution.icdf
    return np.asarray(inverse(level), dtype=np.float64)


def mean(distribution: Distribution) -> Floats:
    value = np.asarray(distribution.mean() if hasattr(distribution, "mean") else np.nan, np.float64)
    if not np.isfinite(value).all():
        raise ValueError('target="mean" needs noise that has a finite mean; Cauchy noise has none')
    return value


def chance_of(where: IntervalSet, distribution: Distribution) -> float:
    if not hasattr(distribution, "cdf"):
        atoms = quantile(distribution, (np.arange(_ATOMS) + 0.5) / _ATOMS)
        return float(where.contains(atoms).mean())
    lower, upper, has_lower, has_upper = np.array([*where], np.float64).reshape(-1, 4).T
    last_before = np.where(has_lower, np.nextafter(lower, -np.inf), lower)
    last_inside = np.where(has_upper, upper, np.nextafter(upper, -np.inf))
    to_the_end = np.where(upper == np.inf, np.inf, last_inside)
    return float(np.sum(distribution.cdf(to_the_end) - distribution.cdf(last_before)))


def _as_positive(name: str, value: float) -> float:
    if (number := as_finite(name, value)) <= 0:
        raise ValueError(f"{name} must be positive, got {number}")
    return number
