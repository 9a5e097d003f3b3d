"""--where compares what the reader reads."""

import datetime
from pathlib import Path

import pytest

from table_files import parquet, read_table, workbook


@pytest.fixture
def kept(tmp_path):
    """The x of the rows that these conditions keep, and the notes."""

    def read(content, *where, numbers=("x",)):
        path = Path(tmp_path, "table")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(str(path), list(numbers), where=list(where))
        return table.columns["x"].tolist(), " ".join(table.notes)

    return read


def rows(*cells, title="c", delimiter=","):
    return f"x{delimiter}{title}\n" + "".join(f"{i}{delimiter}{c}\n" for i, c in enumerate(cells))


def test_an_exact_spelling_wins_and_the_rest_are_counted(kept):
    versions = rows("2.1", "2.10", "2.100", "2.10", "3")
    x, notes = kept(versions, "c=2.10")
    assert x == [1, 3]
    assert "not 2 rows with an equal number: '2.1', '2.100'" in notes
    assert kept(versions, "c!=2.10")[0] == [0, 2, 4]
    assert kept(versions, "c=3.0")[0] == [4]
    assert kept(versions, "c=2.10", numbers=("x", "c"))[0] == [0, 1, 2, 3]


IDS = [2**60, 2**60 + 1, 2**60 + 2]


@pytest.mark.parametrize(
    "content",
    [
        rows(*IDS),
        parquet({"x": [0, 1, 2], "c": IDS}),
        "\n".join(f'{{"x": {i}, "c": {c}}}' for i, c in enumerate(IDS)),
    ],
    ids=["csv", "parquet", "json"],
)
def test_long_ids_match_exactly(kept, content):
    for numbers in ("x",), ("x", "c"):
        assert kept(content, f"c={IDS[1]}", numbers=numbers)[0] == [1]
        assert kept(content, f"c>{IDS[1]}", numbers=numbers)[0] == [2]
    assert kept(content, f"c!={IDS[2] + 1}")[0] == [0, 1, 2]
    assert "became the same float" in kept(content, numbers=("c", "x"))[1]


DAYS = [datetime.date(2031, 5, day) for day in (1, 13, 25)]


@pytest.mark.parametrize(
    "content",
    [
        workbook(one=[["x", "c"], *enumerate(DAYS)]),
        parquet({"x": [0, 1, 2], "c": DAYS}),
        rows(*(day.strftime("%d/%m/%Y") for day in DAYS)),
        rows(*(day.strftime("%Y%m%d") for day in DAYS)),
    ],
    ids=["xlsx", "parquet", "day first", "digits"],
)
def test_dates_match_as_dates(kept, content):
    assert kept(content, "c!=2031-05-13")[0] == [0, 2]
    assert kept(content, "c>=2031-05-13")[0] == [1, 2]
    assert kept(content, "c<20310513")[0] == [0]


def test_numbers_match_with_their_marks_and_units(kept):
    assert kept(rows("0,5", "1,5", "oops", delimiter=";"), "c!=0.5")[0] == [1, 2]
    times = rows("4.1 ms", "1.5 s", "20 ms", "")
    assert kept(times, "c=0.0041")[0] == [0]
    assert kept(times, "c>=20ms")[0] == [1, 2]
    assert kept(rows("5%", "12%"), "c>10")[0] == kept(rows("5%", "12%"), "c>10%")[0] == [1]


def test_a_condition_that_drops_nothing_is_a_note(kept):
    x, notes = kept(rows("a", "b"), "c!=z")
    assert (x, "'c!=z' drops no row" in notes) == ([0, 1], True)
    assert "drops no row" not in kept(rows("a", "b"), "c!=a")[1]


def test_ranges_combine_and_follow_the_other_conditions(kept):
    numbers = rows(1, 2, 3, 4, "")
    for where, expected in [("c<2", [0]), ("c<=2", [0, 1]), ("c > 3", [3]), ("c>=3", [2, 3])]:
        assert kept(numbers, where)[0] == expected
    assert kept(numbers, "c>1", "c<4")[0] == [1, 2]
    assert kept(rows(1, "oops", 3), "c>1", "c!=oops")[0] == [2]


def test_signs_in_names_and_values_keep_their_meaning(kept):
    assert kept(rows(">5", "6"), "c=>5")[0] == [0]
    assert kept(rows(1, 2, title="a>b"), "a>b=1")[0] == [0]
    assert kept(rows(1, 2, title="a>b"), "a>b>1")[0] == [1]
    assert kept("x,c,c>\n0,9,1\n1,0,5\n", "c>=5")[0] == [1]


@pytest.mark.parametrize(
    ("content", "where", "cause"),
    [
        (rows(1, "oops"), "c>0", "line 3, column 'c': 'oops' is not a number"),
        (rows(1, 2), "c>many", "needs one plain number or date"),
        (rows(1, 2), "c>", "needs one plain number or date"),
        (rows(1, 2), "c>9", "leaves no row"),
        (rows(1, 2), "d>=1", "no column 'd';"),
        (rows(1, 2), "c>2031-05-01", "cannot be compared"),
        (rows("1 s", "2 s"), "c>1kB", "not in 'kB'"),
        (rows(*DAYS), "c>03/05/2031", "yyyy-mm-dd"),
    ],
)
def test_a_range_that_makes_no_sense_says_why(kept, content, where, cause):
    with pytest.raises(ValueError, match=cause):
        kept(content, where)
