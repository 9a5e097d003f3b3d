"""A policy's state as plain data: a JSON header and named arrays. See docs/file-format.md.

Files and pickles both hold this. Released versions must stay readable: a change of layout raises
`VERSION` and adds a migration to `checked_header`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from isobandit._bands import Band, band_from_parts
from isobandit._inputs import Floats, as_count, as_finite_column
from isobandit._intervals import Interval, IntervalSet
from isobandit._steps import StepFunction
from isobandit.policies._objective import Arm
from isobandit.policies._regions import Regions
from isobandit.policies._table import DecisionTable

Arrays: TypeAlias = dict[str, NDArray[Any]]
State: TypeAlias = tuple[dict[str, Any], Arrays]

VERSION = 1
_CURVES = ("fit", "lower", "upper")


class NewerFormatError(ValueError):
    pass


def pack(
    header: dict[str, Any],
    logs: Sequence[tuple[Floats, Floats]],
    regions: Regions,
    table: DecisionTable,
) -> State:
    arrays: Arrays = {
        "table/edges": table.edges,
        "table/probabilities": table.probabilities,
        "table/certified": table.certified,
    }
    bands = []
    for index, arm in enumerate(regions.arms):
        arrays[f"{index}/contexts"], arrays[f"{index}/rewards"] = logs[index]
        arrays[f"{index}/candidate"] = np.array([*regions._candidates[arm]], float).reshape(-1, 4)
        bands.append(
            _pack_band(regions.bands[arm], index, arrays) if arm in regions.bands else None
        )
    return {"version": VERSION, **header, "bands": bands}, arrays


def checked_header(state: State) -> dict[str, Any]:
    header = state[0]
    if count(header, "version") > VERSION:
        raise NewerFormatError(
            f"the policy was saved by a newer isobandit, in format {header['version']}; "
            f"this release reads formats up to {VERSION}, so upgrade it"
        )
    return header


def unpack(
    state: State, arms: Sequence[Arm]
) -> tuple[list[tuple[Floats, Floats]], Regions, DecisionTable]:
    header, arrays = state
    logs, candidates, bands = [], {}, {}
    for index, arm in enumerate(arms):
        xs = as_finite_column("contexts", arrays[f"{index}/contexts"])
        rewards = as_finite_column("rewards", arrays[f"{index}/rewards"])
        if xs.size != rewards.size:
            raise ValueError(f"arm {arm!r} has {xs.size} contexts and {rewards.size} rewards")
        logs.append((xs, rewards))
        candidates[arm] = IntervalSet(
            Interval(lower, upper, bool(lower_closed), bool(upper_closed))
            for lower, upper, lower_closed, upper_closed in arrays[f"{index}/candidate"]
        )
        if header["bands"][index] is not None:
            bands[arm] = _unpack_band(header["bands"][index], index, arrays)
    return logs, Regions(candidates, bands), _unpack_table(arrays, len(arms))


def count(fields: Mapping[str, Any], name: str) -> int:
    return as_count(name, fields[name], least=0)


def _pack_band(band: Band, index: int, arrays: Arrays) -> dict[str, Any]:
    sides = []
    for name in _CURVES:
        curve: StepFunction = getattr(band, name)
        arrays[f"{index}/{name}/knots"] = curve.knots
        arrays[f"{index}/{name}/values"] = curve.values
        sides.append(curve.right_continuous)
    return {"right_continuous": sides, "guaranteed": band.guaranteed, "span": list(band._span)}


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
    return DecisionTable(edges, probabilities, certified)
