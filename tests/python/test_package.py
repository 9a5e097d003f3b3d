import inspect
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

import isobandit as ib
from public import CLASSES, PUBLIC, function_of, members


def test_importing_loads_nothing_heavy():
    program = "import sys, isobandit, isobandit.experiments; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "numpy" in loaded
    assert not {"scipy", "matplotlib", "polars", "joblib", "rich", "typer"} & set(loaded)


def test_policies_are_loaded_on_first_use_and_by_any_route_have_their_public_path():
    program = (
        "import sys, isobandit as ib; print(any('policies._thompson' in m for m in sys.modules));"
        "print(set(ib.__all__) <= set(dir(ib)), hasattr(ib, 'Polcy'));"
        "from isobandit.policies._thompson import IsotonicThompson as T;"
        "print(T.__module__, T is ib.IsotonicThompson)"
    )
    printed = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert printed == ["False", "True", "False", "isobandit", "True"]


def test_a_commands_help_loads_nothing_heavy():
    program = (
        "import sys, isobandit.cli; isobandit.cli.main(['band', '--help']); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], encoding="utf-8").split()
    assert "--growth" in loaded
    assert not {"scipy", "matplotlib", "polars", "joblib"} & set(loaded)


def test_there_is_one_version():
    assert ib.__version__ == version("isobandit")


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_a_docstring_of_its_own(name):
    public = PUBLIC[name]
    docstring = vars(public)["__doc__"] if inspect.isclass(public) else public.__doc__
    assert docstring
    assert not docstring.startswith(f"{public.__name__}(")  # As dataclasses and tuples make up.


@pytest.mark.parametrize("name", CLASSES)
def test_every_public_member_is_documented(name):
    """A method or a property has its own docstring, and data are listed in their class's."""
    kind = CLASSES[name]
    listings = re.findall(r"^ *([\w, ]+?)(?: : .*)?$", kind.__doc__, re.M)
    listed = {word for listing in listings for word in listing.split(", ")}
    fields = dict.fromkeys(name for name in inspect.get_annotations(kind) if name[0] != "_")
    undocumented = []
    for member, value in (fields | members(kind)).items():
        function = function_of(value)
        if not (function.__doc__ if function else member in listed):
            undocumented.append(member)
    assert undocumented == []


@pytest.mark.parametrize(
    "public",
    [ib.isotonic_quantile, ib.confidence_band, ib.BlockBand, ib.Regions, ib.EpochElimination],
)
def test_each_part_of_the_paper_cites_its_section(public):
    _, references = inspect.getdoc(public).split("References\n----------\n")
    assert re.search(r"arXiv 2110.10245[,:] section \d", references)
