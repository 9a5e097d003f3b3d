import inspect
import subprocess
import sys
from importlib.metadata import version

import isobandit as ib
from isobandit import experiments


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
