"""Signs that the data break an assumption, or cannot answer the question."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from isobandit._checks.ties import too_tied
from isobandit._curves.intervals import abridged
from isobandit._data.objective import Arm, Objective
from isobandit._isotonic.band import Band
from isobandit._isotonic.shapes.base import direction_name
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern


def concerns_of_arms(
    objective: Objective, bands: Mapping[Arm, Band], rewards: Sequence[Floats]
) -> Iterator[Concern]:
    for arm, increasing in zip(objective.arms, objective.increasing, strict=True):
        if arm in bands and (crossing := bands[arm].crossing):
            message = (
                f"the band of arm {arm!r} crosses on {abridged(crossing, 3)}: its curve is not "
                f"{direction_name(increasing)}, or it drifts, so no certificate "
                "can be trusted; does it run in the other direction?"
            )
            yield Concern("arm-direction", message, arm)
    target = objective.target
    if not target.is_mean and (cause := too_tied(rewards, target.tau)):
        yield Concern(
            "ties",
            f"the rewards {cause}, so a {target.tau:g}-quantile can hardly tell arms apart; "
            'for clicks, counts and revenue, compare means with target="mean"',
        )
