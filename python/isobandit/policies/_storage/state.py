"""A policy's state as plain data: a JSON header and named arrays. See docs/file-format.md.

Files and pickles both hold this. Released versions must stay readable: a change of layout raises
`VERSION` and adds a step to `migrated`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from isobandit._bands import Band, band_from_parts
from isobandit._inputs import Floats, as_count, as_finite_column
from isobandit._intervals import Interval, IntervalSet
from isobandit._steps import StepFunction
from isobandit.policies._choosing.table import DecisionTable
from isobandit.policies._objective import REMOVED, Objective
from isobandit.policies._regions import Regions
from isobandit.policies._storage.rows import Rows, unpack_rows
from isobandit.policies._storage.snapshot import Snapshot

Arrays: TypeAlias = dict[str, NDArray[Any]]
State: TypeAlias = tuple[dict[str, Any], Arrays]

VERSION = 2
_CURVES = ("fit", "lower", "upper")


class NewerFormatError(ValueError):
    pass


def checked_header(state: State) -> dict[str, Any]:
    header = state[0]
    if count(header, "version") > VERSION:
        raise NewerFormatError(
            f"the policy was saved by a newer isobandit, in format {header['version']}; "
            f"this release reads formats up to {VERSION}, so upgrade it"
        )
    return header


def migrated(state: State) -> State:
    """With every common member of today's format. Each policy upgrades its own `progress`."""
    header, arrays = checked_header(state), state[1]
    if header["version"] == 1:
        # Format 1 does not say if it was seeded. Taking it as not keeps forked workers apart.
        return header | {"seeded": False, "removed": []}, arrays | {"inbox": np.empty((0, 3))}
    return state


def pack(now: Snapshot[Any]) -> State:
    """All of a snapshot but its objective and progress. Only the inbox needs copying."""
    inbox = unpack_rows(now.inbox[:])
    arrays: Arrays = {
        "table/edges": now.table.edges,
        "table/probabilities": now.table.probabilities,
        "table/certified": now.table.certified,
        "inbox": inbox,
    }
    bands = []
    for index, (arm, rows) in enumerate(zip(now.objective.arms, now.rows, strict=True)):
        arrays[f"{index}/contexts"], arrays[f"{index}/rewards"] = rows.contexts, rows.rewards
        if rows.weights is not None:
            arrays[f"{index}/weights"] = rows.weights
        arrays[f"{index}/candidate"] = pack_set(now.regions._candidates[arm])
        band = now.regions.bands.get(arm)
        bands.append(None if band is None else _pack_band(band, index, arrays))
    return {
        "version": VERSION,
        "observations": now.learnt + len(inbox),
        "due": now.due,
        "removed": sorted(now.removed, key=repr),
        "warned": sorted(now.warned),
        "bands": bands,
    }, arrays


def unpack(state: State, objective: Objective) -> Snapshot[None]:
    header, arrays = state
    rows, candidates, bands = [], {}, {}
    for index, arm in enumerate(objective.arms):
        rows.append(_unpack_rows(arrays, index, objective))
        candidates[arm] = unpack_set(arrays[f"{index}/candidate"])
        if header["bands"][index] is not None:
            bands[arm] = _unpack_band(header["bands"][index], index, arrays)
    inbox = as_finite_column("inbox", arrays["inbox"].ravel()).reshape(-1, 3)
    if not np.isin(inbox[:, 2], range(REMOVED, len(rows))).all():
        raise ValueError("the inbox names an arm that there is not")
    return Snapshot(
        objective,
        tuple(rows),
        Regions(candidates, bands),
        _unpack_table(arrays, len(rows)),
        progress=None,
        due=count(header, "due"),
        learnt=as_count("observations", count(header, "observations") - len(inbox), least=0),
        removed=frozenset(header["removed"]),
        warned=frozenset(header["warned"]),
        inbox=bytearray(inbox.tobytes()),
    )


def pack_set(where: IntervalSet) -> Floats:
    return np.array([*where], float).reshape(-1, 4)


def unpack_set(parts: Floats) -> IntervalSet:
    return IntervalSet(Interval(a, b, bool(has_a), bool(has_b)) for a, b, has_a, has_b in parts)


def count(fields: Mapping[str, Any], name: str) -> int:
    return as_count(name, fields[name], least=0)


def _unpack_rows(arrays: Arrays, index: int, objective: Objective) -> Rows:
    names = ["contexts", "rewards", *["weights"] * (f"{index}/weights" in arrays)]
    columns = [as_finite_column(name, arrays[f"{index}/{name}"]) for name in names]
    if len({column.size for column in columns}) > 1:
        raise ValueError(f"arm {objective.arms[index]!r} has columns of unequal lengths")
    objective.require_in_range("rewards", columns[1])
    return Rows.empty(len(columns) > 2).merged(np.array(columns), objective.increasing[index])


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
