"""Files for the reader's tests."""

import io
import zipfile

import openpyxl
import polars as pl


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
