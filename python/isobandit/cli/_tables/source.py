"""The bytes of a table, within the size limit."""

from __future__ import annotations

import gzip
import io
import os
import sys
import zlib
from pathlib import Path
from typing import IO

MAX_BYTES = 4 * 2**30


def require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("the table is over the limit of 4 GiB, unpacked")


def read_bytes(source: str) -> bytes:
    if source == "-":
        data = _read_file(sys.stdin.buffer)
    else:
        with Path(source).open("rb") as stream:
            data = _read_file(stream)
    if data.startswith(b"\x1f\x8b"):
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(data)) as unpacked:
                data = _read_to_limit(unpacked)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip file is damaged: {error}") from None
    if not data or data.isspace():
        raise ValueError("it is empty")
    return data


def _read_file(stream: IO[bytes]) -> bytes:
    if isinstance(stream, io.BufferedReader):
        require_within_limit(os.fstat(stream.fileno()).st_size)  # A pipe reports 0.
    return _read_to_limit(stream)


def _read_to_limit(stream: IO[bytes] | gzip.GzipFile) -> bytes:
    buffer = io.BytesIO()
    while chunk := stream.read(2**20):
        buffer.write(chunk)
        require_within_limit(buffer.tell())
    return buffer.getvalue()
