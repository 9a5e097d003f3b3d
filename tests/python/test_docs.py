"""Runs the examples in the README, the manual and the docstrings."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib
from isobandit import experiments

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(ib.__path__, "isobandit.")
    if not module.name.endswith("__main__")
]
DOCSTRINGS = [
    docstring
    for module in MODULES
    for docstring in doctest.DocTestFinder().find(module)
    if docstring.examples
]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def assert_passes(test):
    report = []
    failed, attempted = doctest.DocTestRunner().run(test, out=report.append)
    assert attempted
    assert not failed, "".join(report)


@pytest.mark.parametrize("docstring", DOCSTRINGS, ids=lambda docstring: docstring.name)
def test_docstring(docstring):
    public = {
        name: getattr(module, name) for module in (ib, experiments) for name in module.__all__
    }
    docstring.globs |= public | {"np": np, "ib": ib}
    assert_passes(docstring)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "pycon")], ids=lambda page: page.name
)
def test_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    session = "\n".join(blocks(page, "pycon"))
    assert_passes(doctest.DocTestParser().get_doctest(session, {}, page.name, str(page), 0))


def test_no_example_is_fenced_so_that_it_escapes():
    assert [page.name for page in PAGES if blocks(page, "(?:py|python)")] == []


def test_the_commands_print_what_the_manual_shows(run):
    runpy.run_path(ROOT / "examples/make_tables.py")
    pattern = r"^(isobandit [^\n]*\.csv[^\n]*)\n```\n\n(?:```text\n(.*?)^```)?"
    shown = {}
    for page in PAGES:
        for command, text in re.findall(pattern, page.read_text("utf-8"), re.M | re.S):
            shown[command] = shown.get(command, "") + text
    assert len(shown) == 5
    for command, text in shown.items():
        words = shlex.split(command)[1:]
        outcome = run(*(ROOT / word if word.startswith("examples/") else word for word in words))
        assert outcome.status == 0, outcome.err
        # A policy's figures may differ in their last digits from one platform to another.
        for line in text.splitlines():
            assert re.sub(r"[\d.]+", "#", line) in re.sub(r"[\d.]+", "#", outcome.out)


def test_the_cpp_program_is_the_one_that_is_built():
    program = (ROOT / "examples/cpp/two_arms.cpp").read_text("utf-8")
    assert blocks(ROOT / "docs/cpp.md", "cpp") == [program]


def test_links_lead_somewhere():
    links = [
        (page.parent / path if path else page, anchor)
        for page in PAGES
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8"))
    ]
    assert [target for target, _ in links if not target.exists()] == []
    for target, anchor in links:
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], target
