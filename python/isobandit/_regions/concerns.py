"""Signs that the data break an assumption, or cannot answer the question."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from isobandit._checks.ties import tied_rewards
from isobandit._curves.intervals import Places
from isobandit._data.objective import Arm, Objective
from isobandit._isotonic.band import Band
from isobandit._isotonic.shapes.base import direction_name
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern
from isobandit._support.wording import Wording


def concerns_of_arms(
    objective: Objective, bands: Mapping[Arm, Band], rewards: Sequence[Floats]
) -> Iterator[Concern]:
    for arm, increasing in zip(objective.arms, objective.increasing, strict=True):
        if arm in bands and (crossing := bands[arm].crossing):
            message = Wording(
                "the band of arm {arm!r} crosses on {places}: its curve is not {direction}, or it "
                "drifts, so no certificate can be trusted; does it run in the other direction?",
                arm=arm,
                places=Places(crossing, most=3),
                direction=direction_name(increasing),
            )
            yield Concern("arm-direction", message, arm)
    yield from tied_rewards(rewards, objective.target)
