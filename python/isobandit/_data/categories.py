"""Text among features, where each distinct spelling is a category."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from isobandit._data.layout import Layout
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

MOST_CATEGORIES = 250  # In one feature. Any more bring a warning.
_CODE_BYTES = 6  # A double holds them exactly.


@lru_cache(maxsize=2**12)
def code_of(text: str) -> float:
    """A hash. It needs no vocabulary, so threads, forks and files agree on it, and ids fill none.

    Saved policies hold these codes, so they must never change.
    """
    spelling = str.encode(text, errors="surrogatepass")
    digest = hashlib.blake2b(spelling, digest_size=_CODE_BYTES).digest()
    return float(int.from_bytes(digest, "little"))


def distinct_codes(column: Floats) -> list[float]:
    """The known ones, rising."""
    codes: list[float] = np.unique(column[~np.isnan(column)]).tolist()
    return codes


def many_valued(rows: Floats, layout: Layout) -> Iterator[tuple[int, int]]:
    """Each feature of text that has too many distinct values, and their number."""
    for feature in np.flatnonzero(layout.is_text).tolist():
        if (count := len(distinct_codes(rows[:, feature]))) > MOST_CATEGORIES:
            yield feature, count


def too_many_categories(title: str, count: int, consequence: str) -> Concern:
    return Concern(
        "categories",
        f"{title} holds {count:,} distinct texts, which is over {MOST_CATEGORIES}, so "
        f"{consequence}; leave it out if it is an id, and convert it if it holds numbers",
    )
