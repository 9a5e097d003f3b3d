"""A policy's state in a ZIP archive of JSON and NumPy arrays. See docs/file-format.md."""

from __future__ import annotations

import io
import json
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from isobandit._support.atomic import atomic_write
from isobandit.policies._driver.saved.state import NewerFormatError, State, checked_header

MAX_BYTES = 4 * 2**30
_ARRAY_HEADER_BYTES = 128
_HEADER = "isobandit-policy.json"
_NAME_OFFSET = 30  # Where a ZIP archive spells the name of its first member.
_END_RECORD = struct.Struct("<10xH10x")  # Its last bytes, which hold the number of members.


class _TooLargeError(ValueError):
    pass


def write_state(state: State, path: str | os.PathLike[str]) -> None:
    header, arrays = state
    text = json.dumps(header, allow_nan=False)
    array_bytes = sum(array.nbytes + _ARRAY_HEADER_BYTES for array in arrays.values())
    _require_within_limit(len(text) + array_bytes)
    with atomic_write(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        # A bare ZipInfo has a fixed date, so equal states give equal files.
        archive.writestr(zipfile.ZipInfo(_HEADER), text)
        for name, array in arrays.items():
            large = array.nbytes > 2**30
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=large) as member:
                _write_array(member, np.ascontiguousarray(array))


def _write_array(stream: IO[bytes], array: NDArray[Any]) -> None:
    """NumPy's own writer would copy the array while it holds the GIL, and so stall decisions."""
    np.lib.format.write_array_header_1_0(stream, np.lib.format.header_data_from_array_1_0(array))
    stream.write(array.reshape(-1).view(np.uint8).data)


@contextmanager
def read_state(path: str | os.PathLike[str]) -> Iterator[State]:
    """Yields the state in a file. What goes wrong in using it is reported as damage too."""
    with Path(path).open("rb") as stream:
        start = stream.read(_NAME_OFFSET + len(_HEADER))
        is_ours = start.endswith(_HEADER.encode())
        try:
            with zipfile.ZipFile(stream) as archive:
                is_ours = is_ours or _HEADER in archive.namelist()
                state = _read_members(archive)
                _require_every_member_listed(stream, archive)
            yield state
        except (NewerFormatError, _TooLargeError) as error:
            raise ValueError(f"{path}: {error}") from None
        except _SIGNS_OF_DAMAGE as error:
            if len(start) < _NAME_OFFSET + len(_HEADER) and b"PK\x03\x04".startswith(start[:4]):
                raise ValueError(f"{path} is damaged: it is empty or cut short") from None
            if not is_ours:
                raise ValueError(f"{path} is not a saved isobandit policy") from None
            raise ValueError(f"{path} is damaged: {type(error).__name__}: {error}") from error


_SIGNS_OF_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def _read_members(archive: zipfile.ZipFile) -> State:
    archive.getinfo(_HEADER)
    _require_within_limit(sum(member.file_size for member in archive.infolist()))
    header = checked_header((json.loads(archive.read(_HEADER)), {}))
    # Reading a member whole checks its name and its CRC, before NumPy parses any of it.
    arrays = {
        name.removesuffix(".npy"): np.lib.format.read_array(
            io.BytesIO(archive.read(name)), allow_pickle=False
        )
        for name in archive.namelist()
        if name != _HEADER
    }
    return header, arrays


def _require_every_member_listed(stream: IO[bytes], archive: zipfile.ZipFile) -> None:
    """A wrong length in the archive's directory can swallow the entries that follow it."""
    stream.seek(-_END_RECORD.size - len(archive.comment), os.SEEK_END)
    (members,) = _END_RECORD.unpack(stream.read(_END_RECORD.size))
    if members != min(len(set(archive.namelist())), 0xFFFF):
        raise ValueError("the archive's directory does not list every member")


def _require_within_limit(size: int) -> None:
    if size > MAX_BYTES:
        raise _TooLargeError(
            f"the policy takes {size / 2**30:.1f} GiB unpacked; the limit is 4 GiB"
        )
