"""Taking rewards, and running refits."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeAlias

from isobandit._support.warnings import Concern, warn
from isobandit.policies._driver.inbox import Arrivals, Inbox
from isobandit.policies._driver.patience import Allowance, Patience
from isobandit.policies._driver.snapshot import Known, Snapshot

Lesson: TypeAlias = tuple[Snapshot[Known], Sequence[Concern]]

_KEPT = "the rewards of this call were kept, so do not report them again"
_ALIVE: weakref.WeakSet[Runtime[Any]] = weakref.WeakSet()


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
        self._allowance = Allowance.endless(now)
        self._due_bytes = 0  # The length of the inbox at which the next refit is due.
        self._settle()
        _ALIVE.add(self)

    def receive(self, row: bytes, slot: int, x: float) -> None:
        """`row` comes from the inbox's `pack`, and `x` is its first number."""
        with self._lock:
            buffer = self.inbox.buffer
            buffer.extend(row)
            # `Allowance.less` for one row, written out because this runs in every round.
            left = self._allowance
            left.by_slot[slot] -= 1
            if x < left.low or x >= left.high:
                left.novel -= 1
            if left.by_slot[slot] > 0 and left.novel > 0 and len(buffer) < self._due_bytes:
                return
        self._catch_up()

    def receive_many(self, arrivals: Arrivals) -> None:
        rows = arrivals.as_table().data
        with self._lock:
            self.inbox.buffer.extend(rows)
            self._allowance = self._allowance.less(arrivals)
            if not self._allowance.is_spent and len(self.inbox.buffer) < self._due_bytes:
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
            while self._allowance.is_spent or self.inbox.received >= self.now.due:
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
        self._allowance = Allowance.endless(new)
        self._due_bytes = 0
        self.now = new
        self._concerns += fresh
        self._settle()

    def _settle(self) -> None:
        """Empties the inbox of what is learnt, and works out when `receive` must next refit."""
        now = self.now
        self.inbox.drop(now.learnt)
        granted = Allowance.granted(self.learner.patience(now), now)
        self._allowance = granted.less(self.inbox.copy().after(now.learnt))
        self._due_bytes = self.inbox.size_at(now.due)

    def _warn(self, stacklevel: int) -> None:
        """Runs last and outside the lock, because a warning may raise or call the policy."""
        if self._concerns:
            with self._lock:
                concerns = self._concerns
                self._concerns = []
            warn(concerns, stacklevel=stacklevel + 1)


def _after_fork() -> None:
    """The child has no thread left to release a lock."""
    for runtime in list(_ALIVE):
        runtime._lock = threading.RLock()
        runtime._is_refitting = False


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
