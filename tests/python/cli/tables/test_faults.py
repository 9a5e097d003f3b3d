"""Files as people keep them: each is read rightly, with a note, or refused for its true cause."""

import datetime as dt
from pathlib import Path

import pytest

from table_files import parquet, read_table, rezipped, workbook

X, Y = [3, 10, 25, 41], [1.5, 0.25, 7, 12]
PAIRS = [list(pair) for pair in zip(X, Y, strict=True)]
BODY = "".join(f"{x},{y}\n" for x, y in PAIRS)
NAMED = "id,x,y\n" + "".join(f"job{x},{x},{y}\n" for x, y in PAIRS)
DAYS = [dt.date(2025, 4, 3), dt.date(2025, 4, 20)]
SECONDS = [(day - dt.date(1970, 1, 1)).days * 86400 for day in DAYS]
STRICT = {
    b"http://schemas.openxmlformats.org/spreadsheetml/2006/main": (
        b"http://purl.oclc.org/ooxml/spreadsheetml/main"
    ),
    b"http://schemas.openxmlformats.org/officeDocument/2006/relationships": (
        b"http://purl.oclc.org/ooxml/officeDocument/relationships"
    ),
}


@pytest.fixture
def read(tmp_path):
    def read(content, numbers=("x", "y"), labels=(), **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(str(path), numbers, labels, **options)
        return *(column.tolist() for column in table.columns.values()), "\n".join(table.notes)

    return read


def sheet(*rows, change=None):
    return workbook(change, data=[["x", "y"], *rows])


def hide_a_row(book):
    book["data"].row_dimensions[3].hidden = True


SAME_ROWS = {
    "total": (NAMED + "Total,79,20.75\n", "left out line 6"),
    "total in another language": (NAMED + "Yhteensä,79,20.75\n", "left out line 6"),
    "total with a blank for a name": (NAMED + ",79,20.75\n", "left out line 6"),
    "total on top": (NAMED.replace("\n", "\nTotal,79,20.75\n", 1), "left out line 2"),
    "total and average": (NAMED + "Sum,79,20.75\nAverage,19.75,5.19\n", "left out lines 6, 7"),
    "total in the context's column": ("x,y\n" + BODY + "Total,20.75\n", "under the table"),
    "subtotals": (
        "id,x,y\na,3,1.5\nb,10,0.25\nNorth total,13,1.75\nc,25,7\nd,41,12\nSouth total,66,19\n",
        "left out lines 4, 7",
    ),
    "ditto marks": (
        'by\tx\ty\nA\t3\t1.5\n"\t10\t0.25\nB\t25\t7\n"\t41\t12\n',
        "quote mark that opens no cell",
    ),
    "two ditto marks in a line": (
        'a\tb\tx\ty\nA\tB\t3\t1.5\n"\t"\t10\t0.25\nB\tC\t25\t7\nC\t"\t41\t12\n',
        "lines 3, 5",
    ),
    "short line": ("x,y,z\n3,1.5,0\n10,0.25\n25,7,0\n41,12,0\n", "header on line 3"),
    "hidden row": (sheet(*PAIRS, change=hide_a_row), "hidden or filtered rows are included: row 3"),
    "units": ("x,y\n(kg),[m/s]\n" + BODY, "the units under the header, on line 2"),
    "notes": ("x,y\n" + BODY + "\nSource: a survey, 2024, unpublished\n", "on line 7"),
    "joined files": ("x,y\n3,1.5\n10,0.25\n\ufeffX,y\n25,7\n41,12\n", "repeated header, on line 4"),
    "JSON lines": ("".join(f'{{"x": {x}, "y": {y}}}\n' for x, y in PAIRS), ""),
    "JSON array": ("[" + ",\n".join(f'{{"y": "{y}", "x": {x}}}' for x, y in PAIRS) + "]", ""),
    "fenced JSON": (
        "```json\n// a log\n" + "".join(f'{{"x": {x}, "y": {y}}}\n' for x, y in PAIRS) + "```",
        "",
    ),
    "spaces": ("y against x\n  x     y\n" + BODY.replace(",", "   "), ""),
    "savetxt": ("# x y\n" + BODY.replace(",", " "), ""),
    "R": ('"x" "y"\n' + "".join(f'"r{x}" {x} {y}\n' for x, y in PAIRS), "taken as its name"),
    "Strict OOXML": (rezipped(sheet(*PAIRS), STRICT), ""),
    "empty chart": (sheet(*PAIRS, change=lambda book: book.create_chartsheet("chart", 0)), ""),
    "dollars": ("x,y\n" + BODY.replace(",", ",$"), "read in $"),
    "euros": ("x;y\n" + BODY.replace(",", ";").replace(".", ",").replace("\n", " €\n"), "in €"),
    "per cent": ("x,y\n" + BODY.replace("\n", "%\n"), "per cent"),
    "mixed durations": ("x,y\n3,1.5 s\n10,250 ms\n25,0:00:07\n41,0.2min\n", "to seconds"),
    "typed durations": (parquet({"x": X, "y": [dt.timedelta(seconds=y) for y in Y]}), "seconds"),
    "durations in xlsx": (sheet(*([x, dt.timedelta(seconds=y)] for x, y in PAIRS)), "seconds"),
}


@pytest.mark.parametrize("form", SAME_ROWS)
def test_the_rows_are_the_clean_files(read, form, monkeypatch):
    monkeypatch.setattr("isobandit.cli._tables.cells._SLICE", 3)
    content, note = SAME_ROWS[form]
    x, y, notes = read(content)
    assert (x, y) == (X, Y)
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n1,1\n2,2\n3,3\n",
        "x,y\n0,0\n0,0\n0,0\n5,1\n5,1\n",
        "id,x,y\ntotal,1,1\ntotal,2,4\ntotal,3,9\ntotal,3,9\n",
    ],
)
def test_a_chance_sum_is_data(read, content):
    x, _, notes = read(content)
    assert (len(x), notes) == (content.count("\n") - 1, "")


