"""Random tables in random mixtures of forms give the clean result or a refusal, never a third."""

import csv
import datetime as dt
import gzip
import io
import json
import random

import numpy as np
import pytest

from isobandit.cli._tables import regular
from table_files import read_table, workbook

EPOCH = dt.date(1970, 1, 1)
CAUSES = ["say which with --dates", "say which with --decimal"]


def number(value, style, mark):
    text = f"{value:,.2f}" if style == "grouped" else f"{value:.2f}"
    if style == "durations":
        text = f"{value * 1000:.0f} ms" if round(value * 100) % 2 else f"{text} s"
    text = text.translate(str.maketrans(".,", ",.")) if mark == "," else text
    return {"dollars": "${}", "euros": "{} €", "per cent": "{}%"}.get(style, "{}").format(text)


def messy_file(rng, xs, ys, date_form):
    mark = rng.choice(".,")
    delimiter = rng.choice(",;\t|")
    style = rng.choice(["plain", "plain", "grouped", "dollars", "euros", "per cent", "durations"])
    contexts = [(EPOCH + dt.timedelta(x)).strftime(date_form) if date_form else str(x) for x in xs]
    unused = rng.choice([["job"], ["3,4", "5"], ["01.2024", "7.5"], ["two\nlines", 'a "b"']])
    header = ["note", rng.choice(["x", " X "]), "y"]
    rows = [
        [rng.choice(unused), x, number(y, style, mark)] for x, y in zip(contexts, ys, strict=True)
    ]
    kind = rng.choice(["text", "text", "text", "xlsx", "json"])
    if kind == "json":
        return "\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in rows).encode()

    def sometimes(*extra):
        return list(extra) if rng.random() < 0.3 else []

    total = [
        rng.choice(["", "Total", "Σ"]),
        "" if date_form else str(sum(xs)),
        number(sum(ys), style, mark),
    ]
    cut = rng.randrange(1, len(rows))
    lines = [*sometimes(["Results, so far"], []), header, *sometimes(["", "(count)", "[unit]"])]
    lines += [*rows[:cut], *sometimes(header), *sometimes([]), *rows[cut:], *sometimes(total)]
    lines += sometimes([], ["Source: our own records"])
    if kind == "xlsx":
        return workbook(data=lines)
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n"])
    csv.writer(text, delimiter=delimiter, lineterminator=ending, quoting=quoting).writerows(lines)
    content = text.getvalue().encode(rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"]))
    return gzip.compress(content) if rng.random() < 0.2 else content


def test_any_mixture_of_forms(tmp_path):
    rng, path, refusals = random.Random(0), tmp_path / "table", []
    for _ in range(250):
        size = rng.randrange(4, 30)
        xs = [rng.randrange(15_000, 20_000) for _ in range(size)]
        ys = [rng.randrange(1, 10 ** rng.randrange(2, 8)) / 100 for _ in range(size)]
        date_form = rng.choice([None, None, "%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y"])
        path.write_bytes(content := messy_file(rng, xs, ys, date_form))
        try:
            columns = read_table(str(path), ["x", "y"]).columns
        except ValueError as error:
            refusals.append(str(error))
            continue
        assert columns["x"].tolist() == [x * (86400 if date_form else 1) for x in xs], content
        assert columns["y"].tolist() == ys, content
    assert [text for text in refusals if not any(c in text for c in CAUSES)] == []
    assert len(refusals) < 10


def outcome(path):
    try:
        table = read_table(str(path), ["x", "y"], ["arm"])
    except ValueError as error:
        return str(error)
    return {name: column.tolist() for name, column in table.columns.items()}, table.notes


@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_fast_path_gives_the_careful_paths_results(tmp_path, monkeypatch, delimiter):
    rng, path = np.random.default_rng(0), tmp_path / "table"
    odd = ["", " ", "NA", "nan", "inf", "1e3", " 7", "8 ", "+2", ".5", "5.", "1_0", "0x1F", "1.000"]
    odd += ["é", "#3", "12 ms", "true", "1e", "-", "1.5f", "02.2024", "\r", "1d2", "٣"]
    taken, fast = [], regular.read
    monkeypatch.setattr(regular, "read", lambda *a: taken.append(fast(*a)) or taken[-1])
    for _ in range(100):
        cells = np.round(rng.normal(size=(6, 4)) * 100, 3).astype(str).astype(object)
        cells[rng.integers(6, size=2), rng.integers(4, size=2)] = rng.choice(odd, 2)
        ending = rng.choice(["\n", "\r\n"])
        lines = [delimiter.join(row) for row in [["y", "other", "arm", "x"], *cells]]
        path.write_bytes((ending.join(lines) + ending * int(rng.integers(2))).encode())
        quick = outcome(path)
        with monkeypatch.context() as patch:
            patch.setattr(regular, "read", lambda *_: None)
            assert quick == outcome(path), path.read_bytes()
    assert sum(cells is not None for cells in taken) > 70
