"""Signs that the data break an assumption, or cannot answer the question."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from isobandit._curves.intervals import abridged
from isobandit._data.objective import Arm, Objective
from isobandit._isotonic.band import Band
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_FEW_VALUES = 10
_ENOUGH_ROWS = 200
_SAMPLED = 1000


def diagnose(
    objective: Objective, bands: Mapping[Arm, Band], rewards: Sequence[Floats]
) -> Iterator[Concern]:
    for arm, increasing in zip(objective.arms, objective.increasing, strict=True):
        if arm in bands and (crossing := bands[arm].crossing):
            message = (
                f"the band of arm {arm!r} crosses on {abridged(crossing, 3)}: its curve is not "
                f"{'increasing' if increasing else 'decreasing'}, or it drifts, so no certificate "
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


def too_tied(columns: Sequence[Floats], tau: float, least_rows: int = _ENOUGH_ROWS) -> str | None:
    """Why the `tau`-quantiles of these columns say little, if they do."""
    if sum(column.size for column in columns) < least_rows:
        return None
    samples = [np.sort(column[:: column.size // _SAMPLED + 1]) for column in columns if column.size]
    quantiles = [sample[min(int(tau * sample.size), sample.size - 1)] for sample in samples]
    if np.unique(np.concatenate(samples)).size <= _FEW_VALUES:
        values = np.unique(np.concatenate(columns)).size
        are_equal = len(set(quantiles)) == 1 < len(quantiles)
        is_binary = all(np.unique(sample).size == 2 for sample in samples)
        if values <= 2 or is_binary or (values <= _FEW_VALUES and are_equal):
            return f"take only {values} distinct value{'s' * (values > 1)}"
    shares = [np.mean(sample == q) for sample, q in zip(samples, quantiles, strict=True)]
    if min(shares) > 0.5 and len(set(quantiles)) == 1:
        return f"are mostly {quantiles[0] + 0.0:.6g}"
    return None
