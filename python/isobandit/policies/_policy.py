"""What the policies share: deciding from a table, taking rewards, and saving."""

from __future__ import annotations

import os
import sys
import threading
import warnings
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from math import isfinite
from typing import Any, ClassVar, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._bands import DataWarning
from isobandit._inputs import Bools, Floats, Indices, as_finite, as_finite_column, read_only
from isobandit._intervals import IntervalSet
from isobandit._random import Seed
from isobandit.policies._certifying.diagnostics import diagnose
from isobandit.policies._choosing.table import DecisionTable
from isobandit.policies._objective import Arm, Objective
from isobandit.policies._regions import Regions
from isobandit.policies._storage import state as saved
from isobandit.policies._storage.rows import ROW_BYTES, Rows, pack_row, pack_rows, unpack_rows
from isobandit.policies._storage.snapshot import Snapshot
from isobandit.policies._stream import Stream

_Self = TypeVar("_Self", bound="Policy")
_LARGEST = sys.float_info.max
_ALIVE: weakref.WeakValueDictionary[int, Policy] = weakref.WeakValueDictionary()


class Decision(NamedTuple):
    """An arm, the probability that it had of being drawn, and whether it is certainly best."""

    arm: Arm
    probability: float
    certified: bool


class Decisions(NamedTuple):
    """The fields of `Decision`, as read-only arrays."""

    arm: NDArray[Any]
    probability: Floats
    certified: Bools


class Table(Protocol):
    """What decisions are read from."""

    def row(self, x: float) -> Floats: ...
    def draw(self, x: float, uniform: float) -> tuple[int, float, bool]: ...
    def draw_many(self, xs: Floats, uniforms: Floats) -> tuple[Indices, Floats, Bools]: ...


