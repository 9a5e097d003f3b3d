"""Noticing that values are too tied for a quantile to tell arms apart."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from isobandit._data.target import Target
from isobandit._support.inputs import Floats
from isobandit._support.text import plural
from isobandit._support.warnings import Concern

_FEW_VALUES = 10
_ENOUGH_ROWS = 200
_SAMPLED = 1000


def tied_rewards(by_arm: Iterable[Floats], target: Target) -> Iterator[Concern]:
    if not target.is_mean and (cause := too_tied(list(by_arm), target.tau)):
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
    have_one_quantile = len(set(quantiles)) == 1

    if np.unique(np.concatenate(samples)).size <= _FEW_VALUES:
        values = np.unique(np.concatenate(columns)).size
        are_level = have_one_quantile and len(samples) > 1
        is_each_binary = all(np.unique(sample).size == 2 for sample in samples)
        if values <= 2 or is_each_binary or (values <= _FEW_VALUES and are_level):
            return f"take only {values} distinct {plural('value', values)}"

    if have_one_quantile and all(np.mean(sample == quantiles[0]) > 0.5 for sample in samples):
        return f"are mostly {quantiles[0] + 0.0:.6g}"
    return None
