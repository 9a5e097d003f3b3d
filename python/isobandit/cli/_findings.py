"""What `compare` has proved, in sentences, in JSON and in a picture."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from isobandit import Band, Regions
from isobandit._inputs import Bools
from isobandit.cli import _output as output
from isobandit.cli._phrases import Column, confidence, measure_name
from isobandit.cli._units import DOWN, UP
from isobandit.policies._certifying.segments import Segment

_MOST_SENTENCES = 8


@dataclass(frozen=True)
class Findings:
    regions: Regions
    x: Column
    y: Column
    masks: Mapping[Any, Bools]  # The rows of each arm.
    tau: float | None  # None for the mean.
    alpha: float
    minimize: bool
    timeout: float | None

    @property
    def measure(self) -> str:
        return f"{measure_name(self.tau)} of {self.y.name}"

    def print_report(self) -> None:
        level, claims = confidence(self.alpha), self._main_claims()
        if claims:
            output.say(f"Proved, with {level} confidence, for all rows of a segment together:")
        for claim in claims[:_MOST_SENTENCES]:
            change = f"{'lowers' if self.minimize else 'raises'} the {self.measure}"
            amount, where = self._amount(claim.at_least), self.x.where(claim.where)
            output.say(f"- {claim.arm} {change} by at least {amount} over {claim.over}, {where}.")
        if rest := len(self.regions.segments) - len(claims[:_MOST_SENTENCES]):
            output.say(f"--json lists {rest} more such claim{'s' * (rest > 1)}.")
        if not claims:
            self._print_what_is_allowed()
        output.say()
        output.say(f"Context by context, with a separate {level} confidence and monotone curves:")
        output.print_certain(self.regions, self.x, self._best_lead)
        for name, possible in list(self.regions._candidates.items())[:_MOST_SENTENCES]:
            if len(self.masks) > 2 and ~possible:
                output.say(f"{name} is ruled out {self.x.where(~possible)}.")
        if self.timeout is not None:
            cap = self.y.unit.show(self.timeout, digits=15)
            output.say(f"All of this is about {self.y.name} capped at {cap}.")
        output.say()
        self._print_table()

    def print_json(self) -> None:
        arms = {
            name: {"rows": int(mask.sum())}
            | output.band_json(
                self.regions.bands[name], replace(self.x, values=self.x.values[mask])
            )
            for name, mask in self.masks.items()
        }
        segments = [
            claim._asdict() | {"where": output.intervals_json(claim.where, self.x.unit)}
            for claim in self.regions.segments
        ]
        target = {"tau": self.tau or 0.5, "target": "quantile" if self.tau else "mean"}
        report = {"rows": self.x.values.size, **target, "alpha": self.alpha, "arms": arms}
        output.print_json(
            report | output.regions_json(self.regions, self.x.unit) | {"segments": segments}
        )

    def draw(self, path: Path) -> None:
        from isobandit.cli._pictures import draw_comparison

        claims = [
            (c.arm, c.where, f"{c.arm} beats {c.over} by at least {self._amount(c.at_least)}")
            for c in self._main_claims()
        ]
        title = (
            f"The {self.measure} in each arm, with {confidence(self.alpha)} bands for all together"
        )
        draw_comparison(path, title, self.regions, self.x, self.y, claims)

    def _main_claims(self) -> list[Segment]:
        """For each pair: the widest claim, and the strongest if that is clearly stronger."""
        by_pair: dict[tuple[Any, Any], list[Segment]] = {}
        for claim in self.regions.segments:
            by_pair.setdefault((claim.arm, claim.over), []).append(claim)
        widest = [claims[0] for claims in by_pair.values()]
        strongest = [max(claims, key=lambda claim: claim.at_least) for claims in by_pair.values()]
        pairs = zip(widest, strongest, strict=True)
        return widest + [strong for wide, strong in pairs if strong.at_least > 1.25 * wide.at_least]

    def _print_what_is_allowed(self) -> None:
        output.say(
            f"No difference in the {self.measure} is proved, overall or in a segment of "
            f"{self.x.name}. That does not show that the arms are equal. The data still allow that:"
        )
        bounds = self.regions._compared("segments").overall()
        for (a, b), bound in sorted(bounds.items(), key=lambda item: item[1])[:_MOST_SENTENCES]:
            most = f"up to {self.y.unit.show(-bound, UP)}" if np.isfinite(bound) else "any amount"
            output.say(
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
        return f", and by at least {self._amount(lead)} in half of those rows" if lead > 0 else ""

    def _amount(self, bound: float) -> str:
        return self.y.unit.show(bound, DOWN, 2 if abs(bound) < 1 else 3)

    def _print_table(self) -> None:
        places = np.unique(np.quantile(self.x.values, [0.25, 0.5, 0.75], method="inverted_cdf"))
        output.say(f"The {self.measure}, with its band, at the quartiles of {self.x.name}:")
        output.print_table(
            ["arm", "rows", *(f"at {self.x.unit.show(place, digits=4)}" for place in places)],
            [
                [name, f"{self.masks[name].sum():,}", *(self._estimate(band, x) for x in places)]
                for name, band in self.regions.bands.items()
            ],
        )

    def _estimate(self, band: Band, x: float) -> str:
        show = self.y.unit.show
        return f"{show(band.fit(x))} [{show(band.lower(x), DOWN)}, {show(band.upper(x), UP)}]"
