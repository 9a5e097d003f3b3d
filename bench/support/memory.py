"""The peak of a process's memory. It needs Linux."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable
from pathlib import Path


def peak_extra_bytes(action: Callable[[], object]) -> int:
    ctypes.CDLL(None).malloc_trim(0)  # Or the call would reuse freed pages unseen.
    Path("/proc/self/clear_refs").write_text("5")  # Resets this process's peak.
    before = _peak_bytes()
    action()
    return _peak_bytes() - before


def _peak_bytes() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
