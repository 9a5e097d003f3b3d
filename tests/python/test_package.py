import inspect
import pickle
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import isobandit as ib
from isobandit import experiments

PROJECT = Path(__file__).parents[2] / "pyproject.toml"


def test_importing_loads_nothing_heavy():
    program = "import sys, isobandit, isobandit.experiments; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numpy" in loaded
    assert not {"scipy", "matplotlib", "polars", "joblib", "rich", "typer"} & set(loaded)


def test_there_is_one_version():
    assert ib.__version__ == version("isobandit")


def test_every_public_name_is_documented():
    public = [getattr(module, name) for module in (ib, experiments) for name in module.__all__]
    assert [each for each in public if callable(each) and not inspect.getdoc(each)] == []


def test_imports_run_one_way():
    """The contracts are in pyproject.toml."""
    command = [Path(sys.executable).with_name("lint-imports"), "--no-cache", "--config", PROJECT]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize(
    "path",
    [
        "_bands.DataWarning",
        "_intervals.IntervalSet",
        "_steps.StepFunction",
        "policies._certifying.comparison.Comparison",
        "policies._certifying.segments.Segment",
        "policies._compare.compare_arms",
        "policies._objective.Objective",
        "policies._policy.Decisions",
        "policies._regions.Regions",
        "policies._storage.rows.Rows",
    ],
)
def test_a_path_that_pickles_name_is_still_there(path):
    module, _, name = f"isobandit.{path}".rpartition(".")
    assert pickle.loads(f"c{module}\n{name}\n.".encode()).__name__ == name
