"""Telling how a text file is encoded."""

from __future__ import annotations

import codecs

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


def detect_encoding(data: bytes, given: str | None, notes: list[str]) -> str:
    """An encoding in which all of `data` decodes."""
    known = given or _evident(data)
    if known is None and data.isascii():
        return "utf-8"
    line = _first_bad_line(data, known or "utf-8")
    if line is None:
        return known or "utf-8"
    if known or _first_bad_line(data, "cp1252") is not None:
        raise ValueError(
            f"line {line} is not {known or 'UTF-8'} text; name its code with --encoding"
        )
    notes.append(f"line {line} is not UTF-8, so the file was read as Windows-1252 (see --encoding)")
    return "cp1252"


def _evident(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16, digits and separators have a zero byte on one side.
    start = data[:4096]
    even = start[0::2].count(0)
    odd = start[1::2].count(0)
    if max(even, odd) > max(len(start) / 8, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    if even or odd:
        line = start.count(b"\n", 0, start.index(0)) + 1
        raise ValueError(
            f"this is not a CSV, TSV, JSON, Parquet or xlsx file: line {line} has a NUL byte"
        )
    return None


def _first_bad_line(data: bytes, encoding: str) -> int | None:
    try:
        "".encode(encoding)  # Also refuses codecs that are not for text.
    except LookupError:
        raise ValueError(f"there is no encoding named {encoding!r}") from None
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    step = 2**20
    for start in range(0, len(data), step):
        chunk = data[start : start + step]
        try:
            line += decoder.decode(chunk, final=start + step >= len(data)).count("\n")
        except UnicodeDecodeError as error:
            return line + chunk[: error.start].count(b"\n")
    return None
