"""What every policy has, whatever its context: arms, a random stream, and a saved form."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, Generic, TypeVar

from numpy.typing import ArrayLike

from isobandit._data.objective import Arm
from isobandit._support.inputs import Floats, as_finite_column
from isobandit._support.seeds import Seed
from isobandit.policies._driver.batches import learning_order
from isobandit.policies._driver.inbox import Arrivals, Inbox
from isobandit.policies._driver.runtime import Learner, Runtime
from isobandit.policies._driver.saved import state as saved
from isobandit.policies._driver.saved.file import write_state
from isobandit.policies._driver.snapshot import Known, Snapshot
from isobandit.policies._driver.stream import Stream

_Self = TypeVar("_Self", bound="BasePolicy[Any]")


class BasePolicy(ABC, Generic[Known]):
    """Every method may be called from several threads, and `save` from a signal handler too."""

    _kind: ClassVar[str]  # The name in saved files.

    def __init__(
        self, learner: Learner[Known], now: Snapshot[Known], width: int, seed: Seed
    ) -> None:
        self._stream = Stream(seed)
        self._runtime = Runtime(learner, now, Inbox(width))

    @property
    def arms(self) -> tuple[Arm, ...]:
        """The arms that it has now, in the order in which they were given."""
        return self._runtime.now.objective.arms

    @property
    def observations(self) -> int:
        """The number of rewards reported so far."""
        return self._runtime.inbox.received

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
        write_state(self.__getstate__(), path)

    @property
    def _may_compare_means(self) -> bool:
        """Whether it may do so though its objective names a quantile."""
        return False

    def _checked_arrivals(self, contexts: Floats, arms: ArrayLike, rewards: ArrayLike) -> Arrivals:
        """The arguments of `update_many`, given contexts of shape (rows, width)."""
        now = self._runtime.now
        values = as_finite_column("rewards", rewards)
        now.objective.target.require_in_range("rewards", values)
        indices = now.objective.indices(arms, "arms", now.removed)
        if not len(contexts) == indices.size == values.size:
            raise ValueError(
                "xs, arms and rewards must have the same length, "
                f"got {len(contexts)}, {indices.size} and {values.size}"
            )
        rows_by_arm = self._rows_by_arm(now)
        order = slice(None) if rows_by_arm is None else learning_order(indices, rows_by_arm)
        return Arrivals(contexts[order], values[order], now.slots_of(indices[order]))

    def _rows_by_arm(self, now: Snapshot[Known]) -> Sequence[float] | None:
        """What each arm's estimates rest on, or None if the policy looks for no change in time."""
        return None

    @abstractmethod
    def _settings(self, now: Snapshot[Known]) -> dict[str, Any]:
        """The constructor's arguments but the seed, as JSON values."""

    @abstractmethod
    def _construct(self, settings: dict[str, Any]) -> None:
        """Calls the constructor with saved settings."""

    @abstractmethod
    def _pack(self, now: Snapshot[Known]) -> saved.State:
        """The snapshot's knowledge, as JSON values and arrays."""

    @abstractmethod
    def _unpack(self, state: saved.State, now: Snapshot[Known]) -> Known:
        """Undoes `_pack`, given the rest of the snapshot."""

    def __getstate__(self) -> saved.State:
        now, waiting = self._runtime.contents()
        stream = self._stream
        header, arrays = saved.pack(now, waiting)
        own_header, own_arrays = self._pack(now)
        header |= own_header | {
            "policy": self._kind,
            "settings": self._settings(now),
            "generator": stream.state(),
            "seeded": stream.is_seeded,
        }
        return header, arrays | own_arrays

    def __setstate__(self, state: saved.State) -> None:
        state = saved.migrated(state)
        header, _ = state
        self._construct(dict(header["settings"]))
        self._stream = Stream.resumed(header["generator"], bool(header["seeded"]))
        now, inbox = saved.unpack(state, self._runtime.now)
        now = replace(now, knowledge=self._unpack(state, now))
        self._runtime = Runtime(self._runtime.learner, now, inbox)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: arms {self.arms!r}, {self.observations} observations>"
