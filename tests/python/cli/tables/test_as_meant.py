"""Tables as tools write them give the result of the plain CSV."""

import base64
import io
import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from isobandit.cli._tables import records
from table_files import parquet, read_table, workbook

BAND = ("band", "t", "--x", "x", "--y", "y")


def write(content):
    Path("t").write_bytes(content if isinstance(content, bytes) else content.encode())


def test_short_floats_equal_the_decimals_that_they_show(run):
    x = np.arange(1.0, 7).repeat(40)
    y = np.minimum(x / 10, 0.3)
    for flags in ("--timeout", 0.3, "--target", 0.5), ("--mean", "--range", 0, 0.3):
        results = []
        for kind in np.float64, np.float32:
            write(parquet({"x": x, "y": y.astype(kind)}))
            results.append(run(*BAND, *flags))
        assert results[0] == results[1]
        assert results[0].status == 0


@pytest.mark.parametrize(("shown", "factor"), [("0%", 100), ("0.0%;[Red]-0.0%", 100), ('0"%"', 1)])
def test_a_cell_that_shows_per_cent_is_read_as_shown(run, shown, factor):
    def formatted(book):
        for (cell,) in book["one"]["B2:B4"]:
            cell.number_format = shown

    write(workbook(formatted, one=[["x", "y"], [1, 0.07], [2, 0.285], [3, 1]]))
    table = read_table("t", ["x", "y"])
    assert table.columns["y"].tolist() == ([7, 28.5, 100] if factor == 100 else [0.07, 0.285, 1])
    assert ("per cent" in " ".join(table.notes)) == (factor == 100)
    assert read_table("t", ["x", "y"], verbatim=True).columns["y"].tolist() == [0.07, 0.285, 1]


def test_multiples_and_units_leave_no_rounding(run):
    write("x,y,n\n1,2.01K,8.2M\n2,900,4.1M\n")
    assert run(*BAND, "--trials", "n", "--json").json()["rows"] == 12_300_000
    write("x,y\n1,4.1 ms\n2,1.1 h\n3,0.30000000000000004 s\n")
    assert read_table("t", ["x", "y"]).columns["y"].tolist() == [0.0041, 3960, 0.30000000000000004]


ROWS = [[1, 7, 3], [2, 7, 5], [1, 8, 3], [4, 9, 6]]


def spelt(delimiter, ending="\n"):
    return "".join(delimiter.join(map(str, row)) + ending for row in ROWS)


@pytest.mark.parametrize(
    "content",
    [
        *(spelt(delimiter) for delimiter in ",;\t| "),
        spelt(",", "\r\n"),
        spelt(",").encode("utf-8-sig"),
        "\n" + spelt(",").strip(),
        spelt(",0;", ",0\n"),
        workbook(one=ROWS),
    ],
    ids=lambda content: repr(content[:9]),
)
def test_a_table_with_no_header(run, content):
    write(content)
    table = read_table("t", ["1", "3"], no_header=True)
    assert [table.columns[name].tolist() for name in "13"] == [[1, 2, 1, 4], [3, 5, 3, 6]]
    assert "columns are 1 to 3" in run("band", "t", "--x", 1, "--y", 4, "--no-header").refusal()


@pytest.mark.parametrize(
    "content", ["5,6,7\n" + spelt(","), workbook(one=[[5, 6, 7], *ROWS])], ids=["csv", "xlsx"]
)
def test_a_row_of_data_is_not_taken_for_a_header_of_numbers(run, content):
    write(content)
    assert "--no-header" in run("band", "t", "--x", 1, "--y", 3).refusal()
    assert run("band", "t", "--x", 5, "--y", 7, "--json").json()["rows"] == 4


def test_no_header_names_the_line_and_is_only_for_bare_tables(run):
    write("1,2\n2,oops\n3,4\n")
    assert "line 2, column '2'" in run("band", "t", "--x", 1, "--y", 2, "--no-header").refusal()
    for content in '{"x": 1, "y": 2}', parquet({"x": [1], "y": [2]}):
        write(content)
        assert "names its columns" in run(*BAND, "--no-header").refusal()


def test_a_list_gives_a_row_for_each_item(run):
    runs = [{"x": 1, "y": [3, 4], "other": [0]}, {"x": 2, "y": 5}, {"x": [3, 4], "y": [6, None]}]
    write(json.dumps({"results": [*runs, {"x": 9, "y": []}]}))
    table = read_table("t", ["x", "y"])
    assert [table.columns[name].tolist() for name in "xy"] == [[1, 1, 2, 3], [3, 4, 5, 6]]
    assert "lists in 'x' and 'y'" in table.notes[0]
    write(json.dumps([runs[0], {"x": [1, 2], "y": [1]}]))
    assert "record 2 has lists that do not pair up" in run(*BAND).refusal()
    write(json.dumps([{"x": 1, "y": [[1, 2]]}]))
    assert "no single values" in run(*BAND).refusal()


def test_a_long_table_lists_its_real_columns(run):
    write("Load test\nname,at,value\n" + "x,1,10\ny,1,0.5\n" * 5)
    error = run(*BAND).refusal()
    assert "the columns are 'name', 'at', 'value'" in error
    assert "'x' and 'y' are values in 'name'" in error


def test_a_time_zone_that_is_an_offset(run):
    """Polars will not write one, so it replaces a name of the same length in the Arrow schema."""
    instants = pl.Series([0, 86_400_000, 172_800_000]).cast(pl.Datetime("ms", "Israel"))
    content = parquet({"when": instants, "x": [1, 2, 3], "y": [4, 5, 6]})
    schema = pl.read_parquet_metadata(io.BytesIO(content))["ARROW:schema"].encode()
    changed = base64.b64encode(base64.b64decode(schema).replace(b"Israel", b"+05:45"))
    assert changed != schema
    write(content.replace(schema, changed))
    assert run(*BAND, "--json").json()["band"]["fit"] == [4, 5, 6]
    days = run("band", "t", "--x", "when", "--y", "y", "--json").json()["band"]["x"]
    assert days == ["1970-01-01", "1970-01-02", "1970-01-03"]


@pytest.mark.parametrize("never", ["9999-12-31", "9999-12-31 23:59:59.9", "0001-01-01"])
def test_the_ends_of_the_calendar_can_be_drawn(run, never):
    write(f"x,y\n{never},3\n" + "".join(f"2030-01-{day:02},3.{day}\n" for day in range(10, 29)))
    assert run(*BAND, "--plot", "t.png", "--target", 9).status == 0
    assert Path("t.png").stat().st_size > 5000


def test_years_of_two_digits_get_a_note_on_the_century(run):
    write("x,y\n25/03/65,1\n25/03/88,2\n")
    assert "years of two digits were read as 1988 to 2065" in run(*BAND).err
    write("x,y\n25/03/1965,1\n25/03/1988,2\n")
    assert "century" not in run(*BAND).err


def test_keys_that_each_record_has_to_itself_are_not_all_kept():
    text = "\n".join(json.dumps({"x": i, "y": i, f"id{i}": 0}) for i in range(3000))
    cells = records.read(text, ["x", "y"])
    assert cells.lines.size == 3000
    assert max(map(len, cells.others.values())) <= 200
