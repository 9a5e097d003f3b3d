"""Where the paper's policy gets its bands: from one of our methods, or from any function."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from isobandit._curves.intervals import Places
from isobandit._data.objective import Arm, Objective
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import Method
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._regions.concerns import concerns_of_arms
from isobandit._support.inputs import Floats, as_probability
from isobandit._support.warnings import Concern, held_back

Bands = tuple[dict[Arm, Band], list[Concern]]

_CALL = "f(x, y, *, tau, alpha, increasing, bounds)"


class BandFunction(Protocol):
    def __call__(
        self,
        x: Floats,
        y: Floats,
        /,
        *,
        tau: float,
        alpha: float,
        increasing: bool,
        bounds: tuple[float, float],
    ) -> Band: ...


@dataclass(frozen=True)
class MethodBands:
    method: Method
    alpha: float
    bounds: tuple[float, float]

    def target(self, tau: float) -> Target:
        return self.method._target(tau)

    def of(
        self, samples: Mapping[Arm, Sample], objective: Objective, earlier: Mapping[Arm, Band]
    ) -> Bands:
        bands = {}
        for arm, sample in samples.items():
            shape = Monotone(objective.increasing[objective.index(arm)], self.bounds)
            bands[arm] = shape.band(sample, self.method, objective.target, self.alpha)
        rewards = [sample.y for sample in samples.values()]
        return bands, list(concerns_of_arms(objective, bands, rewards))


@dataclass(frozen=True)
class FunctionBands:
    method: BandFunction
    alpha: float
    bounds: tuple[float, float]

    def target(self, tau: float) -> Target:
        return Target(tau=as_probability("tau", tau))

    def of(
        self, samples: Mapping[Arm, Sample], objective: Objective, earlier: Mapping[Arm, Band]
    ) -> Bands:
        bands = {}
        concerns = []
        for arm, sample in samples.items():
            with held_back() as raised:
                bands[arm] = self._band(arm, sample, objective)
            concerns += _worth_saying(arm, bands[arm], raised, earlier.get(arm))
        return bands, concerns

    def _band(self, arm: Arm, sample: Sample, objective: Objective) -> Band:
        case = f"for arm {arm!r}, from {sample.y.size} rows"
        try:
            band: object = self.method(
                sample.x,
                sample.y,
                tau=objective.target.tau,
                alpha=self.alpha,
                increasing=objective.increasing[objective.index(arm)],
                bounds=self.bounds,
            )
        except Exception as error:
            # The type and the traceback are the function's own, for its author to debug.
            error.args = (f"method failed to make a band {case}: {str(error) or repr(error)}",)
            raise
        if not isinstance(band, Band):
            raise TypeError(
                f"method returned {band!r:.60} {case}, but it must return a Band, from "
                "confidence_band or Band.from_curves"
            )
        return band


def band_maker(
    method: Method | BandFunction, alpha: float, bounds: tuple[float, float]
) -> MethodBands | FunctionBands:
    if isinstance(method, Method):
        return MethodBands(method, alpha, bounds)
    if not callable(method) or (isinstance(method, type) and issubclass(method, Method)):
        raise TypeError(
            "method must be SignBand(), RangeBand(...), BlockBand(...), MeanBand(...) or a "
            f"function {_CALL}, got {method!r:.60}"
        )
    _require_signature(method)
    return FunctionBands(method, alpha, bounds)


def _require_signature(function: BandFunction) -> None:
    """Refuses now what would otherwise fail at the end of the first epoch."""
    try:
        signature = inspect.signature(function)
    except ValueError:  # A compiled function may not tell.
        return
    try:
        signature.bind(None, None, tau=None, alpha=None, increasing=None, bounds=None)
    except TypeError as error:
        raise TypeError(f"method must be callable as {_CALL}: {error}") from None


def _worth_saying(
    arm: Arm, band: Band, raised: list[Concern], earlier: Band | None
) -> list[Concern]:
    """Only what casts doubt on a certificate. That an early epoch has few rows is no news.

    A run makes many bands, and the checks of their assumptions are heuristics that sometimes err.
    So one of those must object in two epochs in a row.
    """
    if band.crosses:
        message = (
            f"the band of arm {arm!r} crosses on {Places(band.crossing, most=3)}: its curve lacks "
            "the direction or the shape that the band assumes, or it drifts, so no certificate can "
            "be trusted"
        )
        return [Concern("arm-direction", message, arm)]
    return [
        Concern(each.code, f"for arm {arm!r}, {each.message}", arm)
        for each in raised
        if earlier is not None and each.code in earlier._doubts
    ]
