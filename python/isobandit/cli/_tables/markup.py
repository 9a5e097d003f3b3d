"""What openpyxl's streaming reader does not tell, read from a workbook's XML."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator

_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
    b' conformance="strict"': b"",
    b' dateCompatibility="0"': b"",
}
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell\s[^>]*?ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row\s(?=[^>]*?hidden="(?:1|true)")(?:[^>]*?\s)?r="(\d+)"')
# A formula whose result is empty text has the type "str".
_UNSAVED = re.compile(
    rb'<(?:\w+:)?c\s(?![^>]*?t="str")(?:[^>]*?\s)?r="([A-Z]+)(\d+)"[^>]*>\s*'
    rb"<(?:\w+:)?f(?:\s[^>]*)?(?:/>|>[^<]*</(?:\w+:)?f>)\s*"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></|</)"
)


def as_transitional(archive: zipfile.ZipFile) -> bytes | None:
    """A Strict Open XML workbook with the usual namespaces, or None if it is not one."""
    name = "xl/workbook.xml"
    if name not in archive.namelist() or _STRICT not in archive.read(name):
        return None
    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as copy:
        for name in archive.namelist():
            content = archive.read(name)
            for strict, usual in _NAMESPACES.items():
                content = content.replace(strict, usual)
            copy.writestr(name, content)
    return result.getvalue()


def sheet_xml(archive: zipfile.ZipFile, path: str) -> bytes:
    """A writer that cannot calculate stores 0 for each formula, and asks for a calculation."""
    books = [archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")]
    is_stale = any(re.search(rb'fullCalcOnLoad="(?:1|true)"', book) for book in books)
    xml = archive.read(path)
    return xml.replace(b"</f><v>0</v>", b"</f><v/>") if is_stale else xml


def merged_ranges(xml: bytes) -> Iterator[tuple[int, int, int]]:
    """The first column, from 0, and the first and last row of each."""
    for letters, top, bottom in _MERGED.findall(xml):
        yield _column(letters), int(top), int(bottom)


def hidden_rows(xml: bytes) -> set[int]:
    return set(map(int, _HIDDEN.findall(xml))) if b"hidden=" in xml else set()


def formulas_without_values(xml: bytes) -> Iterator[tuple[int, int]]:
    """The row, and the column from 0, of each."""
    for match in _UNSAVED.finditer(xml):
        yield int(match[2]), _column(match[1])


def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters.decode())) - 1
