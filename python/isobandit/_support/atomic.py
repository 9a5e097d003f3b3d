"""Files that are written whole or not at all."""

from __future__ import annotations

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)  # Seconds.


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """A new file that replaces `path`, synced to disk, only if the block ends without error."""
    if Path(path).exists() and not Path(path).is_file():
        # A device or a pipe must not be replaced, and a folder gets the usual error.
        with Path(path).open("wb") as stream:
            yield stream
        return

    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        _replace(draft, target)
    except OSError as error:
        if error.filename == str(draft):
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)
    _sync_folder(target.parent)


def require_writable(path: Path) -> None:
    """Raises now, before any work, what `atomic_write` would raise at the end."""
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder")
    if path.exists() and not path.is_file():
        return
    probe = path.resolve().with_name(f".{os.urandom(6).hex()}.tmp")
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None


def _replace(draft: Path, target: Path) -> None:
    """Windows refuses while a reader has the target open, which is usually brief."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(target)
            return
        time.sleep(pause)
    draft.replace(target)


def _sync_folder(folder: Path) -> None:
    """Makes a rename survive a power cut, where that can be done.

    Windows opens no folder, nobody opens one that they may only write to, and some file systems
    sync none. The file is in place all the same.
    """
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