class Policy(ABC):
    """The base of both policies, for annotations and `isinstance`. It is not for subclassing.

    Every method may be called from several threads, and `save` from a signal handler too.
    """

    _kind: ClassVar[str]  # The name in saved files.
    _room: list[int]
    _due_bytes: int

    def __init__(self, objective: Objective, progress: Any, due: int, seed: Seed) -> None:
        regions = Regions._undecided(objective.arms)
        rows = (Rows.empty(),) * len(objective.arms)
        self._stream = Stream(seed)
        self._writing = threading.RLock()  # Reentrant, so that no signal handler deadlocks.
        self._is_refitting = False
        self._to_warn: list[str] = []
        self._lowest, self._highest = objective.reward_range or (-_LARGEST, _LARGEST)
        self._adopt(
            Snapshot(objective, rows, regions, DecisionTable.uniform(regions), progress, due)
        )
        _ALIVE[id(self)] = self

    @property
    def arms(self) -> tuple[Arm, ...]:
        return self._now.objective.arms

    @property
    def observations(self) -> int:
        """The number of rewards reported so far."""
        return self._now.observations

    def choose(self, x: float, among: Iterable[Arm] | None = None) -> Decision:
        """Draws an arm for the context `x`. It never refits, and never waits for a refit.

        With `among`, only those arms are eligible: the probability is the chance among them, and
        `certified` says that the arm is proved the best of them. `EpochElimination` takes none.
        """
        if type(x) is not float or not isfinite(x):
            x = as_finite("x", x)
        now = self._now
        table = now.table if among is None else self._table_among(now, among)
        index, probability, certified = table.draw(x, self._stream.uniform())
        return tuple.__new__(Decision, (now.objective.arms[index], probability, certified))

    def choose_many(self, xs: ArrayLike, among: Iterable[Arm] | None = None) -> Decisions:
        """The decisions that `choose` would make for each of `xs` in turn."""
        contexts, now = as_finite_column("xs", xs), self._now
        table = now.table if among is None else self._table_among(now, among)
        indices, chances, certified = table.draw_many(
            contexts, self._stream.uniforms(contexts.size)
        )
        arms = now.objective.labels[indices]
        return Decisions(read_only(arms), read_only(chances), read_only(certified))

    def probabilities(self, x: float, among: Iterable[Arm] | None = None) -> dict[Arm, float]:
        """The probability with which `choose` would now draw each eligible arm at `x`."""
        now = self._now
        eligible = None if among is None else now.objective.subset(among)
        table = now.table if eligible is None else self._table_among(now, eligible)
        chances = zip(now.objective.arms, table.row(as_finite("x", x)).tolist(), strict=True)
        return {arm: chance for arm, chance in chances if eligible is None or arm in eligible}

    def regions(self) -> Regions:
        """Where each arm is certainly best, as of the last refit."""
        return self._now.regions

    @abstractmethod
    def rule(self) -> dict[Arm, IntervalSet]:
        """Where each arm is expected to be best, as of the last refit: an estimate, not a proof.

        The sets partition the line. Before any data, the first arm has all of it.
        """

    def update(self, x: float, arm: Arm, reward: float) -> None:
        """Reports a reward, in any order and however late. A refused one changes nothing."""
        if type(x) is not float or not isfinite(x):
            x = as_finite("x", x)
        if type(reward) is not float or not self._lowest <= reward <= self._highest:
            reward = as_finite("reward", reward)
            self._now.objective.require_in_range("reward", np.array(reward))
        with self._writing:
            now = self._now
            index = now.objective.index(arm, "arm", now.removed)
            now.inbox.extend(pack_row(x, reward, index))
            room = self._room
            room[index] -= 1
            if room[index] > 0 and len(now.inbox) < self._due_bytes:
                return
            self._refit()
        self._warn()

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Reports many rewards, such as a log to start from. If one is refused, none is taken."""
        contexts = as_finite_column("xs", xs)
        values = as_finite_column("rewards", rewards)
        with self._writing:
            now = self._now
            now.objective.require_in_range("rewards", values)
            indices = now.objective.indices(arms, "arms", now.removed)
            if not contexts.size == indices.size == values.size:
                raise ValueError(
                    "xs, arms and rewards must have the same length, "
                    f"got {contexts.size}, {indices.size} and {values.size}"
                )
            now.inbox.extend(pack_rows(contexts, values, indices))
            self._room = _less(self._room, indices)
            if min(self._room) > 0 and len(now.inbox) < self._due_bytes:
                return
            self._refit()
        self._warn()

    def reseed(self: _Self, seed: Seed = None) -> _Self:
        """Starts a new random stream for decisions, and returns the policy.

        Copies of one policy make the same draws, so each that serves needs this:
        ``load_policy(path).reseed()``. With no `seed`, the stream is fresh from the system.
        """
        self._stream = Stream(seed)
        return self

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the whole policy, random state included, to one file that `load_policy` reads.

        If the process dies meanwhile, the file is the old one or the new one, whole. Decisions and
        updates go on while it writes.
        """
        from isobandit.policies._storage.file import write_state

        write_state(self.__getstate__(), path)

    @abstractmethod
    def _learn(self, now: Snapshot[Any], arrivals: Floats) -> Snapshot[Any]:
        """The snapshot that has learnt some or all of `arrivals`, the rows of the inbox."""

    @abstractmethod
    def _settings(self) -> dict[str, Any]:
        """The constructor's arguments besides the objective's and the seed, as JSON values."""

    @abstractmethod
    def _pack_progress(self, now: Snapshot[Any], arrays: saved.Arrays) -> dict[str, Any]:
        """The snapshot's progress, as JSON values and further `arrays`."""

    @abstractmethod
    def _construct(self, settings: dict[str, Any]) -> None:
        """Calls the constructor with saved settings."""

    @abstractmethod
    def _unpack_progress(self, now: Snapshot[Any], state: saved.State) -> Any:
        """Undoes `_pack_progress`, given the rest of the snapshot."""

    def _table_among(self, now: Snapshot[Any], among: Iterable[Arm]) -> Table:
        raise TypeError(f"{type(self).__name__} takes no among; IsotonicThompson does")

    def _patience(self, rows: Rows) -> int:
        """How many new rows of one arm bring a refit forward."""
        return sys.maxsize

    def _adopt(self, now: Snapshot[Any]) -> None:
        # These two only tell `update` when to refit, so an interruption here does no harm. The
        # last of `room` is for removed arms.
        room = [*map(self._patience, now.rows), sys.maxsize]
        room = _less(room, unpack_rows(now.inbox[:])[:, 2].astype(np.intp))
        due_bytes = (now.due - now.learnt) * ROW_BYTES
        self._now, self._room, self._due_bytes = now, room, due_bytes

    def _refit(self) -> None:
        """The caller holds the lock. If this is interrupted, the rows are still in the inbox."""
        if self._is_refitting:  # A signal handler has reported a reward, which can wait.
            return
        try:
            self._is_refitting = True
            while True:
                old, arrived = self._now, self._now.inbox[:]
                new = self._learn(old, unpack_rows(arrived))
                left = arrived[(new.learnt - old.learnt) * ROW_BYTES :]
                self._adopt(replace(new, inbox=left))
                left.extend(old.inbox[len(arrived) :])
                if self._now.observations < self._now.due:
                    return
        finally:
            self._is_refitting = False

    def _diagnosed(self, now: Snapshot[Any], rewards: Sequence[Floats]) -> Snapshot[Any]:
        messages = diagnose(now.objective, now.regions, rewards)
        self._to_warn += [text for key, text in messages.items() if key not in now.warned]
        return replace(now, warned=now.warned.union(messages))

    def _warn(self) -> None:
        """Runs last and outside the lock, because a warning may raise or call the policy."""
        if self._to_warn:
            with self._writing:
                messages, self._to_warn = self._to_warn, []
            for message in messages:
                warnings.warn(message, DataWarning, stacklevel=3)

    def __getstate__(self) -> saved.State:
        now, stream = self._now, self._stream
        header, arrays = saved.pack(now)
        return {
            **header,
            "policy": self._kind,
            "settings": now.objective.settings() | self._settings(),
            "progress": self._pack_progress(now, arrays),
            "generator": stream.state(),
            "seeded": stream.is_seeded,
        }, arrays

    def __setstate__(self, state: saved.State) -> None:
        header, _ = state = saved.migrated(state)
        self._construct(dict(header["settings"]))
        self._stream = Stream.resumed(header["generator"], bool(header["seeded"]))
        now = saved.unpack(state, self._now.objective)
        self._adopt(replace(now, progress=self._unpack_progress(now, state)))

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: arms {self.arms!r}, {self.observations} observations>"


def _less(room: list[int], indices: Indices) -> list[int]:
    counts = np.bincount(indices % len(room), minlength=len(room)).tolist()
    return [left - count for left, count in zip(room, counts, strict=True)]


def _after_fork() -> None:
    """The child has no thread left to release a lock, and must not repeat its parent's draws."""
    for policy in list(_ALIVE.values()):
        policy._writing, policy._is_refitting = threading.RLock(), False
        policy._stream = policy._stream.for_child()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
