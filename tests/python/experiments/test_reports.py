from pathlib import Path

import polars as pl
import pytest
from matplotlib.image import imread


@pytest.fixture
def quick(run):
    def quick(name):
        outcome = run("experiment", name, "--quick", "--out", "out")
        assert outcome.status == 0, outcome.err
        written = [Path(line) for line in outcome.out.splitlines()]
        assert set(written) == set(Path("out").iterdir())
        assert {path.suffix for path in written} == {".png", ".csv"}
        assert all(imread(path).std() > 0 for path in written if path.suffix == ".png")
        return {path.stem: pl.read_csv(path) for path in written if path.suffix == ".csv"}

    return quick


def test_figures(quick):
    tables = quick("figures")
    assert list(tables) == [f"figure{number}" for number in range(1, 6)]
    for table in tables.values():
        assert table["truth"].is_between(table["lower"], table["upper"]).all()


def test_coverage(quick):
    table = quick("coverage")["coverage"].filter(noise="Cauchy", curve="flat", n=1000)
    coverage = dict(table["method", "coverage"].rows())
    assert coverage["MeanBand"] < 0.5 < 0.85 <= coverage["SignBand"]


def test_rates(quick):
    slopes = dict(
        quick("rates")["rates_slopes"].filter(curve="f(x) = x")["measure", "slope"].rows()
    )
    assert slopes["width_sign"] == pytest.approx(-1 / 3, abs=0.05)
    assert slopes["pieces"] == pytest.approx(1 / 3, abs=0.1)


@pytest.mark.slow
def test_regret(quick):
    tables = quick("regret")
    convex = tables["regret"].filter(policy="epochs, convex bands")
    assert set(convex["problem"]) == {"close parabolas", "parabolas with a gap"}
    for _, epochs in tables["unc"].group_by("bands"):
        assert epochs["uncertain"].is_sorted(descending=True)
        assert epochs["uncertain"][0] == 1 > epochs["uncertain"][-1]
    slopes = dict(tables["regret_slopes"].filter(problem="cross")["policy", "slope"].rows())
    assert slopes["fair coin"] == pytest.approx(1, abs=0.1)
    assert slopes["IsotonicThompson"] < 0.8
