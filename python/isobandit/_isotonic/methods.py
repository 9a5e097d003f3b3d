"""The ways to build a band."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from isobandit import _core
from isobandit._data.target import Target
from isobandit._support.inputs import as_number, as_probability


@dataclass(frozen=True)
class SignBand:
    """A band with no constants, from sign tests on windows of every scale.

    Its level holds at every sample size if the quantile curve is monotone and the rows are
    independent given x, which repeated measurements of one unit are not. It needs no moments, equal
    spread or continuity. It is not valid for the log of an adaptive policy: use its `regions`.
    """

    def _native(self) -> _core.SignBand:
        return _core.SignBand()


@dataclass(frozen=True)
class BlockBand:
    """BAND(Γ₁, Γ₂) of Chatterjee and Sen, section 3, with free constants.

    It ignores `alpha` and claims no guarantee; `from_growth` gives constants that do.
    """

    gamma1: float
    gamma2: float

    def __post_init__(self) -> None:
        _store_floats(self)

    @staticmethod
    def from_growth(slope: float, radius: float) -> GrowthBand:
        """The paper's band with the smallest constants that its coverage theorem allows.

        The level holds for i.i.d. noise whose distribution function satisfies Assumption A:
        ``|F(t) - F(0)| > slope * |t|`` for ``0 < |t| <= radius`` (the paper's C̃ and L).
        """
        return GrowthBand(slope, radius)

    def _native(self) -> _core.BlockBand:
        return _core.BlockBand(self.gamma1, self.gamma2)


@dataclass(frozen=True, repr=False)
class GrowthBand:
    """What `BlockBand.from_growth` returns. Its Γ₁ and Γ₂ wait for the band's alpha."""

    slope: float
    radius: float

    def __post_init__(self) -> None:
        _store_floats(self)

    def __repr__(self) -> str:
        return f"BlockBand.from_growth(slope={self.slope}, radius={self.radius})"

    def _native(self) -> _core.BlockBand:
        return _core.BlockBand.from_growth(self.slope, self.radius)


@dataclass(frozen=True)
class MeanBand:
    """The least-squares analogue of `BlockBand`: a band for the mean.

    Its level holds for independent noise that is sub-Gaussian with parameter `sigma`, and fails
    under heavy tails.
    """

    sigma: float

    def __post_init__(self) -> None:
        _store_floats(self)

    def _native(self) -> _core.MeanBand:
        return _core.MeanBand(self.sigma)


@dataclass(frozen=True)
class RangeBand:
    """A band for the mean of outcomes that are known, in advance, to lie in [`low`, `high`].

    Its level holds at every sample size if the mean is monotone and the rows are independent given
    x. If every outcome is `low` or `high`, as clicks are, it takes those to be the only possible
    ones and uses exact binomial tails; were that untrue, the chance of error is at most 2 alpha.
    """

    low: float = 0
    high: float = 1

    def __post_init__(self) -> None:
        _store_floats(self)

    def _native(self) -> _core.RangeBand:
        return _core.RangeBand(self.low, self.high)


Method: TypeAlias = SignBand | RangeBand | BlockBand | GrowthBand | MeanBand


def as_method(method: object) -> Method:
    if not isinstance(method, Method):
        raise TypeError(
            "method must be SignBand(), RangeBand(...), BlockBand(...) or MeanBand(...), "
            f"got {method!r:.60}"
        )
    return method


def target_of(method: Method, tau: float) -> Target:
    """What the method's band is for."""
    level = as_probability("tau", tau)
    if not isinstance(method, (MeanBand, RangeBand)):
        return Target(tau=level)
    if level != 0.5:
        name = type(method).__name__
        raise ValueError(f"{name} bounds the mean, so tau must stay 0.5, got {tau}")
    limits = (method.low, method.high) if isinstance(method, RangeBand) else None
    return Target(is_mean=True, limits=limits)


def method_for(target: Target) -> SignBand | RangeBand:
    """The band that needs no constants. A mean must have its limits."""
    return RangeBand(*target.mean_range) if target.mean_range else SignBand()


def _store_floats(method: Method) -> None:
    """Converts the constants, and lets the core refuse bad ones now rather than at first use."""
    vars(method).update({name: as_number(name, value) for name, value in vars(method).items()})
    method._native()