@pytest.mark.parametrize(
    ("content", "x", "y"),
    [
        ("Monat;x;y\n01.2024;1;1,789\n02.2024;2;1,812\n", [1, 2], [1.789, 1.812]),
        ("tags\tx\ty\n3,4\t1\t1.789\n5\t2\t1.812\n", [1, 2], [1.789, 1.812]),
        ('x,y\n900,"2,5"\n1.000,"3,5"\n', [900, 1000], [2.5, 3.5]),
    ],
)
def test_a_doubtful_decimal_mark_follows_the_columns_in_use(read, content, x, y):
    *columns, notes = read(content)
    assert columns == [x, y]
    assert "--decimal" in notes


@pytest.mark.parametrize(
    "cells",
    [
        ["2025-04-03", "2025-04-20"],
        ["03/04/2025", "20/04/2025"],
        ["4/3/25", "4/20/25"],
        ["03.04.2025", "20.4.2025"],
        ["3 Apr 2025", "April 20, 2025"],
        ["2025-04-03T02:00:00+02:00", "2025-04-20T00:00Z"],
        ["4/3/2025 12:00 AM", "4/20/2025 0:00:00"],
    ],
)
def test_dates_in_text(read, cells):
    x, _, notes = read(f"x\ty\n{cells[0]}\t1\n{cells[1]}\t2\n")
    assert x == SECONDS
    assert "read as dates" in notes


def test_typed_dates_and_months(read):
    assert read(sheet([DAYS[0], 1], [DAYS[1], 2]))[0] == SECONDS
    assert read(parquet({"x": DAYS, "y": [1, 2]}))[0] == SECONDS
    noon = [dt.datetime(2025, 4, 3, 12, 0, 0, 500_000, dt.timezone.utc)]
    assert read(parquet({"x": noon, "y": [1]}))[0] == [SECONDS[0] + 43200.5]
    december, january = read("x,y\n12.2024,1\n01.2025,2\n")[0]
    assert january - december == 31 * 86400


def test_a_flag_settles_the_order_of_a_date(read):
    assert read("x,y\n03/04/2025,1\n", dates="dmy")[0] == SECONDS[:1]
    assert read("x,y\n04/03/2025,1\n", dates="mdy")[0] == SECONDS[:1]


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n1,TRUE\n2,false\n",
        "x,y\n1,Yes\n2,no\n",
        sheet([1, True], [2, False]),
        parquet({"x": [1, 2], "y": [True, False]}),
        '{"x": 1, "y": true}\n{"x": 2, "y": false}',
    ],
    ids=range(5),
)
def test_truth_values(read, content):
    assert read(content)[1] == [1, 0]


def test_losses_in_brackets_and_units_across_arms(read):
    assert read('x,y\n1,"($1,200.50)"\n2,-$3\n3,$-4\n')[1] == [-1200.5, -3, -4]
    assert read("x,a,b\n1,500 ms,2 s\n", ["x", "a", "b"])[1:3] == ([0.5], [2])


def test_a_merged_label_covers_its_rows(read):
    rows = [["x", "y", "arm"], [1, 1, "a"], [2, 5, None], [7, 3, "b"]]
    content = workbook(lambda book: book["data"].merge_cells("C2:C3"), data=rows)
    *_, arms, notes = read(content, labels=["arm"])
    assert arms == ["a", "a", "b"]
    assert "merged cell" in notes


