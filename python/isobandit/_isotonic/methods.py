"""The ways to build a band. Each declares what it can do, so that nothing asks for its class."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

from isobandit import _core
from isobandit._data.target import MEAN, Target
from isobandit._support.inputs import as_number, as_probability
from isobandit._support.warnings import Concern


class Method(ABC):
    """The defaults are those of the paper's band: a quantile, under a monotone shape alone."""

    # Whether it is made of tests on windows of rows. Such a method has no constants, and keeps
    # its level under every shape, and with censored rows.
    _tests_windows: ClassVar[bool] = False

    def __post_init__(self) -> None:
        """Converts the constants, and lets the core refuse bad ones now, not at first use."""
        constants = {name: as_number(name, value) for name, value in vars(self).items()}
        vars(self).update(constants)
        self._native()

    @abstractmethod
    def _native(self) -> Any:
        """The core's object of the same name."""

    def _target(self, tau: float) -> Target:
        """What its band is for, given the public argument."""
        return Target(tau=as_probability("tau", tau))

    def _mean(self, tau: float, mean: Target) -> Target:
        """`_target` for a method that bounds a mean."""
        if as_probability("tau", tau) != mean.tau:
            name = type(self).__name__
            raise ValueError(f"{name} bounds the mean, so tau must stay 0.5, got {tau}")
        return mean

    def _for_runs(self) -> "Method":
        """The same, for one row from each run."""
        return self

    def _known_range(self) -> tuple[float, float]:
        """Where it puts the curve before it has seen a row."""
        return -math.inf, math.inf

    def _concerns(self, *, is_guaranteed: bool) -> Iterator[Concern]:
        """What to say about a band that it has built."""
        return iter(())


@dataclass(frozen=True)
class BlockBand(Method):
    """The paper's band, BAND(Γ₁, Γ₂), with free constants.

    At a point with m rows to the end of its block of the fit, the band reaches Γ₁√(ln n / m) from
    the fit. Points within Γ₂ ln n rows of either end of their block give no bound of their own.
    It ignores `alpha` and claims no guarantee; `from_growth` gives constants that do.

    Attributes
    ----------
    gamma1, gamma2 : float
        Γ₁ and Γ₂.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 3.1.
    """

    gamma1: float
    gamma2: float

    @staticmethod
    def from_growth(slope: float, radius: float) -> "GrowthBand":
        """The paper's band with the smallest constants that its coverage theorem allows.

        The level holds for i.i.d. noise whose distribution function satisfies Assumption A:
        ``|F(t) - F(0)| > slope * |t|`` for ``0 < |t| <= radius`` (the paper's C̃ and L). Γ₁ and Γ₂
        depend on the band's alpha, and the result's ``gammas(alpha)`` gives them.

        References
        ----------
        Chatterjee and Sen, arXiv 2110.10245, section 3.2, Theorem 5.
        """
        return GrowthBand(slope, radius)

    def _native(self) -> _core.BlockBand:
        return _core.BlockBand(self.gamma1, self.gamma2)


@dataclass(frozen=True, repr=False)
class GrowthBand(Method):
    """What `BlockBand.from_growth` returns. Its Γ₁ and Γ₂ wait for the band's alpha."""

    slope: float
    radius: float

    def gammas(self, alpha: float = 0.05) -> tuple[float, float]:
        """The Γ₁ and Γ₂ that a band at this level uses."""
        return self._native().gammas(as_probability("alpha", alpha))

    def __str__(self) -> str:
        return f"BlockBand.from_growth(slope={self.slope}, radius={self.radius})"

    def __repr__(self) -> str:
        gamma1, gamma2 = self.gammas()
        return f"<{self}: gamma1={gamma1:.4g} and gamma2={gamma2:.4g} at alpha=0.05>"

    def __reduce__(self) -> tuple[object, tuple[float, float]]:
        return BlockBand.from_growth, (self.slope, self.radius)

    def _native(self) -> _core.BlockBand:
        return _core.BlockBand.from_growth(self.slope, self.radius)

    def _concerns(self, *, is_guaranteed: bool) -> Iterator[Concern]:
        if not is_guaranteed:
            yield Concern(
                "no-guarantee",
                f"no noise grows by slope * radius = {self.slope * self.radius:.3g}, which is over "
                "min(tau, 1 - tau): Assumption A cannot hold, and the band has no guarantee",
            )


@dataclass(frozen=True)
class MeanBand(Method):
    """The least-squares analogue of `BlockBand`: a band for the mean.

    Its level holds for independent noise that is sub-Gaussian, and fails under heavy tails.

    Attributes
    ----------
    sigma : float
        The noise's sub-Gaussian parameter: for Gaussian noise, its standard deviation.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, section 4, item (i), which proposes it without proof.
    """

    sigma: float

    def _native(self) -> _core.MeanBand:
        return _core.MeanBand(self.sigma)

    def _target(self, tau: float) -> Target:
        return self._mean(tau, MEAN)


@dataclass(frozen=True)
class SignBand(Method):
    """A band with no constants, from sign tests on windows of every scale.

    Its level holds at every sample size if the quantile curve is monotone and the rows are
    independent given x, which repeated measurements of one unit are not. It needs no moments, equal
    spread or continuity. It is not valid for the log of an adaptive policy: use its `regions`.

    References
    ----------
    Dümbgen, Confidence bands for convex median curves using sign-tests, arXiv math/0609285, for the
    idea of sign tests at many scales. The windows and the proof used here are in docs/methods.md.
    """

    _tests_windows = True

    def _native(self) -> _core.SignBand:
        return _core.SignBand()

    def _for_runs(self) -> Method:
        return SignBandForRuns()


@dataclass(frozen=True)
class SignBandForRuns(SignBand):
    """Runs are few, and so are their x. The tests of single x have the first claim on alpha."""

    def _native(self) -> _core.SignBand:
        return _core.SignBand.favouring_single_x()


@dataclass(frozen=True)
class RangeBand(Method):
    """A band for the mean of outcomes that are known, in advance, to lie in a range.

    Its level holds at every sample size if the mean is monotone and the rows are independent given
    x. If every outcome is `low` or `high`, as clicks are, it takes those to be the only possible
    ones and uses exact binomial tails; were that untrue, the chance of error is at most 2 alpha.

    Attributes
    ----------
    low, high : float
        The least and the greatest possible outcome.

    References
    ----------
    Waudby-Smith and Ramdas, Estimating means of bounded random variables by betting, arXiv
    2010.09686, for the bound in each window.
    """

    low: float = 0
    high: float = 1

    _tests_windows = True

    def _native(self) -> _core.RangeBand:
        return _core.RangeBand(self.low, self.high)

    def _target(self, tau: float) -> Target:
        return self._mean(tau, Target(is_mean=True, limits=self._known_range()))

    def _known_range(self) -> tuple[float, float]:
        return self.low, self.high


def as_method(method: object) -> Method:
    if not isinstance(method, Method):
        raise TypeError(
            "method must be SignBand(), RangeBand(...), BlockBand(...) or MeanBand(...), "
            f"got {method!r:.60}"
        )
    return method


def method_for(target: Target) -> Method:
    """The band that needs no constants. A mean must have its limits."""
    return RangeBand(*target.mean_range) if target.mean_range else SignBand()
