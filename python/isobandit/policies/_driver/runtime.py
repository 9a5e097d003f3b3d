"""Taking rewards, and running refits."""

from __future__ import annotations

import math
import os
import sys
import threading
import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias

import numpy as np

from isobandit._support.warnings import Concern, warn
from isobandit.policies._driver.inbox import Arrivals, Inbox
from isobandit.policies._driver.snapshot import Known, Snapshot

Lesson: TypeAlias = tuple[Snapshot[Known], Sequence[Concern]]

_STRANGERS = -2
_KEPT = "the rewards of this call were kept, so do not report them again"
_ALIVE: weakref.WeakSet[Runtime[Any]] = weakref.WeakSet()


class Patience(NamedTuple):
    """How many new rows bring the next refit forward."""

    by_arm: Sequence[int]
    strangers: int = sys.maxsize  # Rows whose context starts with a number that is not familiar.
    familiar: tuple[float, float] = (-math.inf, math.inf)  # [low, high)


class Learner(Protocol[Known]):
    """A policy's steps. They change nothing, and know nothing of locks."""

    def learn(self, now: Snapshot[Known], arrivals: Arrivals) -> Lesson[Known]:
        """The snapshot that has learnt the first of `arrivals`, or all, and any warnings."""

    def patience(self, now: Snapshot[Known]) -> Patience: ...


class Runtime(Generic[Known]):
    """A policy changes in two ways only: its inbox grows, or `now` is swapped for a new snapshot.

    Each is one step for the interpreter. So whenever a signal, a fork, an exception or another
    thread comes, the policy is whole. Only writers take the lock.
    """

    def __init__(self, learner: Learner[Known], now: Snapshot[Known], inbox: Inbox) -> None:
        self.learner = learner
        self.inbox = inbox
        self._lock = threading.RLock()  # Reentrant, so that no signal handler deadlocks.
        self._is_refitting = False
        self._concerns: list[Concern] = []
        self.now = now
        # The rows that may come before a refit: for each slot, for strangers, for removed arms.
        self._room: list[int] = []
        self._low = -math.inf
        self._high = math.inf
        self._due_bytes = 0
        self._settle()
        _ALIVE.add(self)

    def receive(self, row: bytes, slot: int, x: float) -> None:
        """`row` comes from the inbox's `pack`, and `x` is its first number."""
        with self._lock:
            buffer = self.inbox.buffer
            buffer.extend(row)
            room = self._room
            room[slot] -= 1
            if x < self._low or x >= self._high:
                room[_STRANGERS] -= 1
            if room[slot] > 0 and room[_STRANGERS] > 0 and len(buffer) < self._due_bytes:
                return
        self._catch_up()

    def receive_many(self, arrivals: Arrivals) -> None:
        rows = arrivals.as_table().data
        with self._lock:
            self.inbox.buffer.extend(rows)
            self._room = self._less(self._room, arrivals)
            if min(self._room) > 0 and len(self.inbox.buffer) < self._due_bytes:
                return
        self._catch_up()

    def revise(self, step: Callable[[Snapshot[Known], Arrivals], Lesson[Known]]) -> None:
        """Swaps in the snapshot that `step` makes of the present one and the waiting rows."""
        with self._lock:
            if self._is_refitting:
                raise RuntimeError(
                    "a signal handler cannot change the arms while the policy refits; try again"
                )
            try:
                self._is_refitting = True
                self._take(step)
            finally:
                self._is_refitting = False
        self._warn(stacklevel=3)

    def fix_width(self, width: int) -> int:
        """For a policy whose inbox starts with width 0. Returns the width that it has from now."""
        if not self.inbox.width:
            with self._lock:
                inbox = Inbox(width)
                if not self.inbox.width:
                    self.inbox = inbox
                    self._due_bytes = 0
        return self.inbox.width

    def contents(self) -> tuple[Snapshot[Known], Arrivals]:
        """A snapshot, and the rows that it has not learnt, with their arms' indices."""
        inbox = self.inbox.copy()  # First, since rows leave only once `now` has them.
        now = self.now
        waiting = inbox.after(now.learnt)
        return now, waiting._replace(arms=now.indices_of(waiting.arms))

    def _catch_up(self) -> None:
        try:
            with self._lock:
                self._refit()
            self._warn(stacklevel=4)
        except Exception as error:
            error.args = (f"{error}; {_KEPT}" if str(error) else _KEPT,)
            if _KEPT not in str(error):  # Some errors word themselves.
                error.__notes__ = [*getattr(error, "__notes__", []), _KEPT]
            raise

    def _refit(self) -> None:
        """If this is interrupted, the rows are still in the inbox."""
        if self._is_refitting:  # A signal handler has reported a reward, which can wait.
            return
        try:
            self._is_refitting = True
            while min(self._room) <= 0 or self.inbox.received >= self.now.due:
                self._take(self.learner.learn)
        finally:
            self._is_refitting = False

    def _take(self, step: Callable[[Snapshot[Known], Arrivals], Lesson[Known]]) -> None:
        new, concerns = step(*self.contents())
        fresh = [
            each for each in concerns if each.is_news or (each.code, each.arm) not in new.warned
        ]
        new = replace(new, warned=new.warned.union((each.code, each.arm) for each in fresh))
        # Until `_settle` has run, every update looks for itself whether a refit is due.
        self._room = _endless_room(new)
        self._due_bytes = 0
        self.now = new
        self._concerns += fresh
        self._settle()

    def _settle(self) -> None:
        """Empties the inbox of what is learnt, and works out when `receive` must next refit."""
        now = self.now
        self.inbox.drop(now.learnt)
        patience = self.learner.patience(now)
        room = _endless_room(now)
        for slot, rows in zip(now.slots.values(), patience.by_arm, strict=True):
            room[slot] = rows
        room[_STRANGERS] = patience.strangers
        self._low, self._high = patience.familiar
        self._room = self._less(room, self.inbox.copy().after(now.learnt))
        self._due_bytes = self.inbox.size_at(now.due)

    def _less(self, room: list[int], arrivals: Arrivals) -> list[int]:
        counts = np.bincount(arrivals.arms % len(room), minlength=len(room)).tolist()
        xs = arrivals.contexts[:, :1]
        counts[_STRANGERS] = np.count_nonzero((xs < self._low) | (xs >= self._high))
        return [left - count for left, count in zip(room, counts, strict=True)]

    def _warn(self, stacklevel: int) -> None:
        """Runs last and outside the lock, because a warning may raise or call the policy."""
        if self._concerns:
            with self._lock:
                concerns = self._concerns
                self._concerns = []
            warn(concerns, stacklevel=stacklevel + 1)


def _endless_room(now: Snapshot[Any]) -> list[int]:
    return [sys.maxsize] * (now.slots_used + 2)


def _after_fork() -> None:
    """The child has no thread left to release a lock."""
    for runtime in list(_ALIVE):
        runtime._lock = threading.RLock()
        runtime._is_refitting = False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
