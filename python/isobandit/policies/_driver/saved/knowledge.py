"""The saved form of what every policy on one context knows: rows, regions and a table."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Objective
from isobandit._data.rows import Rows
from isobandit._isotonic.band import Band, band_from_parts
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats, as_finite_column
from isobandit.policies._driver.cells import Cells
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._driver.saved.state import Arrays, State
from isobandit.policies._driver.table import DecisionTable

_CURVES = ("fit", "lower", "upper")


def pack(known: Knowledge) -> State:
    arrays: Arrays = {
        "table/edges": known.table.cells.edges,
        "table/probabilities": known.table.probabilities,
        "table/certified": known.table.certified,
    }
    bands = []
    for index, (arm, rows) in enumerate(zip(known.regions.arms, known.rows, strict=True)):
        arrays[f"{index}/contexts"] = rows.contexts
        arrays[f"{index}/rewards"] = rows.rewards
        if rows.is_timed:
            arrays[f"{index}/times"] = rows.times
        arrays[f"{index}/candidate"] = pack_set(known.regions._candidates[arm])
        band = known.regions.bands.get(arm)
        bands.append(None if band is None else _pack_band(band, index, arrays))
    return {"bands": bands}, arrays


def unpack(state: State, objective: Objective) -> Knowledge:
    header, arrays = state
    inbox = arrays["inbox"]
    if inbox.shape[1] != 3 or not np.isfinite(inbox).all():
        raise ValueError("the inbox must hold one finite context in each row")
    rows = []
    candidates = {}
    bands = {}
    for index, arm in enumerate(objective.arms):
        rows.append(_unpack_rows(arrays, index, objective))
        candidates[arm] = unpack_set(arrays[f"{index}/candidate"])
        if header["bands"][index] is not None:
            bands[arm] = _unpack_band(header["bands"][index], index, arrays)
    return Knowledge(tuple(rows), Regions(candidates, bands), _unpack_table(arrays, len(rows)))


def pack_set(where: IntervalSet) -> Floats:
    return np.array([*where], float).reshape(-1, 4)


def unpack_set(parts: Floats) -> IntervalSet:
    return IntervalSet(Interval(a, b, bool(has_a), bool(has_b)) for a, b, has_a, has_b in parts)


def _unpack_rows(arrays: Arrays, index: int, objective: Objective) -> Rows:
    is_timed = f"{index}/times" in arrays
    names = ["contexts", "rewards", "times"] if is_timed else ["contexts", "rewards"]
    columns = [as_finite_column(name, arrays[f"{index}/{name}"]) for name in names]
    if len({column.size for column in columns}) > 1:
        raise ValueError(f"arm {objective.arms[index]!r} has columns of unequal lengths")
    objective.target.require_in_range("rewards", columns[1])
    return Rows.empty(is_timed).merged(np.array(columns), objective.increasing[index])


def _pack_band(band: Band, index: int, arrays: Arrays) -> dict[str, Any]:
    sides = []
    for name in _CURVES:
        curve: StepFunction = getattr(band, name)
        arrays[f"{index}/{name}/knots"] = curve.knots
        arrays[f"{index}/{name}/values"] = curve.values
        sides.append(curve.right_continuous)
    return {"right_continuous": sides, "guaranteed": band._has_level, "span": list(band._span)}


def _unpack_band(fields: Mapping[str, Any], index: int, arrays: Arrays) -> Band:
    fit, lower, upper = (
        StepFunction(arrays[f"{index}/{name}/knots"], arrays[f"{index}/{name}/values"], side)
        for name, side in zip(_CURVES, fields["right_continuous"], strict=True)
    )
    least, greatest = map(float, fields["span"])
    return band_from_parts(fit, lower, upper, fields["guaranteed"], (least, greatest))


def _unpack_table(arrays: Arrays, arms: int) -> DecisionTable:
    edges = as_finite_column("edges", arrays["table/edges"])
    probabilities = arrays["table/probabilities"].astype(np.float64)
    certified = arrays["table/certified"].astype(np.bool_)
    if (
        (probabilities.shape, certified.shape) != ((edges.size + 1, arms), (edges.size + 1,))
        or np.any(edges[1:] <= edges[:-1])
        or not (np.all(probabilities >= 0) and np.allclose(probabilities.sum(axis=1), 1))
    ):
        raise ValueError("the decision table is not one of probabilities")
    return DecisionTable(Cells(edges), probabilities, certified)
