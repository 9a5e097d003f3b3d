"""The bytes of a table, within the size limit."""

from __future__ import annotations

import gzip
import io
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

MAX_BYTES = 4 * 2**30
MOST_HELD = 2**26  # Of a stream whose size is not yet known to be within the limit.


def require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError("the table is over the limit of 4 GiB, unpacked")


def read_bytes(source: str) -> bytes:
    if source == "-":
        data = _read_file(sys.stdin.buffer)
    else:
        with Path(source).open("rb") as stream:
            data = _read_file(stream)
    if not data or data.isspace():
        raise ValueError("it is empty")
    return data


def _read_file(stream: IO[bytes]) -> bytes:
    if isinstance(stream, io.BufferedReader) and (size := os.fstat(stream.fileno()).st_size):
        require_within_limit(size)
        if stream.seekable():
            return _unpacked(stream)
    # A pipe can be read only once, so a long one waits on disk.
    with tempfile.SpooledTemporaryFile(MOST_HELD) as spool:
        for chunk in _chunks_to_limit(stream):
            spool.write(chunk)
        spool.seek(0)
        return _unpacked(spool)


def _unpacked(stream: IO[bytes]) -> bytes:
    start = stream.tell()
    is_packed = stream.read(2) == b"\x1f\x8b"
    end = stream.seek(0, os.SEEK_END)
    stream.seek(start)
    if not is_packed:
        # A known size spares Python a copy. The second read takes the rest, if the file has grown.
        return stream.read(end - start) + stream.read()
    try:
        with gzip.GzipFile(fileobj=stream, mode="rb") as packed:
            size = sum(map(len, _chunks_to_limit(packed)))  # Measured first, holding nothing.
        stream.seek(start)
        with gzip.GzipFile(fileobj=stream, mode="rb") as packed:
            return packed.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise ValueError(f"the gzip file is damaged: {error}") from None


def _chunks_to_limit(stream: IO[bytes] | gzip.GzipFile) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(2**20):
        size += len(chunk)
        require_within_limit(size)
        yield chunk