@pytest.mark.parametrize(("arms", "are_alike"), [(("1", "1.0"), True), (("1.5", "15"), False)])
def test_arms_that_are_numbers(read, arms, are_alike):
    *_, labels, notes = read(f"x,y,arm\n1,1,{arms[0]}\n2,5,{arms[1]}\n", labels=["arm"])
    assert tuple(labels) == arms
    assert ("almost alike" in notes) == are_alike


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x,y\n03/04/2025,1\n05/06/2025,2\n", "ambiguous.*--dates dmy"),
        ("x,y\n13/04/2025,1\n04/13/2025,2\n", "is not a date"),
        ("x,y\n2025-02-30,1\n", "'2025-02-30' is not a date"),
        ("x,y\n2025-02-03 10:00Z,1\n2025-02-03 11:00,1\n", "no time zone"),
        ("x,y\n1,$5\n2,€6\n", "mixed currencies"),
        ("x,y\n1,5 kg\n2,6 lb\n", "mixed units"),
        ("x,y\n1,12%\n2,0.15\n", "give every cell a unit"),
        ("x,y\n1,12:30\n", "hours or in minutes"),
        ("x,y\n1,5\n2,timeout\n", "--timeout"),
        ("x,y\n1,5\n2,>3600\n", "--timeout"),
        ("x,y\n1,5\n2,inf\n", "--timeout"),
        ("x,y\n1,2,5\n2,3,5\n", "line 2 has 3 fields"),
        (sheet([1, "=A2*2"], [2, "=A3*2"]), "formula whose value was never saved"),
        ('{"rows": [{"x": 1, "y": 2}], "more": [{"x": 3}]}', "could each be the table"),
        ("@relation r\n@attribute x numeric\n@attribute y numeric\n@data\n1,2\n", "ARFF"),
        (BODY, "no header"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


def test_timeouts_change_the_winner(run):
    rows = [(size, 4 if size < 30 else "", 9) for size in [*range(1, 100, 2), *range(98, 0, -2)]]
    rows[-20] = (rows[-20][0], "timeout", 9)
    Path("runs.csv").write_text("n,a,b\n" + "".join(f"{n},{a},{b}\n" for n, a, b in rows))
    words = ["replay", "runs.csv", "--context", "n", "--arms", "a,b", "--minimize", "--json"]
    assert "--timeout" in run(*words).refusal()
    arms = run(*words, "--timeout", 60).json()["arms"]
    assert (arms["a"]["quantile"], arms["b"]["quantile"]) == (60, 9)

    Path("runs.csv").write_text(Path("runs.csv").read_text().replace("timeout", ""))
    outcome = run(*words)
    assert outcome.json()["rows"] == 29
    assert "(70 for a and 0 for b)" in outcome.err
    assert "--timeout" in outcome.err
    band = run("band", "runs.csv", "--x", "n", "--y", "a", "--timeout", 60).out.splitlines()
    assert band[-1] == "99.0,60.0,60.0,inf"


def test_dates_are_written_as_dates_and_only_csv_is_written(run):
    Path("days.csv").write_text("x,y\n20/04/2025,2\n03/04/2025,1\n")
    words = ["band", "days.csv", "--x", "x", "--y", "y"]
    lines = run(*words, "--plot", "days.svg").out.splitlines()
    assert [line[:10] for line in lines[1:]] == ["2025-04-03", "2025-04-20"]
    assert "Apr" in Path("days.svg").read_text()
    assert "writes CSV, not .xlsx" in run(*words, "--out", "band.xlsx").refusal()


@pytest.mark.parametrize("instance", [[], ["--instance", "job"]])
def test_a_row_for_each_run_is_like_a_column_for_each_arm(run, instance):
    jobs = [(f"j{i}", i * 37 % 50, i * 7 % 31, i * 11 % 43) for i in range(120)]
    Path("wide.csv").write_text("n,a,b\n" + "".join(f"{n},{a},{b}\n" for _, n, a, b in jobs))
    runs = [
        f"{job[0]},{job[1]},{arm},{job[i]}\n" for i, arm in [(2, "a"), (3, "b")] for job in jobs
    ]
    Path("long.csv").write_text("job,n,solver,t\n" + "".join(runs))
    wide = run("replay", "wide.csv", "--context", "n", "--arms", "a,b", "--json").json()
    words = ["--context", "n", "--arm", "solver", "--reward", "t", "--json", *instance]
    assert run("replay", "long.csv", *words).json() == wide


def test_a_stray_arm_is_named_with_the_way_out(run):
    rows = "".join(f"{i % 50},{'ab'[i % 2]},{i % 2 * 10 + i % 7}\n" for i in range(400))
    Path("trial.csv").write_text(f"x,arm,y\n{rows}5,bb,11\n")
    words = ["compare", "trial.csv", "--context", "x", "--arm", "arm", "--reward", "y", "--json"]
    outcome = run(*words)
    assert "'bb' (1 row)" in outcome.err
    assert "--only" in outcome.err
    assert not outcome.json()["certain"]["b"]
    assert run(*words, "--only", "a,b").json()["certain"]["b"]
    assert "the arms in 'arm' are 'a', 'b', 'bb'" in run(*words, "--only", "a,c").refusal()


def test_our_own_bug_is_not_blamed_on_a_workbook(tmp_path, monkeypatch):
    path = tmp_path / "book.xlsx"
    path.write_bytes(workbook(runs=[["x", "y"], [1, 2]]))
    monkeypatch.delattr("isobandit.cli._tables.markup.hidden_rows")
    with pytest.raises(AttributeError, match="hidden_rows"):
        read_table(str(path), ["x", "y"], [])
