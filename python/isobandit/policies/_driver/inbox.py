"""Where rewards wait for a refit."""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Floats, Indices

_HEAD = struct.Struct("q")


class Arrivals(NamedTuple):
    """Observations in their order of arrival."""

    contexts: Floats  # Of shape (rows, width).
    rewards: Floats
    arms: Indices  # Slots in the inbox, and indices once they leave the runtime.

    def first(self, count: int) -> Arrivals:
        return Arrivals(self.contexts[:count], self.rewards[:count], self.arms[:count])

    def as_table(self) -> Floats:
        table = np.empty((self.rewards.size, self.contexts.shape[1] + 2))
        table[:, :-2], table[:, -2], table[:, -1] = self
        return table

    @classmethod
    def from_table(cls, table: Floats) -> Arrivals:
        return cls(table[:, :-2], table[:, -2], table[:, -1].astype(np.intp))


class Inbox:
    """One buffer: the number of rows that have left it, and then rows of doubles.

    Rows come by one `extend`, and leave by one assignment that also writes the number. Each is a
    single step for the interpreter, so no signal, fork or thread can see part of a row, lose one,
    or count one twice.
    """

    def __init__(self, width: int, gone: int = 0) -> None:
        """A context has `width` numbers."""
        row = struct.Struct(f"{width + 2}d")
        self.width = width
        self.pack = row.pack
        self._row_bytes = row.size
        self.buffer = bytearray(_HEAD.pack(gone))

    @property
    def received(self) -> int:
        """The number of rows that have ever come."""
        while True:
            gone = self._gone()
            size = len(self.buffer)
            if gone == self._gone():
                return gone + (size - _HEAD.size) // self._row_bytes

    def size_at(self, received: int) -> int:
        """The length that the buffer has when so many rows have come."""
        return _HEAD.size + (received - self._gone()) * self._row_bytes

    def copy(self) -> Inbox:
        inbox = Inbox(self.width)
        inbox.buffer = self.buffer[:]
        return inbox

    def after(self, learnt: int) -> Arrivals:
        """The rows after the first `learnt`. Call it on a copy: a viewed buffer cannot grow."""
        table = np.frombuffer(self.buffer, offset=_HEAD.size).reshape(-1, self.width + 2)
        return Arrivals.from_table(table[learnt - self._gone() :])

    def drop(self, learnt: int) -> None:
        """Lets go of the first `learnt` rows that ever came."""
        self.buffer[: self.size_at(learnt)] = _HEAD.pack(learnt)

    def _gone(self) -> int:
        return int(_HEAD.unpack_from(self.buffer)[0])
