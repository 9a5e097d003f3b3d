"""What a finished experiment has proved, in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from isobandit._bands import Band
from isobandit._curves.intervals import IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.claims import Segment
from isobandit._data.objective import Arm
from isobandit._data.target import Target
from isobandit._inputs import Bools
from isobandit._reporting.phrases import Column, confidence
from isobandit._reporting.regions import Certificates, certain_report
from isobandit._reporting.report import Report, Table
from isobandit._reporting.units import DOWN, UP

_MOST_SENTENCES = 8


class Compared(Certificates, Protocol):
    """The part of the `Regions` from `compare_arms` that is put into words."""

    _candidates: dict[Arm, IntervalSet]

    @property
    def segments(self) -> tuple[Segment, ...]: ...
    def advantage(self, a: Arm, b: Arm) -> StepFunction: ...
    def _overall(self) -> dict[tuple[Arm, Arm], float]: ...


@dataclass(frozen=True)
class Findings:
    regions: Compared
    x: Column
    y: Column
    masks: Mapping[Any, Bools]  # The rows of each arm.
    target: Target
    alpha: float
    minimize: bool
    timeout: float | None

    @property
    def measure(self) -> str:
        return f"{self.target.name} of {self.y.name}"

    def report(self) -> Report:
        level, claims = confidence(self.alpha), self.main_claims()
        if claims:
            yield (f"Proved, with {level} confidence, for all rows of a segment together:")
        for claim in claims[:_MOST_SENTENCES]:
            change = f"{'lowers' if self.minimize else 'raises'} the {self.measure}"
            amount, where = self.amount(claim.at_least), self.x.where(claim.where)
            yield (f"- {claim.arm} {change} by at least {amount} over {claim.over}, {where}.")
        if rest := len(self.regions.segments) - len(claims[:_MOST_SENTENCES]):
            yield (f"--json lists {rest} more such claim{'s' * (rest > 1)}.")
        if not claims:
            yield from self._what_is_allowed()
        yield ""
        yield (f"Context by context, with a separate {level} confidence and monotone curves:")
        yield from certain_report(self.regions, self.x, details=self._best_lead)
        for name, possible in list(self.regions._candidates.items())[:_MOST_SENTENCES]:
            if len(self.masks) > 2 and ~possible:
                yield (f"{name} is ruled out {self.x.where(~possible)}.")
        if self.timeout is not None:
            cap = self.y.unit.show(self.timeout, digits=15)
            yield (f"All of this is about {self.y.name} capped at {cap}.")
        yield ""
        yield from self._table()

    def main_claims(self) -> list[Segment]:
        """For each pair: the widest claim, and the strongest if that is clearly stronger."""
        by_pair: dict[tuple[Any, Any], list[Segment]] = {}
        for claim in self.regions.segments:
            by_pair.setdefault((claim.arm, claim.over), []).append(claim)
        widest = [claims[0] for claims in by_pair.values()]
        strongest = [max(claims, key=lambda claim: claim.at_least) for claims in by_pair.values()]
        pairs = zip(widest, strongest, strict=True)
        return widest + [strong for wide, strong in pairs if strong.at_least > 1.25 * wide.at_least]

    def _what_is_allowed(self) -> Report:
        yield (
            f"No difference in the {self.measure} is proved, overall or in a segment of "
            f"{self.x.name}. That does not show that the arms are equal. The data still allow that:"
        )
        bounds = self.regions._overall()
        for (a, b), bound in sorted(bounds.items(), key=lambda item: item[1])[:_MOST_SENTENCES]:
            most = f"up to {self.y.unit.show(-bound, UP)}" if np.isfinite(bound) else "any amount"
            yield (
                f"- {b} is better than {a} by {most}."
                if bound
                else f"- {b} is level with {a}, but no better."
            )

    def _best_lead(self, arm: Any) -> str:
        xs = self.x.values[self.regions.certain[arm].contains(self.x.values)]
        if not xs.size or len(self.masks) > _MOST_SENTENCES:
            return ""
        leads = np.min([self.regions.advantage(arm, b)(xs) for b in self.masks if b != arm], axis=0)
        lead = float(np.quantile(leads, 0.5, method="lower"))
        return f", and by at least {self.amount(lead)} in half of those rows" if lead > 0 else ""

    def amount(self, bound: float) -> str:
        return self.y.unit.show(bound, DOWN, 2 if abs(bound) < 1 else 3)

    def _table(self) -> Report:
        places = np.unique(np.quantile(self.x.values, [0.25, 0.5, 0.75], method="inverted_cdf"))
        yield (f"The {self.measure}, with its band, at the quartiles of {self.x.name}:")
        yield Table(
            ["arm", "rows", *(f"at {self.x.unit.show(place, digits=4)}" for place in places)],
            [
                [name, f"{self.masks[name].sum():,}", *(self._estimate(band, x) for x in places)]
                for name, band in self.regions.bands.items()
            ],
        )

    def _estimate(self, band: Band, x: float) -> str:
        show = self.y.unit.show
        return f"{show(band.fit(x))} [{show(band.lower(x), DOWN)}, {show(band.upper(x), UP)}]"
