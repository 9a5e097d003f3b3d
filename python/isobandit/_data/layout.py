"""What a row of features is made of, and holding later rows to that."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from isobandit._support.inputs import Bools
from isobandit._support.text import plural

MAX_FEATURES = 4096

# A feature's kind. The first two are the bytes of False and True, so `isnan` writes them.
NUMBERS = 0
UNSEEN = 1  # No value is known, so it may yet be either of the others.
TEXT = 2


class Layout(NamedTuple):
    """How many features a row has, their names and their kinds. Pickles of rules hold this."""

    width: int
    names: tuple[str, ...] | None = None
    kinds: bytes = b""  # Empty stands for numbers only.

    @property
    def is_text(self) -> Bools:
        return np.asarray(np.frombuffer(self._all_kinds, np.uint8) == TEXT)

    @property
    def has_text(self) -> bool:
        return TEXT in self.kinds

    @property
    def is_one_number(self) -> bool:
        return self.width == 1 and not self.has_text

    def title(self, name: str, feature: int) -> str:
        """How a message names a feature of the argument `name`."""
        return f"{name}[{self.names[feature]!r:.60}]" if self.names else f"{name}[{feature}]"

    def admitting(self, name: str, given: Layout) -> Layout:
        """With whatever the argument `name` adds to it. It refuses one that does not fit."""
        if given.width != self.width:
            features = plural("feature", self.width)
            raise ValueError(
                f"{name} must have {self.width} {features} in each row, as at first, "
                f"got {given.width}"
            )
        if self.names and given.names and given.names != self.names:
            j = next(j for j in range(self.width) if given.names[j] != self.names[j])
            raise ValueError(
                f"the columns of {name} must keep their names and order: column {j} is "
                f"{given.names[j]!r:.60}, but was {self.names[j]!r:.60} at first"
            )
        kinds, clash = _combined(self._all_kinds, given._all_kinds)
        combined = Layout(self.width, self.names or given.names, kinds)
        if clash is not None:
            due, got = ("text", "a number") if kinds[clash] == TEXT else ("a real number", "text")
            raise TypeError(f"{combined.title(name, clash)} must be {due}, as at first, got {got}")
        return combined

    @property
    def _all_kinds(self) -> bytes:
        return self.kinds or bytes(self.width)


def checked_width(name: str, width: int) -> int:
    if not 1 <= width <= MAX_FEATURES:
        raise ValueError(f"{name} must have from 1 to {MAX_FEATURES:,} features, got {width:,}")
    return width


@lru_cache(maxsize=256)  # Every decision on a row with a blank comes here.
def _combined(known: bytes, given: bytes) -> tuple[bytes, int | None]:
    """The kinds, and the first feature that has changed its kind."""
    old = np.frombuffer(known, np.uint8)
    new = np.frombuffer(given, np.uint8)
    kinds = np.where(old == UNSEEN, new, old)
    clashes = np.flatnonzero((new != UNSEEN) & (new != kinds))
    return kinds.tobytes(), int(clashes[0]) if clashes.size else None
