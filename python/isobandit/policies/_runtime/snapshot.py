"""All that a policy knows at one moment."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from isobandit.policies._choosing.table import DecisionTable
from isobandit.policies._objective import Arm, Objective
from isobandit.policies._regions import Regions
from isobandit.policies._storage.rows import ROW_BYTES, Inbox, Rows

Progress = TypeVar("Progress")


@dataclass(frozen=True, slots=True)
class Snapshot(Generic[Progress]):
    """A policy changes in two ways only: its inbox grows, or it swaps in a whole new snapshot.

    Each is one step for the interpreter. So whenever a signal, a fork, an exception or another
    thread comes, the policy is whole, and reading it needs no lock.
    """

    objective: Objective
    rows: tuple[Rows, ...]
    regions: Regions
    table: DecisionTable
    progress: Progress  # What only this kind of policy needs.
    due: int  # The number of observations at which to learn next.
    learnt: int = 0  # The number of observations before those in the inbox.
    removed: frozenset[Arm] = frozenset()
    warned: frozenset[str] = frozenset()
    inbox: Inbox = field(default_factory=bytearray)

    @property
    def observations(self) -> int:
        return self.learnt + len(self.inbox) // ROW_BYTES
