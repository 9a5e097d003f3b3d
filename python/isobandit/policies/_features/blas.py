"""Linear algebra on one thread, for as long as a refit runs.

The matrices are small, so more threads only compete for busy cores. And OpenBLAS stops its threads
when any thread forks, which leaves a call that was waiting for them waiting for ever.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

# The names that OpenBLAS's setter has in NumPy's and SciPy's wheels, and in other builds.
_SETTERS = [
    f"{prefix}openblas_set_num_threads{suffix}"
    for prefix in ("scipy_", "")
    for suffix in ("64_", "")
]


class _Libraries(NamedTuple):
    pooled: list[Any]  # OpenBLAS with one pool of threads, and one setting, for the whole process.
    others: Any  # A controller of the rest, such as MKL, which has a setting for each thread.


class _PoolLimit:
    """The first refit to start lowers the setting, and the last to end restores it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()  # Reentrant, so that no signal handler deadlocks.
        self._holders: set[object] = set()
        self._originals: list[tuple[Any, int]] = []

    def hold(self, holder: object) -> None:
        with self._lock:
            self._holders.add(holder)
            if not self._originals:
                self._originals = [(each, each.num_threads) for each in _libraries().pooled]
            for library, _ in self._originals:
                _set_threads(library, 1)

    def release(self, holder: object) -> None:
        with self._lock:
            self._holders.discard(holder)
            self._restore_if_free()

    def before_fork(self) -> None:
        """A change of the setting may start threads, so no fork must come in the middle of one."""
        self._lock.acquire()

    def after_fork_in_parent(self) -> None:
        self._lock.release()

    def after_fork_in_child(self) -> None:
        self._lock = threading.RLock()
        self._holders.clear()
        self._restore_if_free()

    def _restore_if_free(self) -> None:
        if not self._holders:
            for library, threads in self._originals:
                _set_threads(library, threads)
            self._originals = []


def _set_threads(library: Any, threads: int) -> None:
    """threadpoolctl's own setter does nothing while another thread has set a limit through it."""
    name = next(name for name in _SETTERS if hasattr(library.dynlib, name))
    getattr(library.dynlib, name)(threads)


@cache
def _libraries() -> _Libraries:
    """Finding them takes milliseconds, so it is done once, and only if a refit needs it."""
    from threadpoolctl import ThreadpoolController

    blas = ThreadpoolController().select(user_api="blas")
    pooled = [
        library
        for library in blas.select(internal_api="openblas").lib_controllers
        if library.threading_layer == "pthreads"
        and any(hasattr(library.dynlib, name) for name in _SETTERS)
    ]
    other_paths = [library.filepath for library in blas.lib_controllers if library not in pooled]
    return _Libraries(pooled, blas.select(filepath=other_paths))


_LIMIT = _PoolLimit()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_LIMIT.before_fork,
        after_in_parent=_LIMIT.after_fork_in_parent,
        after_in_child=_LIMIT.after_fork_in_child,
    )


@contextmanager
def one_blas_thread() -> Iterator[None]:
    holder = object()
    try:
        _LIMIT.hold(holder)
        with _libraries().others.limit(limits=1):
            yield
    finally:
        _LIMIT.release(holder)
