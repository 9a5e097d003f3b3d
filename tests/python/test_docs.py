"""Runs the examples in the README, the manual and the docstrings."""

import doctest
import re
import runpy
import shlex
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib
from public import CLASSES, MODULES, PUBLIC, function_of, members

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"


def docstrings():
    """Doctest's own search passes over whatever has a public `__module__`, and says nothing."""
    texts = {name: each.__doc__ for name, each in PUBLIC.items()}
    for name, kind in CLASSES.items():
        for member, value in members(kind).items():
            if function := function_of(value):
                texts[f"{name}.{member}"] = function.__doc__
    parser = doctest.DocTestParser()
    tests = [parser.get_doctest(text or "", {}, name, None, 0) for name, text in texts.items()]
    return [test for test in tests if test.examples]


DOCSTRINGS = docstrings()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def assert_passes(test):
    report = []
    failed, attempted = doctest.DocTestRunner().run(test, out=report.append)
    assert attempted
    assert not failed, "".join(report)


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda docstring: docstring.name)
def test_docstring(docstring):
    public = {name: getattr(module, name) for module in MODULES for name in module.__all__}
    docstring.globs |= public | {"np": np, "ib": ib}
    assert_passes(docstring)


def test_every_docstring_with_examples_is_run():
    sources = [path.read_text("utf-8") for path in Path(ib.__file__).parent.rglob("*.py")]
    written = sum(len(re.findall(r"^ *>>> ", source, re.M)) for source in sources)
    assert sum(len(docstring.examples) for docstring in DOCSTRINGS) == written > 50


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = "\n".join(blocks(page, "pycon"))
    assert_passes(doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0))


def test_no_example_is_fenced_so_that_it_escapes():
    assert [page.name for page in PAGES if blocks(page, "(?:py|python)")] == []


def says(printed, shown):
    """To the digit, but a policy's figures may move a little from one platform to another."""
    if "policy" not in shown:
        return shown in printed
    pattern = f"({NUMBER})".join(map(re.escape, re.split(NUMBER, shown)))
    if not (match := re.search(pattern, printed)):
        return False
    found = [float(number.replace(",", "")) for number in match.groups()]
    expected = [float(number.replace(",", "")) for number in re.findall(NUMBER, shown)]
    return found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("printed", "shown", "agree"),
    [
        ("It rises by about 73.", "by about 73.", True),
        ("It rises by about 73.", "by about 74.", False),
        ("The policy's cost was 0.7712.", "policy's cost was 0.7705.", True),
        ("The policy's cost was 0.7712.", "policy's cost was 99,999.", False),
        ("The policy's gain was 0.7712.", "policy's cost was 0.7712.", False),
    ],
)
def test_a_wrong_figure_in_the_manual_would_be_caught(printed, shown, agree):
    assert says(printed, shown) is agree


def test_the_commands_print_what_the_manual_shows(run):
    runpy.run_path(ROOT / "examples/make_tables.py")
    pattern = r"^(isobandit [^\n]*\.csv[^\n]*)\n```\n\n(?:```text\n(.*?)^```)?"
    shown = {}
    for page in PAGES:
        for command, text in re.findall(pattern, page.read_text("utf-8"), re.M | re.S):
            shown[command] = shown.get(command, "") + text
    assert len(shown) == 6
    for command, text in shown.items():
        words = shlex.split(command)[1:]
        outcome = run(*(ROOT / word if word.startswith("examples/") else word for word in words))
        assert outcome.status == 0, outcome.err
        assert [line for line in text.splitlines() if not says(outcome.out, line)] == [], (
            outcome.out
        )


def test_each_part_of_the_paper_has_the_python_name_that_the_readme_gives():
    table = (ROOT / "README.md").read_text("utf-8").split("| In the paper |")[1].split("\n\n")[0]
    names = re.findall(r"`([\w.]+)`", table)
    assert {"isotonic_quantile", "confidence_band", "Regions", "EpochElimination"} <= set(names)
    assert all(callable(attrgetter(name)(ib)) for name in names)


def test_the_cpp_program_is_the_one_that_is_built():
    program = (ROOT / "examples/cpp/two_arms.cpp").read_text("utf-8")
    assert blocks(ROOT / "docs/cpp.md", "cpp") == [program]


def test_links_lead_somewhere():
    links = [
        (page.parent / path if path else page, anchor)
        for page in [*PAGES, ROOT / "bench/results.md"]
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8"))
    ]
    assert [target for target, _ in links if not target.exists()] == []
    for target, anchor in links:
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            words = [re.sub(r"[^\w -]", "", heading.lower()) for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in words], target
