"""What the policies share: deciding from a table, taking rewards, and saving."""

from __future__ import annotations

import math
import os
import threading
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from isobandit._bands import Band, DataWarning
from isobandit._inputs import Bools, Floats, Indices, as_finite, as_finite_column, read_only
from isobandit._random import Seed, private_generator
from isobandit.policies import _state
from isobandit.policies._diagnostics import diagnose
from isobandit.policies._log import ArmLog
from isobandit.policies._objective import Arm, Objective
from isobandit.policies._regions import Regions
from isobandit.policies._table import DecisionTable

Rows: TypeAlias = tuple[Floats, Floats]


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


class Policy(ABC):
    """The base of both policies. Every method may be called from several threads."""

    _kind: ClassVar[str]  # The name in saved files.

    def __init__(self, objective: Objective, seed: Seed) -> None:
        self._objective = objective
        self._logs = [ArmLog(increasing) for increasing in objective.increasing]
        self._observations = 0
        self._due = 1  # The number of observations at which to learn next.
        self._regions = Regions._undecided(objective.arms)
        self._table = DecisionTable.uniform(self._regions)
        self._generator = private_generator(seed, "choices")
        self._warned: set[str] = set()
        self._to_warn: list[str] = []
        self._learning = threading.Lock()
        self._drawing = threading.Lock()

    @property
    def arms(self) -> tuple[Arm, ...]:
        return self._objective.arms

    @property
    def observations(self) -> int:
        """The number of rewards reported so far."""
        return self._observations

    def choose(self, x: float) -> Decision:
        """Draws an arm for the context `x`. It never refits, and never waits for a refit."""
        if type(x) is not float or not math.isfinite(x):
            x = as_finite("x", x)
        with self._drawing:
            uniform = self._generator.random()
        index, probability, certified = self._table.draw(x, uniform)
        return Decision(self._objective.arms[index], probability, certified)

    def choose_many(self, xs: ArrayLike) -> Decisions:
        """The decisions that `choose` would make for each of `xs` in turn."""
        contexts = as_finite_column("xs", xs)
        with self._drawing:
            uniforms = self._generator.random(contexts.size)
        indices, probabilities, certified = self._table.draw_many(contexts, uniforms)
        arms = self._objective.labels[indices]
        return Decisions(read_only(arms), read_only(probabilities), read_only(certified))

    def probabilities(self, x: float) -> dict[Arm, float]:
        """The probability with which `choose` would now draw each arm at `x`."""
        return dict(zip(self.arms, self._table.row(as_finite("x", x)).tolist(), strict=True))

    def regions(self) -> Regions:
        """Where each arm is certainly best, as of the last refit."""
        return self._regions

    def update(self, x: float, arm: Arm, reward: float) -> None:
        """Reports a reward, in any order and however late. A refused one changes nothing."""
        if type(x) is not float or not math.isfinite(x):
            x = as_finite("x", x)
        if type(reward) is not float or not math.isfinite(reward):
            reward = as_finite("reward", reward)
        index = self._objective.index(arm)
        with self._learning:
            self._logs[index].append(x, reward)
            self._observations += 1
            if self._observations >= self._due:
                self._learn()
        if self._to_warn:
            self._warn()

    def update_many(self, xs: ArrayLike, arms: ArrayLike, rewards: ArrayLike) -> None:
        """Reports many rewards, such as a log to start from. If one is refused, none is taken."""
        contexts = as_finite_column("xs", xs)
        indices = self._objective.indices(arms)
        values = as_finite_column("rewards", rewards)
        if not contexts.size == indices.size == values.size:
            raise ValueError(
                "xs, arms and rewards must have the same length, "
                f"got {contexts.size}, {indices.size} and {values.size}"
            )
        with self._learning:
            start = 0
            while start < contexts.size:
                rows = slice(start, start + self._rows_at_once(contexts.size - start))
                self._record(contexts[rows], indices[rows], values[rows])
                if self._observations >= self._due:
                    self._learn()
                start = rows.stop
        self._warn()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the whole policy, random state included, to one file that `load_policy` reads.

        If the process dies meanwhile, the file is the old one or the new one, whole.
        """
        from isobandit.policies._file import write_state

        write_state(self.__getstate__(), path)

    @abstractmethod
    def _learn(self) -> None:
        """Replaces the table, and sets `_due`. The caller holds the learning lock."""

    @abstractmethod
    def _settings(self) -> dict[str, Any]:
        """The constructor's arguments besides the objective and the seed, as JSON values."""

    @abstractmethod
    def _progress(self) -> dict[str, Any]:
        """The rest of the subclass's state, as JSON values."""

    @abstractmethod
    def _resume(self, settings: dict[str, Any], progress: dict[str, Any]) -> None:
        """Constructs the policy from what `_settings` and `_progress` returned."""

    def _rows_at_once(self, offered: int) -> int:
        return offered

    def _record(self, xs: Floats, indices: Indices, rewards: Floats) -> None:
        for index in np.bincount(indices).nonzero()[0].tolist():
            mine = (indices == index).nonzero()[0]
            self._logs[index].extend(xs[mine], rewards[mine])
        self._observations += xs.size

    def _narrow(self, bands: dict[Arm, Band], rows: Sequence[Rows]) -> None:
        self._regions = self._regions._narrowed(bands, self._objective.maximize)
        rewards = [arm_rewards for _, arm_rewards in rows]
        for key, message in diagnose(self._objective, self._regions, rewards).items():
            if key not in self._warned:
                self._warned.add(key)
                self._to_warn.append(message)

    def _warn(self) -> None:
        """Runs last and outside the lock, because a warning may raise or call the policy."""
        if self._to_warn:
            with self._learning:
                messages, self._to_warn = self._to_warn, []
            for message in messages:
                warnings.warn(message, DataWarning, stacklevel=3)

    def __getstate__(self) -> _state.State:
        with self._learning, self._drawing:
            header = {
                "policy": self._kind,
                "settings": self._objective.settings() | self._settings(),
                "progress": self._progress(),
                "observations": self._observations,
                "due": self._due,
                "generator": self._generator.bit_generator.state,
                "warned": sorted(self._warned),
            }
            logs, regions, table = [log.rows() for log in self._logs], self._regions, self._table
        return _state.pack(header, logs, regions, table)

    def __setstate__(self, state: _state.State) -> None:
        header = _state.checked_header(state)
        self._resume(dict(header["settings"]), header["progress"])
        self._observations = _state.count(header, "observations")
        self._due = _state.count(header, "due")
        self._generator.bit_generator.state = header["generator"]
        self._warned = set(header["warned"])
        logs, self._regions, self._table = _state.unpack(state, self.arms)
        for log, rows in zip(self._logs, logs, strict=True):
            log.extend(*rows)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: arms {self.arms!r}, {self._observations} observations>"
