import gzip
import io
import tracemalloc
import zipfile
from pathlib import Path

import pytest

from isobandit.cli._tables import source
from table_files import parquet, read_table, workbook

CLEAN = "size,coût\n1,0.5\n2,-1234.25\n3000,7\n"
EXPECTED = {"size": [1, 2, 3000], "coût": [0.5, -1234.25, 7]}
ROWS = [list(EXPECTED), *zip(*EXPECTED.values(), strict=True)]


def archive():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as zipped:
        zipped.writestr("notes.txt", "hello")
    return content.getvalue()


@pytest.fixture
def read(tmp_path):
    def read(content, labels=(), **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = read_table(str(path), list(EXPECTED), labels, **options)
        return {name: column.tolist() for name, column in table.columns.items()}, table.notes

    return read


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted numbers": '"size","coût"\n"1","0.5"\n"2","-1234.25"\n"3000","7"\n',
    "quoted decimal commas": 'size,coût\n1,"0,5"\n2,"-1234,25"\n3000,7\n',
    "thousands commas": 'size,coût\n1,0.5\n2,"-1,234.25"\n"3,000",7\n',
    "thousands points": "size;coût\n1;0,5\n2;-1.234,25\n3.000;7\n",
    "thousands spaces": "size;coût\n1;0,5\n2;\u22121\u202f234,25\n3 000;7\n",
    "title": "Costs, by size\nexported today\n\n" + CLEAN,
    "separator hint": "sep=,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,\n"),
    "unnamed index": ",size,coût\n0,1,0.5\n1,2,-1234.25\n2,3000,7\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "case and spaces": CLEAN.replace("size,coût", " SIZE , Coût "),
    "gzip": gzip.compress(CLEAN.encode()),
    "Parquet": parquet(EXPECTED),
    "Parquet of text": parquet({name: [*map(str, cells)] for name, cells in EXPECTED.items()}),
    "xlsx": workbook(data=ROWS),
    "xlsx with a cover and title": workbook(cover=[["hello"]], data=[["Costs"], [], *ROWS]),
    "xlsx with numbers as text": workbook(data=[*ROWS[:-1], ["3000", " 7"]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(read, form):
    assert read(FORMS[form]) == (EXPECTED, [])


def test_a_guess_is_never_silent(read):
    columns, (note,) = read(CLEAN.encode("cp1252"))
    assert columns == EXPECTED
    assert "read as Windows-1252" in note
    columns, (note,) = read('size,coût\n1,"1,234"\n')
    assert columns["coût"] == [1234]
    assert "line 2, column 'coût': '1,234' could be 1234 or 1.234" in note


def test_options_settle_what_the_file_leaves_open(read):
    assert read("size;coût\n1;1.234\n", decimal=",")[0]["coût"] == [1234]
    assert read("size;coût\n1;1.234\n", decimal=".")[0]["coût"] == [1.234]
    assert read(CLEAN.encode("cp850"), encoding="cp850") == (EXPECTED, [])
    assert read(workbook(old=ROWS[:2], new=ROWS), sheet="new") == (EXPECTED, [])


def test_rows_with_a_missing_cell_are_skipped_and_counted(read):
    assert read(CLEAN + "4,\nNA,1\n5,#N/A\n") == (
        EXPECTED,
        ["skipped 3 of 6 rows with an empty or NA cell: 1 in 'size', 2 in 'coût'"],
    )


def test_arm_names_stay_text(read):
    columns, _ = read('size,coût,arm\n1,1,007\n1,1, None \n1,1,"a,""b"""\n', ["arm"])
    assert columns["arm"] == ["007", "None", 'a,"b"']


def test_arms_that_look_alike_are_merged_only_if_they_are_the_same_text(read):
    columns, (note,) = read("size,coût,arm\n1,1,é\n1,1,e\u0301\n1,1,a\n1,1,A.\n", ["arm"])
    assert columns["arm"] == ["é", "é", "a", "A."]
    assert "'A.', 'a' are spelt almost alike" in note


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        ("size,coût\n", "no rows under the header"),
        ("size,price\n1,2\n", "no column 'coût'; the columns are 'size', 'price'"),
        ("size,coût,coût\n1,2,3\n", "ambiguous: it heads columns 2 and 3"),
        ("title\n\n" + CLEAN + "\n4,12abc\n", "line 8, column 'coût': '12abc' is not a number"),
        ('size,coût,note\n1,1,"a\nb"\n2,x,\n', "line 4, column 'coût'"),
        (CLEAN + "4,inf\n", "line 5, column 'coût': 'inf' is not finite"),
        (CLEAN + "4,1,234\n", "line 5 has 3 fields"),
        (CLEAN + '4,"1\n5,2\n', "line 5: a quoted cell is not closed"),
        ("size;coût\n1;1.234\n", "line 2, column 'coût': '1.234' could be 1.234 or 1234"),
        ("size;coût\n1;1.5\n2;2,5\n", "line 3, .* mix decimal points and decimal commas"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a CSV"),
        (gzip.compress(CLEAN.encode())[:-9], "gzip file is damaged"),
        (parquet(EXPECTED)[:-20], "Parquet file is damaged"),
        (parquet({"size": [[1]], "coût": [1]}), "'size' holds List"),
        (workbook(data=ROWS)[:-50], "damaged"),
        (archive(), "not an xlsx workbook"),
        (workbook(a=ROWS, b=ROWS), "choose one with --sheet"),
        (workbook(data=[*ROWS, [4, "#SPILL!"]]), "row 5, column 'coût'"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_cause_and_the_place(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_a_file_past_the_limit_is_refused_unread(run, monkeypatch):
    with Path("sparse.csv").open("wb") as stream:
        stream.truncate(4 * 2**30 + 1)
    monkeypatch.delattr(source, "_unpacked")
    assert "limit of 4 GiB" in run("band", "sparse.csv", "--x", "x", "--y", "y").refusal()


def test_the_limit_is_on_the_unpacked_size(read, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 40_000)
    rows = [ROWS[0], *[[1, 1]] * 3000]
    columns = {name: [1] * 3000 for name in EXPECTED}
    for content in [gzip.compress(b"1,1\n" * 20_000), workbook(data=rows), parquet(columns)]:
        assert len(content) < 40_000
        with pytest.raises(ValueError, match="over the limit"):
            read(content)


@pytest.mark.parametrize("is_packed", [True, False])
def test_a_stream_past_the_limit_is_refused_without_being_held(monkeypatch, is_packed):
    content = b"1,1\n" * 2**23
    stream = io.BytesIO(gzip.compress(content, 1) if is_packed else content)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(stream))
    monkeypatch.setattr(source, "MAX_BYTES", len(content) - 1)
    monkeypatch.setattr(source, "MOST_HELD", 2**20)
    tracemalloc.start()
    with pytest.raises(ValueError, match="over the limit"):
        source.read_bytes("-")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < len(content) / 4
