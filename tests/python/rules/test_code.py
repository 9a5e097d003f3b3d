"""The functions that `rule.code` writes are compiled, run, and compared with the rule."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import isobandit as ib
from isobandit._rules.binned import splits_of

COMPILER = shutil.which(os.environ.get("CXX", "c++"))
AWKWARD = [
    *["class", "int", "None", "errno", "linux", "NAN", "std", "choose_arm", "isinstance", "_X__y"],
    *["size", "Size", "size_2", "2nd", "größe", "大小", "a b", "x\\", "??/", "*/", "a\nb", "\0"],
    *['"; abort(); //', "'''", "\u202e", "\x1b[31m", "{0}", "%s", "\r", "é1", "\\x41"],
]
TEXTS = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=6)


def distinct(elements, count):
    return st.lists(elements, min_size=count, max_size=count, unique=True)


@st.composite
def rules_and_rows(draw):
    """A rule from a table with blanks, and rows that include its limits and their neighbours."""
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    unit = draw(st.sampled_from([1e-300, 1e-7, 1, 1e17]))
    origin = draw(st.sampled_from([0, 1e9]))
    columns = {}
    scores = np.zeros((400, 3))
    for name in draw(distinct(TEXTS, draw(st.integers(1, 3)))):
        draws = rng.random(400)
        is_blank = rng.random(400) < draw(st.sampled_from([0, 0.2]))
        kinds = np.where(is_blank, 4, (4 * draws).astype(int))
        scores += rng.normal(size=(5, 3))[kinds]
        if draw(st.booleans()):
            columns[name] = np.array([*draw(distinct(TEXTS, 4)), None], object)[kinds]
        else:
            columns[name] = np.where(is_blank, np.nan, unit * (origin + draws - 0.5))
    arms = draw(distinct(TEXTS, 3) | distinct(st.integers(-(2**40), 2**40), 3))
    rule = ib.best_rule(columns, dict(zip(arms, scores.T, strict=True)))

    limits = [split.limit for split in splits_of(rule._root) if split.limit < np.inf]
    edges = [np.nan, *limits, *np.nextafter(limits, np.inf)]
    for name, column in columns.items():
        unusual = np.array([None, "", "new"], object) if column.dtype == object else edges
        columns[name] = np.concatenate([column, rng.choice(unusual, 60)])
    used = sorted({split.feature for split in splits_of(rule._root)})
    rows = [[cells[j] for j in used] for cells in zip(*columns.values(), strict=True)]
    return rule, rows, rule(columns).tolist()


def in_cpp(cell):
    if isinstance(cell, str):
        escaped = "".join(f"\\x{byte:02x}" for byte in cell.encode())
        return f'std::string_view("{escaped}", {len(cell.encode())})'
    if cell is None:
        return "std::nullopt"
    return "NAN" if np.isnan(cell) else float(cell).hex()


@settings(max_examples=40)
@given(rules_and_rows())
def test_the_python_picks_the_arm_of_the_rule(drawn):
    rule, rows, arms = drawn
    source = rule.code("python")
    assert source.replace("\n", "").isprintable()
    exec(source, names := {})
    assert [names["choose_arm"](*row) for row in rows] == arms
    with_none = [[None if cell != cell else cell for cell in row] for row in rows]
    assert [names["choose_arm"](*row) for row in with_none] == arms


@pytest.mark.slow
@pytest.mark.skipif(COMPILER is None, reason="there is no C++ compiler")
@settings(max_examples=12)
@given(drawn=rules_and_rows())
def test_the_cpp_picks_the_arm_of_the_rule(drawn, tmp_path_factory):
    rule, rows, arms = drawn
    source = rule.code("cpp")
    assert re.fullmatch(r"[\n -~]+", source)
    checks = [
        f"wrong += choose_arm({', '.join(map(in_cpp, row))}) != "
        f"{arm if 'inline int' in source else in_cpp(str(arm))};"
        for row, arm in zip(rows, arms, strict=True)
    ]
    # The function comes first, so it must include all that it needs.
    lines = [
        source,
        "#include <cmath>",
        "int main() { int wrong = 0;",
        *checks,
        "return wrong > 0; }",
    ]
    folder = tmp_path_factory.mktemp("code")
    (folder / "rule.cpp").write_text("\n".join(lines))
    flags = ["-std=c++17", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-include", "cerrno"]
    subprocess.run([COMPILER, *flags, "rule.cpp", "-o", "rule"], cwd=folder, check=True)
    assert subprocess.run([folder / "rule"], check=False).returncode == 0


def test_another_language_is_refused():
    with pytest.raises(ValueError, match="'cpp' or 'python', got 'rust'"):
        ib.best_rule([1, 2], np.eye(2)).code("rust")
