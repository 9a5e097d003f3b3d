"""Files for the reader's tests, and a short way to read them."""

import io
import zipfile

import openpyxl
import polars as pl

from isobandit.cli._reading import Settings
from isobandit.cli._tables import Reader


def read_table(source, numbers, labels=(), **settings):
    """The rows with no blank. The first of `numbers` is the context."""
    reader = Reader(source, Settings(**settings))
    table = reader.read(numbers[:1], numbers[1:], labels)
    with reader.naming_the_file():
        return table.complete()


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    content = io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(content)
    return content.getvalue()


def parquet(columns):
    content = io.BytesIO()
    pl.DataFrame(columns).write_parquet(content)
    return content.getvalue()


def rezipped(content, replacements):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w") as new:
        for name in old.namelist():
            member = old.read(name)
            for before, after in replacements.items():
                member = member.replace(before, after)
            new.writestr(name, member)
    return result.getvalue()
