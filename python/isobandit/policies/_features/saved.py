"""The saved form of what `FeaturePolicy` knows."""

from __future__ import annotations

from typing import Any

import numpy as np

from isobandit._data.features import Layout, as_feature_table
from isobandit._support.inputs import as_finite_column
from isobandit.policies._driver.saved.state import Arrays, State
from isobandit.policies._features.history import History
from isobandit.policies._features.learner import FeatureKnowledge
from isobandit.policies._features.model import Model


def pack(known: FeatureKnowledge, names: tuple[str, ...] | None) -> State:
    arrays: Arrays = {f"history/{name}": rows for name, rows in known.history._asdict().items()}
    arrays["relevance"] = known.relevance
    numbers: dict[str, dict[str, Any]] = {}
    for part, arguments in vars(known.model).items():
        numbers[part] = {k: v for k, v in arguments.items() if not isinstance(v, np.ndarray)}
        arrays |= {f"{part}/{k}": v for k, v in arguments.items() if k not in numbers[part]}
    return {"names": names, "model": numbers}, arrays


def unpack(state: State, arms: int) -> FeatureKnowledge:
    header, arrays = state
    parts = {part: dict(numbers) for part, numbers in header["model"].items()}
    for member, array in arrays.items():
        part, _, name = member.partition("/")
        if part in parts:
            parts[part][name] = array
    history = History(
        arrays["history/features"],
        as_finite_column("rewards", arrays["history/rewards"]),
        arrays["history/arms"].astype(np.intp),
    )
    known = FeatureKnowledge(
        history, Model(**parts), as_finite_column("relevance", arrays["relevance"])
    )
    if (
        {len(column) for column in history} != {history.arms.size}
        or not np.isin(history.arms, range(arms)).all()
        or known.everyone.size != arms
    ):
        raise ValueError("the rows and the model do not fit the arms")
    if history.arms.size:
        Layout(known.relevance.size).require("history", as_feature_table("x", history.features)[1])
    return known


def unpack_names(state: State) -> tuple[str, ...] | None:
    names = state[0]["names"]
    return None if names is None else tuple(names)
