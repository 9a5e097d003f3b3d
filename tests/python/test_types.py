"""What a user's type checker learns from the installed package."""

import ast
import inspect
import re
import subprocess
import sys
import typing

import pytest

from public import CLASSES, PUBLIC, function_of, members

PRELUDE = """
from typing import Literal

import numpy as np
import polars as pl

import isobandit as ib
from isobandit import experiments
from isobandit.sklearn import IsotonicQuantileRegressor

column = [float(i) for i in range(200)]
series = pl.Series(column)
array = np.linspace(0, 1, 200)
table = np.column_stack([array, array])

def any_curvature() -> Literal["convex", "concave"] | None:
    return None

ib.IsotonicThompson().save("policy")
"""
CURVE = "StepFunction | PiecewiseLinear"
# An array's type does not say how many columns it has, so either result is possible.
TYPES = {
    "ib.isotonic_quantile(column)": "ndarray",
    "ib.isotonic_mean(array)": "ndarray",
    "ib.fit_quantiles(array, array, [0.1])[0.1]": "StepFunction",
    "ib.confidence_band(column, array, tau=0.3, method=ib.BlockBand(1, 0))": "Band",
    "ib.confidence_band(series, array, curvature=any_curvature())": "Band",
    "ib.confidence_band(array, array, curvature='convex', increasing=None)": "Band",
    "ib.confidence_band(table, array, increasing=[True, True], alpha=0.1)": "SurfaceBand",
    "ib.confidence_band(array, array)": "Band | SurfaceBand",
    "ib.confidence_band(table, array)": "Band | SurfaceBand",
    "ib.confidence_band(column, array).lower": CURVE,
    "ib.confidence_band(column, array).lower(0.5)": "float",
    "ib.confidence_band(column, array).lower(column)": "ndarray",
    "ib.fit_mean(table, array, increasing=[True, True])([0.5, 0.5])": "float",
    "ib.fit_mean(table, array, increasing=[True, True])([[0.5, 0.5]])": "ndarray",
    "ib.load_policy('policy')": "EpochElimination | FeaturePolicy | IsotonicThompson",
    "ib.load_policy('policy').choose(0.5).probability": "float",
    "ib.best_rule(column, table)(0.5)": "int | str",
    "ib.best_rule(column, table)([[0.5]])": "ndarray",
    "ib.compare_arms(array, [0, 1] * 100, array)": "Regions",
    "IsotonicQuantileRegressor().fit(array, array).band()": "Band | SurfaceBand",
    "experiments.named_problem('cross', experiments.cauchy())": "Problem",
}
for fit in ("ib.fit_quantile", "ib.fit_mean"):
    TYPES |= {
        f"{fit}(column, array)": "StepFunction",
        f"{fit}(series, array, weights=array, increasing=True)": "StepFunction",
        f"{fit}(column, array, curvature=None, smooth=False)": "StepFunction",
        f"{fit}(array, array, curvature='convex', increasing=None)": "PiecewiseLinear",
        f"{fit}(array, array, smooth=True, bounds=(0, None))": "PiecewiseLinear",
        f"{fit}(table, array, increasing=[True, True])": "Surface",
        f"{fit}(array, array)": "StepFunction | Surface",
        f"{fit}(table, array)": "StepFunction | Surface",
        f"{fit}(array, array, curvature=any_curvature())": f"{CURVE} | Surface",
    }
MISTAKES = ["ib.fit_mean(column, array, tau=0.5)", "ib.fit_quantile(column, array).lower"]


def class_names(revealed):
    """Of a union's members, without their modules and their parameters."""
    while "[" in revealed:
        revealed = re.sub(r"\[[^][]*\]", "", revealed)
    return " | ".join(member.rpartition(".")[2] for member in revealed.split(" | "))


@pytest.mark.slow
def test_mypy_knows_what_each_call_returns(tmp_path):
    lines = [*PRELUDE.splitlines(), *(f"reveal_type({call})" for call in TYPES), *MISTAKES]
    (tmp_path / "program.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--strict", "program.py"]
    report = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    revealed = re.findall(r'Revealed type is "(.*)"', report.stdout)
    assert len(revealed) == len(TYPES), report.stdout + report.stderr
    assert dict(zip(TYPES, map(class_names, revealed), strict=True)) == TYPES
    wrong_lines = re.findall(r"program.py:(\d+): error", report.stdout)
    assert {lines[int(number) - 1] for number in wrong_lines} == set(MISTAKES), report.stdout


@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_each_call_returns_what_mypy_is_told(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(PRELUDE, names)
    for call, expected in TYPES.items():
        assert type(eval(call, names)).__name__ in expected.split(" | "), call


def test_no_public_call_returns_any():
    functions = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}
    for name, kind in CLASSES.items():
        functions |= {f"{name}.{key}": function_of(value) for key, value in members(kind).items()}
    results = {
        name: inspect.get_annotations(function).get("return", "Any")
        for name, function in functions.items()
        if function and name not in CLASSES
    }
    vague = [name for name, result in results.items() if is_vague(result)]
    assert len(results) > 100
    assert vague == []


def is_vague(annotation):
    """Whether `Any` is written in it."""
    if not isinstance(annotation, str):
        return annotation is typing.Any or typing.Any in typing.get_args(annotation)
    names = [node.id for node in ast.walk(ast.parse(annotation)) if isinstance(node, ast.Name)]
    return "Any" in names


@pytest.mark.parametrize("name", CLASSES)
def test_the_annotations_of_a_class_resolve_from_its_public_module(name):
    """Tools look for the names in an annotation in the class's `__module__`."""
    kind = CLASSES[name]
    assert set(inspect.get_annotations(kind)) <= set(typing.get_type_hints(kind))
