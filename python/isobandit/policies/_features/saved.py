"""The saved form of what `FeaturePolicy` knows. See docs/file-format.md."""

from __future__ import annotations

from typing import Any

import numpy as np

from isobandit._data.layout import NUMBERS, TEXT, UNSEEN, Layout
from isobandit._support.inputs import Floats, as_count, as_finite, as_finite_column
from isobandit.policies._driver.saved.state import NEWEST, Arrays, State, count
from isobandit.policies._features.deciding import Exploration, Habits
from isobandit.policies._features.evidence import Support
from isobandit.policies._features.fitting import Hints
from isobandit.policies._features.history import History
from isobandit.policies._features.knowledge import Beliefs, FeatureKnowledge, Memory
from isobandit.policies._features.learner import FeatureLearner, Now
from isobandit.policies._features.saved_model import pack_model, unpack_model
from isobandit.policies._healing.appraisal import Past
from isobandit.policies._healing.level.saved import pack_level, unpack_level
from isobandit.policies._healing.level.watch import Watch

_FIRST_WITH_THIS_MODEL = 5  # Of the formats. Earlier ones hold another, so their rows are refitted.
_KINDS = {NUMBERS: "numbers", UNSEEN: "unseen", TEXT: "text"}
_TIMES = ("since", "settled", "announced", "fitted")  # The fields of `Past` but its level.


def pack(known: FeatureKnowledge, layout: Layout) -> State:
    memory = known.memory
    link, arrays = pack_level(memory.past.level)
    arrays |= {f"history/{name}": rows for name, rows in known.history._asdict().items()}
    header: dict[str, Any] = {
        "version": NEWEST,
        "names": layout.names,
        "kinds": [_KINDS[kind] for kind in layout.kinds],
        "progress": {
            **{name: getattr(memory.past, name) for name in _TIMES},
            **memory.watch._asdict(),
            "link": link,
            "starts": list(memory.starts),
            "trusted": known.counts.tolist(),
            "refit_at": memory.refit_at,
        },
    }
    if known.beliefs is None or memory.hints is None:
        return header, arrays

    header["model"], model_arrays = pack_model(known.beliefs.model)
    header["exploration"] = known.beliefs.exploration._asdict()
    arrays["retries"] = header["exploration"].pop("retries")
    arrays["habits"] = np.array(known.beliefs.habits)
    arrays["relevance"] = memory.hints.relevance
    arrays |= {f"support/{name}": logs for name, logs in memory.hints.support._asdict().items()}
    return header, arrays | model_arrays


def unpack_layout(state: State) -> Layout:
    header, arrays = state
    names = None if header["names"] is None else tuple(header["names"])
    if header["version"] >= _FIRST_WITH_THIS_MODEL:
        codes = {name: kind for kind, name in _KINDS.items()}
        return Layout(len(header["kinds"]), names, bytes(codes[name] for name in header["kinds"]))
    width = arrays["inbox"].shape[1] - 2
    return Layout(width, names, bytes([NUMBERS]) * width)


def unpack(state: State, now: Now, learner: FeatureLearner) -> FeatureKnowledge:
    header, arrays = state
    arms = len(now.objective.arms)
    history = _unpack_history(state, now, learner.columns.layout)
    if not history.size:
        return FeatureKnowledge.blank(arms)
    if header["version"] < _FIRST_WITH_THIS_MODEL:
        return learner.refit(now).adopting(history)

    fields = header["progress"]
    model = unpack_model(header["model"], arrays, learner.columns.layout.width, arms)
    support = Support._make(_finite(arrays, f"support/{name}") for name in Support._fields)
    memory = Memory(
        Past(
            level=unpack_level(fields["link"], arrays, now.learnt),
            **{name: count(fields, name) for name in _TIMES},
        ),
        Watch._make(count(fields, name) for name in Watch._fields),
        starts=tuple(as_count("starts", fields["starts"][arm], least=0) for arm in range(arms)),
        hints=Hints(_finite(arrays, "relevance"), model.noise, support),
        refit_at=count(fields, "refit_at"),
    )
    habits = Habits._make(_finite(arrays, "habits").reshape(len(Habits._fields), arms))
    beliefs = Beliefs(model, _unpack_exploration(state), habits)
    counts = as_finite_column("trusted", fields["trusted"]).reshape(arms)
    return FeatureKnowledge(history, memory, counts, beliefs)


def _unpack_history(state: State, now: Now, layout: Layout) -> History:
    header, arrays = state
    rewards = _finite(arrays, "history/rewards")
    if header["version"] >= _FIRST_WITH_THIS_MODEL:
        times = _finite(arrays, "history/times")
    else:
        times = now.learnt - np.arange(rewards.size, dtype=np.float64)[::-1]
    features = arrays["history/features"].astype(np.float64)
    history = History(features, rewards, arrays["history/arms"].astype(np.intp), times)
    if {len(column) for column in history} != {history.size}:
        raise ValueError("the rows have columns of different lengths")
    if not np.isin(history.arms, range(len(now.objective.arms))).all():
        raise ValueError("a row names an arm that there is not")
    if np.any(np.diff(times, prepend=0, append=now.learnt + 1) < 1):
        raise ValueError("the rows' times are not rising numbers of observations")
    widths = {*features.shape[1:], arrays["inbox"].shape[1] - 2}
    if history.size and (widths != {layout.width} or np.isinf(features).any()):
        raise ValueError("the rows do not hold the policy's features")
    return history


def _unpack_exploration(state: State) -> Exploration:
    header, arrays = state
    fields = dict(header["exploration"])
    is_floor_fixed = bool(fields.pop("is_floor_fixed"))
    numbers = {name: as_finite(name, value) for name, value in fields.items()}
    return Exploration(is_floor_fixed=is_floor_fixed, retries=_finite(arrays, "retries"), **numbers)


def _finite(arrays: Arrays, name: str) -> Floats:
    return as_finite_column(name, arrays[name].ravel())
