"""What a curve follows, and what arms are compared by."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from isobandit._support.inputs import Floats, Indices, as_probability, as_range
from isobandit._support.wording import Wording

TargetKind: TypeAlias = Literal["quantile", "mean"]


@dataclass(frozen=True)
class Target:
    """The mean, or the `tau`-quantile. Nothing else says which. Pickles name this class."""

    is_mean: bool = False
    tau: float = 0.5  # A mean keeps 0.5, as the core and saved files expect.
    limits: tuple[float, float] | None = None  # Of every possible value, if they are known.

    @classmethod
    def parse(
        cls, target: TargetKind, tau: float, reward_range: tuple[float, float] | None = None
    ) -> Target:
        """From the public arguments of these names."""
        level = as_probability("tau", tau)
        if not isinstance(target, str) or target not in ("quantile", "mean"):
            raise ValueError(f'target must be "quantile" or "mean", got {target!r:.60}')
        if target == "mean" and level != 0.5:
            raise ValueError(f'tau names a quantile, so target="mean" takes none; got tau={tau}')
        limits = None if reward_range is None else as_range("reward_range", reward_range)
        return cls(target == "mean", level, limits)

    @property
    def kind(self) -> TargetKind:
        return "mean" if self.is_mean else "quantile"

    @property
    def name(self) -> str:
        if self.is_mean:
            return "mean"
        return "median" if self.tau == 0.5 else f"{self.tau:.10g}-quantile"

    @property
    def quantile(self) -> float | None:
        """As the core takes it, and as a band shows it: None for a mean."""
        return None if self.is_mean else self.tau

    @property
    def mean_range(self) -> tuple[float, float] | None:
        """The limits, if this is a mean about which something can be proved."""
        return self.limits if self.is_mean else None

    @property
    def over_clusters(self) -> Target:
        """What is taken of the clusters' own values: their median, or their mean."""
        return replace(self, tau=0.5)

    def of(self, values: Floats) -> float:
        if self.is_mean:
            return float(np.sum(values / values.size))  # Dividing first keeps a huge sum finite.
        return float(np.quantile(values, self.tau, method="inverted_cdf"))

    def outside(self, values: Floats) -> Indices:
        """The places of the values that break the limits."""
        if self.limits is None:
            return np.empty(0, np.intp)
        low, high = self.limits
        return np.flatnonzero((values < low) | (values > high))

    def require_in_range(self, name: str, rewards: Floats, limits: str = "reward_range") -> None:
        if self.limits is not None and (outside := self.outside(rewards)).size:
            low, high = self.limits
            place = f"{name}[{outside[0]}]" if rewards.ndim else name
            raise ValueError(
                f"{place} is {rewards.flat[outside[0]]:.15g}, "
                f"outside the {limits} ({low:.15g}, {high:.15g})"
            )


MEAN = Target(is_mean=True)
MEAN_OF_CLICKS = Target(is_mean=True, limits=(0.0, 1.0))


def are_clicks(values: Floats) -> bool:
    """Whether every value is 0 or 1. The first one settles most cases."""
    return bool(values[0] in (0, 1) and ((values == 0) | (values == 1)).all())


def missing_range(name: str = "reward") -> ValueError:
    """The refusal of a mean whose limits were not given, and cannot be guessed."""
    return ValueError(
        Wording(
            "{mean} needs {range_usage}, the limits of every possible {name}: without "
            "{reward_range} nothing can be proved, as one unseen freak could outweigh all the data",
            mean='target="mean"',
            range_usage="reward_range=(low, high)",
            name=name,
        )
    )
