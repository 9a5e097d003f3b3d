"""What a curve follows, and what arms are compared by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from isobandit._support.inputs import Floats, as_probability, as_range

TargetKind: TypeAlias = Literal["quantile", "mean"]


@dataclass(frozen=True)
class Target:
    """The mean, or the `tau`-quantile. Pickles name this class."""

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
    def mean_range(self) -> tuple[float, float] | None:
        """The limits, if this is a mean about which something can be proved."""
        return self.limits if self.is_mean else None

    def of(self, values: Floats) -> float:
        if self.is_mean:
            return float(np.sum(values / values.size))  # Dividing first keeps a huge sum finite.
        return float(np.quantile(values, self.tau, method="inverted_cdf"))

    def require_in_range(self, name: str, rewards: Floats) -> None:
        if self.limits is not None:
            low, high = self.limits
            if (outside := np.flatnonzero((rewards < low) | (rewards > high))).size:
                place = f"{name}[{outside[0]}]" if rewards.ndim else name
                raise ValueError(
                    f"{place} is {rewards.flat[outside[0]]:.15g}, "
                    f"outside the reward_range ({low:.15g}, {high:.15g})"
                )
