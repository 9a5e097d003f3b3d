"""The saved form of `EpochElimination`."""

from __future__ import annotations

import math
from typing import Any

from isobandit._data.objective import Objective
from isobandit._isotonic.methods import (
    BlockBand,
    GrowthBand,
    MeanBand,
    Method,
    RangeBand,
    SignBand,
)
from isobandit._support.inputs import as_count
from isobandit.policies._driver.saved import knowledge
from isobandit.policies._driver.saved.state import State
from isobandit.policies._epochs.algorithm import Epoch, EpochLearner

_METHODS: dict[str, type[Method]] = {
    "sign": SignBand,
    "block": BlockBand,
    "growth": GrowthBand,
    "mean": MeanBand,
    "range": RangeBand,
}


def pack_settings(learner: EpochLearner, objective: Objective) -> dict[str, Any]:
    name = next(name for name, kind in _METHODS.items() if isinstance(learner.method, kind))
    return objective.settings() | {
        "horizon": learner.horizon,
        "method": [name, dict(vars(learner.method))],
        "alpha": learner.alpha,
        "bounds": [bound if math.isfinite(bound) else None for bound in learner.bounds],
    }


def unpack_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The constructor's arguments."""
    name, constants = settings["method"]
    return settings | {"method": _METHODS[name](**constants)}


def pack(epoch: Epoch) -> State:
    header, arrays = knowledge.pack(epoch)
    return header | {"progress": {"epoch_length": epoch.length}}, arrays


def unpack(state: State, objective: Objective) -> Epoch:
    header, _ = state
    known = knowledge.unpack(state, objective)
    length = as_count("epoch_length", header["progress"]["epoch_length"])
    return Epoch(known.rows, known.regions, known.table, length)
