"""The rules of docs/contributing.md that a program can check."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import isobandit as ib

PROJECT = Path(__file__).parents[2] / "pyproject.toml"
PACKAGE = Path(ib.__file__).parent
HEADERS = Path(ib.get_include())
VALUE_TYPES = "cut interval_set piecewise_linear range shape step_function surface threads values"


def nodes(folder, kind):
    for path in sorted(folder.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, kind):
                yield f"{path.relative_to(PACKAGE)}:{node.lineno}", node


def includes(header):
    return set(re.findall(r'^#include "(.*)"', (HEADERS / header).read_text("utf-8"), re.M))


def reached_from(headers):
    reached = set()
    waiting = set(headers)
    while waiting:
        reached |= waiting
        waiting = {other for header in waiting for other in includes(header)} - reached
    return reached


def installed(pattern):
    return {path.relative_to(HEADERS).as_posix() for path in HEADERS.glob(pattern)}


def test_imports_run_one_way():
    """The contracts are in pyproject.toml."""
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", PROJECT]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


def test_each_installed_header_is_reached_from_a_public_one():
    assert reached_from(installed("isobandit/*.hpp")) == installed("**/*.hpp")


def test_the_umbrella_header_names_every_public_one():
    umbrella = "isobandit/isobandit.hpp"
    assert includes(umbrella) | {umbrella} == installed("isobandit/*.hpp")


def test_detail_includes_no_public_algorithm():
    included = {
        other for header in installed("isobandit/detail/**/*.hpp") for other in includes(header)
    }
    public = included & installed("isobandit/*.hpp")
    assert public == {f"isobandit/{name}.hpp" for name in VALUE_TYPES.split()}


def test_a_public_header_opens_with_its_public_declaration():
    opening = re.compile(r"namespace isobandit( \{\s*namespace |::)detail")
    texts = {
        header: (HEADERS / header).read_text("utf-8") for header in installed("isobandit/*.hpp")
    }
    assert [header for header, text in texts.items() if opening.search(text)] == []


def test_no_function_in_the_commands_is_over_fifty_lines():
    functions = dict(nodes(PACKAGE / "cli", ast.FunctionDef))
    assert len(functions) > 100
    assert [place for place, node in functions.items() if node.end_lineno - node.lineno >= 50] == []


def test_no_assignment_packs_several_calls_into_a_tuple():
    def calls(values):
        return sum(any(isinstance(each, ast.Call) for each in ast.walk(v)) for v in values)

    packed = [
        place
        for place, node in nodes(PACKAGE, ast.Assign)
        if isinstance(node.targets[0], ast.Tuple)
        and isinstance(node.value, ast.Tuple)
        and calls(node.value.elts) > 1
    ]
    assert packed == []
