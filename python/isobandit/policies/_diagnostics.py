"""Signs that the data break an assumption, or cannot answer the question."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from isobandit._inputs import Floats
from isobandit._intervals import abridged
from isobandit.policies._objective import Objective
from isobandit.policies._regions import Regions

_FEW_VALUES = 10
_ENOUGH_ROWS = 200


def diagnose(objective: Objective, regions: Regions, rewards: Sequence[Floats]) -> dict[str, str]:
    """Messages for the user, under keys that let a policy give each one once."""
    messages = {}
    for index, arm in enumerate(objective.arms):
        if arm in regions.bands and (crossing := regions.bands[arm].crossing):
            direction = "increasing" if objective.increasing[index] else "decreasing"
            messages[f"crossing {index}"] = (
                f"the band of arm {arm!r} crosses on {abridged(crossing, 3)}: its curve is not "
                f"{direction}, or it drifts, so no certificate can be trusted; "
                "does it run in the other direction?"
            )
    if values := _few_values(rewards):
        fits = [band.fit(_inner_points(regions)) for band in regions.bands.values()]
        if len(fits) > 1 and np.mean(np.min(fits, axis=0) == np.max(fits, axis=0)) >= 0.5:
            messages["few values"] = (
                f"the rewards take only {values} distinct value{'s' * (values > 1)}, and the arms' "
                f"{objective.tau:g}-quantiles are mostly equal: a quantile cannot tell such arms "
                "apart; for clicks and other counts, compare means instead"
            )
    return messages


def _few_values(rewards: Sequence[Floats]) -> int | None:
    if sum(column.size for column in rewards) < _ENOUGH_ROWS:
        return None
    if np.unique(np.concatenate([column[:50] for column in rewards])).size > _FEW_VALUES:
        return None
    count = np.unique(np.concatenate(rewards)).size
    return count if count <= _FEW_VALUES else None


def _inner_points(regions: Regions) -> Floats:
    ends = [end for band in regions.bands.values() for end in band._span]
    share = np.linspace(0.05, 0.95, 19)
    return (1 - share) * min(ends) + share * max(ends)
