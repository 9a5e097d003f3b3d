"""The reader's guesses lose no row, and can be overruled."""

import io
import json
import zipfile
from pathlib import Path

import matplotlib
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from isobandit._plots.axes import show_dates
from table_files import read_table

BAND = ("band", "t.csv", "--x", "x", "--y", "y")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("guesses") / "table"

    def reading(content, numbers=("x", "y"), labels=(), **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(str(path), numbers, labels, **options)
        return [column.tolist() for column in table.columns.values()], " ".join(table.notes)

    return reading


def workbook(rows, stale=False):
    book = openpyxl.Workbook()
    saved = io.BytesIO()
    result = io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.calculation.fullCalcOnLoad = stale
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(result, "w") as copy:
        for name in source.namelist():
            content = source.read(name)
            for empty in b"<v></v>", b"<v/>", b"<v />":
                content = content.replace(empty, b"<v>0</v>")
            copy.writestr(name, content)
    return result.getvalue()


@st.composite
def clean_rows(draw):
    size = draw(st.integers(1, 14))
    column = st.lists(st.integers(0, 4), min_size=size, max_size=size) | st.builds(
        lambda first: [first * 2**k for k in range(size)], st.sampled_from([1, 1000, 0.5, 1.03])
    )
    rows = np.array([draw(column), draw(column)], float).T
    extra = draw(st.sampled_from([np.sum, np.mean, np.max]))(rows, axis=0)
    return np.vstack(
        draw(st.sampled_from([[rows], [rows, extra], [extra, rows], [rows, extra] * 2]))
    )


@given(clean_rows(), st.sampled_from([",", ";", "\t"]), st.booleans())
def test_every_row_of_a_clean_table_comes_back(read, rows, mark, is_named):
    lines = [
        ["x", "y", "id"],
        *([repr(x), repr(y), f"r{i}"] for i, (x, y) in enumerate(rows.tolist())),
    ]
    text = "".join(mark.join(line[: 2 + is_named]) + "\n" for line in lines)
    assert read(text, decimal=".")[0] == rows.T.tolist()


def test_a_doubt_is_said_and_a_label_settles_it(read):
    rows = [["x", "y", "id"], [1, 2, "a"], [2, 4, "b"], [3, 6, "c"]]
    columns, notes = read(workbook([*rows, [6, 12, "d"]]))
    assert (columns[0], "kept row 5 as data" in notes) == ([1, 2, 3, 6], True)
    for last in [6, 12, "Total"], [6, 12]:
        columns, notes = read(workbook([*rows, last]))
        assert (columns[0], "--verbatim" in notes) == ([1, 2, 3], True)
        assert read(workbook([*rows, last]), verbatim=True)[0][0] == [1, 2, 3, 6]


@pytest.mark.parametrize(
    ("content", "y"),
    [
        ("x^,x,y\n0,1,5\n0,2,7\n", [5, 7]),
        ("Name x y Error Units\nf 1 5.0 ± 0.1 us/op\nf 2 7.0 ± 0.1 us/op\n", [5, 7]),
        (" x | y\n---+---\n 1 | 5\n 2 | 7\n(2 rows)\n", [5, 7]),
        ("x,y\n1,5\n2,.\n3,#DIV/0!\n4,7\n", [5, 7]),
        ("x,y\n1, $(5) \n2, $-  \n", [-5, 0]),
        ("x,y\n1,50 req/s\n2,1.50K req/s\n", [50, 1500]),
        ("x,y\n1,410M\n2,1.5B\n", [41e7, 15e8]),
        ("x,y\n1,$900\n2,$2k\n", [900, 2000]),
        ("x,y\n1,900\n2,2K\n", [900, 2000]),
        ("x,y\n1,300 K\n2,310 K\n", [300, 310]),
        ("x,y\n1,500 B\n2,2 kB\n", [500, 2000]),
        ("x,y\n1,0:06.50\n2,1:02:03\n", [6.5, 3723]),
    ],
)
def test_ordinary_forms(read, content, y):
    assert read(content)[0][1] == y


def test_an_objects_one_array_is_the_table(read):
    results = [{"mean": 2 * n, "times": [1], "set": {"n": str(n)}} for n in (1, 5)]
    text = json.dumps({"about": {"tags": ["a"]}, "results": results}, indent=1)
    assert read(text, ["set.n", "mean"])[0] == [[1, 5], [2, 10]]


def test_formulas_that_were_stored_as_zero_are_refused(read):
    rows = [["x", "y"], [1, "=A2-1"], [2, "=A3-2"]]
    assert read(workbook(rows))[0][1] == [0, 0]
    with pytest.raises(ValueError, match="never saved"):
        read(workbook(rows, stale=True))


def test_na_is_a_name_among_codes_or_on_request(read):
    table = "x,y,arm\n1,1,{}\n2,1,NA\n3,1,{}\n"
    assert read(table.format("EU", "APAC"), labels=["arm"])[0][2] == ["EU", "NA", "APAC"]
    assert read(table.format("A", "B"), labels=["arm"])[0][2] == ["A", "B"]
    assert read(table.format("A", "B"), labels=["arm"], verbatim=True)[0][2] == ["A", "NA", "B"]
    for cell in "NA", "nan":
        with pytest.raises(ValueError, match="not a number"):
            read(f"x,y\n1,{cell}\n2,3\n", verbatim=True)


def test_digits_are_dates_only_if_all_can_be(read):
    days = "x,y\n20240228,1\n20240229,5\n{},2\n"
    assert np.diff(read(days.format(20240301))[0][0]).tolist() == [86400, 86400]
    assert read(days.format(20240230))[0][0][2] == 20240230
    assert read(days.format(20240301), verbatim=True)[0][0][2] == 20240301


def test_where(read):
    table = "x,y,os,cores\n1,5,mac,2\n2,oops,win,2\n3,7,linux,2.0\n4,9,linux,4\n"
    assert read(table, where=["os=mac", "os=lin*", "cores=2*"])[0][0] == [1, 3]
    assert read(table, where=["OS!=win", "x!=3"])[0][0] == [1, 4]
    for where, cause in [
        ("os=bsd", "leaves no row.*'linux'"),
        ("os", "COL=VALUE"),
        ("z=1", "no column 'z'"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(table, where=[where])


def test_rows_of_statistics_and_mixed_units_give_a_way_out(run):
    rows = [f"f/{n}{end},{n},{n},us\n" for n in range(300) for end in ("", "_mean")]
    rows[300] = "f/150,150,0.15,ms\n"
    Path("t.csv").write_text("name,x,y,unit\n" + "".join(rows))
    err = run(*BAND).err
    assert "--where 'name!=*_mean'" in err
    assert "column 'unit' mixes the units ms and us" in err
    err = run(*BAND, "--where", "name!=*_mean", "--where", "unit=us").err
    assert ("warning" in err, "from 299 rows" in err) == (False, True)


def test_forecasts_in_per_cent(run):
    Path("t.csv").write_text("p,rain\n" + "20,0\n80,1\n0,0\n" * 5)
    flags = "calibration", "t.csv", "--forecast", "p", "--outcome", "rain"
    assert run(*flags, "--json").json()["band"]["x"] == [0, 0.2, 0.8]
    assert "from 0 to 1" in run(*flags, "--verbatim").refusal()


def test_dates_in_a_picture_ignore_the_users_epoch_and_zone(monkeypatch):
    def ticks():
        ax = Figure().add_subplot(xlim=(1.7e9, 1.7e9 + 86400))
        show_dates(ax.xaxis)
        return [
            (round(label.get_position()[0]), label.get_text()) for label in ax.get_xticklabels()
        ]

    usual = ticks()
    monkeypatch.setattr("matplotlib.dates._epoch", "0000-12-31T00:00:00")
    with matplotlib.rc_context({"timezone": "Asia/Kolkata"}):
        assert ticks() == usual


def test_a_crossed_band_is_not_drawn_as_one(run):
    Path("t.csv").write_text("x,y\n" + "".join(f"{n},{-n}\n" for n in range(99)))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        run(*BAND, "--plot", "t.svg")
    picture = Path("t.svg").read_text()
    assert ("Do not rely" in picture, "95%" in picture, "the view" in picture) == (
        True,
        False,
        False,
    )
