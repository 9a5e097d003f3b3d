"""Running calls that release the GIL side by side."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def mapped(work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int) -> list[_Result]:
    """In order. `threads` of -1 is every core."""
    if threads == 1:
        return [*map(work, items)]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(os.cpu_count() if threads < 0 else threads) as pool:
        return [*pool.map(work, items)]
