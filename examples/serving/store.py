"""The two files that the processes share, in the current folder."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

POLICY = Path("served.policy")
LOG = Path("decisions.jsonl")


def append(entry: dict[str, Any]) -> dict[str, Any]:
    """One write in append mode, so that workers' lines never mix on a local disk."""
    with LOG.open("ab", buffering=0) as log:
        log.write(json.dumps(entry).encode() + b"\n")
        os.fsync(log.fileno())
    return entry


def entries(offset: int = 0) -> Iterator[tuple[dict[str, Any], int]]:
    """Each whole line after `offset`, and the offset that follows it."""
    LOG.touch()
    with LOG.open("rb") as log:
        log.seek(offset)
        for line in log:
            if not line.endswith(b"\n"):
                return
            offset += len(line)
            yield json.loads(line), offset
