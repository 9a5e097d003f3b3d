"""Pickles name modules: old ones must still open, and new ones must name public paths."""

import pickle
import pickletools
import subprocess
import sys
from functools import partial
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib
from isobandit import experiments
from isobandit.sklearn import IsotonicQuantileRegressor
from public import PUBLIC

SAVED = Path(__file__).parent / "saved"
X = np.random.default_rng(0).random(300)


def modules_named(thing):
    """Protocol 2 spells out each module beside its name."""
    steps = pickletools.genops(pickle.dumps(thing, protocol=2))
    modules = {argument.split()[0] for opcode, argument, _ in steps if opcode.name == "GLOBAL"}
    return {module for module in modules if module.startswith("isobandit")}


def test_partial_functions_of_version_3_open():
    saved = pickle.loads((SAVED / "functions-v3.pickle").read_bytes())
    assert len(saved["bare"]) > 50
    for path, function in saved["bare"].items():
        assert function.func is attrgetter(path.removeprefix("isobandit."))(ib), path
    method = ib.BlockBand.from_growth(1, 0.4)
    x = np.linspace(0, 1, 5000)
    y = np.floor(2 * x)
    assert saved["band"](x, y) == ib.confidence_band(x, y, method=method, bounds=(0, 1))


@pytest.mark.parametrize(
    "path",
    [
        "_bands.DataWarning",
        "_bands.confidence_band",
        "_calibration.Calibration",
        "_fits.fit_quantile",
        "_intervals.IntervalSet",
        "_methods.GrowthBand",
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
def test_an_old_path_opens_in_a_process_that_has_imported_nothing(path):
    module, _, name = f"isobandit.{path}".rpartition(".")
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).__name__)"
    pickled = f"c{module}\n{name}\n.".encode()
    assert subprocess.check_output([sys.executable, "-c", program], input=pickled).strip() == (
        name.encode()
    )


@pytest.mark.parametrize("path", PUBLIC)
def test_a_public_name_is_pickled_by_its_public_path(path):
    assert modules_named(partial(PUBLIC[path])) == {path.rpartition(".")[0]}


@pytest.mark.parametrize(
    "make",
    [
        lambda: ib.fit_quantile(X, X),
        lambda: ib.confidence_band(X, X),
        lambda: ib.confidence_band(X, X, curvature="convex"),
        lambda: ib.confidence_band(np.column_stack([X, X[::-1]]), X),
        lambda: ib.check_calibration(X, X),
        lambda: ib.BlockBand.from_growth(1, 0.4),
        lambda: ib.EpochElimination(100, method=ib.RangeBand()),
        lambda: ib.IsotonicThompson().regions(),
        lambda: ib.FeaturePolicy([0, 1]).choose([1, 2]),
        lambda: ib.FeaturePolicy([0, 1]),
        lambda: experiments.replay(X, [[0, 1]] * X.size, experiments.Uniform()),
        lambda: IsotonicQuantileRegressor(method=ib.SignBand()).fit(X, X),
    ],
)
def test_a_public_result_names_no_private_module(make):
    thing = make()
    assert modules_named(thing) <= {"isobandit", "isobandit.experiments", "isobandit.sklearn"}
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert repr(pickle.loads(pickle.dumps(thing, protocol))) == repr(thing)
