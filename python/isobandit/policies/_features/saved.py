"""The saved form of what `FeaturePolicy` knows."""

from __future__ import annotations

from typing import Any

import numpy as np

from isobandit._data.features import Layout, as_feature_table
from isobandit._support.inputs import as_finite_column
from isobandit.policies._driver.saved.state import Arrays, State
from isobandit.policies._features.history import History
from isobandit.policies._features.learner import FeatureKnowledge
from isobandit.policies._features.model import (
    Coordinates,
    CostModel,
    Exploration,
    JobSizes,
    Landmarks,
    Model,
)

# Each part of a `Model`, in order, under the name that it has in a file.
_PARTS: dict[str, Any] = {
    "coordinates": Coordinates,
    "landmarks": Landmarks,
    "costs": CostModel,
    "stakes": JobSizes,
    "temperament": Exploration,
}


def pack(known: FeatureKnowledge, names: tuple[str, ...] | None) -> State:
    arrays: Arrays = {f"history/{name}": rows for name, rows in known.history._asdict().items()}
    arrays["relevance"] = known.relevance
    numbers: dict[str, dict[str, Any]] = {name: {} for name in _PARTS}
    parts: tuple[Any, ...] = known.model
    for name, part in zip(_PARTS, parts, strict=True):
        for field, value in part._asdict().items():
            if isinstance(value, np.ndarray):
                arrays[f"{name}/{field}"] = value
            else:
                numbers[name][field] = value
    return {"names": names, "model": numbers}, arrays


def unpack(state: State, arms: int) -> FeatureKnowledge:
    _, arrays = state
    history = History(
        arrays["history/features"],
        as_finite_column("rewards", arrays["history/rewards"]),
        arrays["history/arms"].astype(np.intp),
    )
    model = Model._make(_unpack_part(state, name) for name in _PARTS)
    known = FeatureKnowledge(history, model, as_finite_column("relevance", arrays["relevance"]))
    if (
        {len(column) for column in history} != {history.arms.size}
        or not np.isin(history.arms, range(arms)).all()
        or known.everyone.size != arms
    ):
        raise ValueError("the rows and the model do not fit the arms")
    if history.arms.size:
        Layout(known.relevance.size).require("history", as_feature_table("x", history.features)[1])
    return known


def _unpack_part(state: State, name: str) -> Any:
    header, arrays = state
    kind = _PARTS[name]
    numbers = header["model"][name]
    return kind._make(
        numbers[field] if field in numbers else arrays[f"{name}/{field}"] for field in kind._fields
    )


def unpack_names(state: State) -> tuple[str, ...] | None:
    names = state[0]["names"]
    return None if names is None else tuple(names)
