"""The saved form of `EpochElimination`.

If its method is a function, the state serves only pickles. It then holds that function and its
bands as they are.
"""

from __future__ import annotations

import math
from dataclasses import replace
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
from isobandit._regions.regions import Regions
from isobandit._support.inputs import as_count
from isobandit.policies._driver.saved import knowledge
from isobandit.policies._driver.saved.state import State
from isobandit.policies._epochs.algorithm import Epoch, EpochLearner
from isobandit.policies._epochs.bands import FunctionBands

_METHODS: dict[str, type[Method]] = {
    "sign": SignBand,
    "block": BlockBand,
    "growth": GrowthBand,
    "mean": MeanBand,
    "range": RangeBand,
}


def pack_settings(learner: EpochLearner, objective: Objective) -> dict[str, Any]:
    bands = learner.bands
    return objective.settings() | {
        "horizon": learner.horizon,
        "method": bands.method if isinstance(bands, FunctionBands) else _pack_method(bands.method),
        "alpha": bands.alpha,
        "bounds": [bound if math.isfinite(bound) else None for bound in bands.bounds],
    }


def _pack_method(method: Method) -> list[Any]:
    name = next(name for name, kind in _METHODS.items() if isinstance(method, kind))
    return [name, dict(vars(method))]


def unpack_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The constructor's arguments."""
    if callable(settings["method"]):
        return settings
    name, constants = settings["method"]
    return settings | {"method": _METHODS[name](**constants)}


def pack(learner: EpochLearner, epoch: Epoch) -> State:
    progress: dict[str, Any] = {"epoch_length": epoch.length}
    if isinstance(learner.bands, FunctionBands):
        progress["bands"] = dict(epoch.regions.bands)
        epoch = replace(epoch, regions=Regions(epoch.regions._candidates, bands={}))
    header, arrays = knowledge.pack(epoch)
    return header | {"progress": progress}, arrays


def unpack(state: State, objective: Objective) -> Epoch:
    header, _ = state
    known = knowledge.unpack(state, objective)
    regions = known.regions
    if callable(header["settings"]["method"]):
        regions = Regions(regions._candidates, header["progress"]["bands"])
    length = as_count("epoch_length", header["progress"]["epoch_length"])
    return Epoch(known.rows, regions, known.table, length)
