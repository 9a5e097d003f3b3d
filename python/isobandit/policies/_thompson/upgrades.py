"""What `IsotonicThompson` lacked in formats 1 to 3, filled in."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.saved.state import State

# With a longer half-life, neighbouring rows' weights are too close to tell their times apart.
_LONGEST_HALF_LIFE = 1e10


def upgraded(state: State, learnt: int) -> State:
    version = state[0]["version"]
    if version < 3:
        state = _with_times(state, learnt)
    return _with_still_level(state) if version < 4 else state


def _with_still_level(state: State) -> State:
    header, arrays = state
    progress = header["progress"]
    times = ("level_moved_at", "level_fell_at", "fitted_at", "warned_at", "settled", "least_wait")
    added = dict.fromkeys(times, 0) | {"link": None, "starts": [0] * len(progress["trusted"])}
    return header | {"progress": progress | added}, arrays


def _with_times(state: State, learnt: int) -> State:
    header = state[0]
    arrays = dict(state[1])
    half_life = header["settings"].get("half_life")
    arms = range(len(header["settings"]["arms"]))
    contexts = [arrays[f"{arm}/contexts"] for arm in arms]
    trusted = []
    for arm in arms:
        weights = np.ones(contexts[arm].size) if half_life is None else arrays[f"{arm}/weights"]
        arrays[f"{arm}/times"] = _times(weights, learnt, half_life)
        trusted.append(float(weights.sum()))
    if header["version"] == 2:
        cells = Cells(arrays["beliefs/edges"])
        rows = np.bincount(cells.indices(np.concatenate(contexts)), minlength=len(cells))
        arrays["beliefs/masses"] = rows / max(rows.sum(), 1)
        arrays["beliefs/retries"] = np.zeros_like(arrays["beliefs/leads"])
    unchanged = {"start": 0, "since": 0, "moved_at": 0, "strangers": 0}
    return header | {"progress": header["progress"] | unchanged | {"trusted": trusted}}, arrays


def _times(weights: Floats, learnt: int, half_life: float | None) -> Floats:
    """Rows count as one moment, unless their weights say how old they are."""
    if half_life is None or half_life > _LONGEST_HALF_LIFE:
        return np.full(weights.size, float(learnt))
    if not np.all((weights > 0) & (weights <= 1)):
        raise ValueError("a row's weight is not between 0 and 1")
    return np.asarray(learnt + np.round(half_life * np.log2(weights)))
