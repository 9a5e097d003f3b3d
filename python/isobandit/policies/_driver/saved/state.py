"""A policy's state as plain data: a JSON header and named arrays. See docs/file-format.md.

Files and pickles both hold this. Released versions must stay readable: a change of layout raises
the version, and adds a step to `migrated`.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from isobandit._data.objective import REMOVED, Arm, Objective
from isobandit._support.inputs import as_count, as_finite_column
from isobandit._support.warnings import Code
from isobandit.policies._driver.inbox import Arrivals, Inbox
from isobandit.policies._driver.snapshot import Known, Snapshot

Arrays: TypeAlias = dict[str, NDArray[Any]]
State: TypeAlias = tuple[dict[str, Any], Arrays]

VERSION = 4
NEWEST = 5  # It changed only `FeaturePolicy`. Others write `VERSION`, which older releases open.
_WARNING_NAMES = {"arm-direction": "crossing", "ties": "few values"}  # Others go by their code.


class NewerFormatError(ValueError):
    pass


def checked_header(state: State) -> dict[str, Any]:
    header = state[0]
    if count(header, "version") > NEWEST:
        raise NewerFormatError(
            f"the policy was saved by a newer isobandit, in format {header['version']}; "
            f"this release reads formats up to {NEWEST}, so upgrade it"
        )
    return header


def migrated(state: State) -> State:
    """With every common member of today's format. Each policy upgrades its own `progress`."""
    header = checked_header(state)
    arrays = state[1]
    if header["version"] == 1:
        # Format 1 does not say if it was seeded. Taking it as not keeps forked workers apart.
        return header | {"seeded": False, "removed": []}, arrays | {"inbox": np.empty((0, 3))}
    return state


def pack(now: Snapshot[Any], waiting: Arrivals) -> State:
    """What the runtime holds: all of a snapshot but its objective and knowledge, and the inbox."""
    return {
        "version": VERSION,
        "observations": now.learnt + waiting.rewards.size,
        "due": now.due,
        "removed": sorted(now.removed, key=repr),
        "warned": sorted(_warning_key(code, arm, now.objective) for code, arm in now.warned),
    }, {"inbox": waiting.as_table()}


def unpack(state: State, blank: Snapshot[Known]) -> tuple[Snapshot[Known], Inbox]:
    """Undoes `pack`, given the snapshot of a new policy with the same settings."""
    header, arrays = state
    table = arrays["inbox"].astype(np.float64)
    as_finite_column("inbox", table[:, -2:].ravel())
    if not np.isin(table[:, -1], range(REMOVED, len(blank.slots))).all():
        raise ValueError("the inbox names an arm that there is not")
    learnt = as_count("observations", count(header, "observations") - len(table), least=0)
    inbox = Inbox(width=table.shape[1] - 2, gone=learnt)
    inbox.buffer.extend(table.tobytes())
    return replace(
        blank,
        due=count(header, "due"),
        learnt=learnt,
        removed=frozenset(header["removed"]),
        warned=frozenset(_parse_warning(key, blank.objective) for key in header["warned"]),
    ), inbox


def count(fields: Mapping[str, Any], name: str) -> int:
    return as_count(name, fields[name], least=0)


def _warning_key(code: Code, arm: Arm | None, objective: Objective) -> str:
    name = _WARNING_NAMES.get(code, code)
    return name if arm is None else f"{name} {objective.index(arm)}"


def _parse_warning(key: str, objective: Objective) -> tuple[Code, Arm | None]:
    name, _, index = key.rpartition(" ")
    arm = objective.arms[int(index)] if index.isdigit() else None
    if arm is None:
        name = key
    codes = {saved: code for code, saved in _WARNING_NAMES.items()}
    return cast("Code", codes.get(name, name)), arm
