import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from matplotlib.image import imread

import isobandit as ib
from isobandit.experiments import replay

ENGEL = Path(__file__).parents[3] / "examples" / "engel.csv"
BAND = ["band", ENGEL, "--x", "income_francs", "--y", "food_spend_francs"]
AWKWARD = ["=1+1", r"[bold]$\x{$"]


@pytest.fixture
def table(tmp_path):
    """Both arms' rewards, and a randomised experiment on them."""
    rng = np.random.default_rng(0)
    x, arm = rng.random(4000), rng.integers(2, size=4000)
    rewards = np.array([np.full(4000, 0.5), x]) + 0.02 * rng.standard_cauchy((2, 4000))
    experiment = {"arm": np.array(AWKWARD)[arm], "reward": np.choose(arm, rewards)}
    frame = pl.DataFrame({"x": x, **dict(zip(AWKWARD, rewards, strict=True)), **experiment})
    frame.write_csv(tmp_path / "table.csv")
    return frame


def test_version(run):
    assert run("--version").out == f"isobandit {ib.__version__}\n"


@pytest.mark.parametrize("command", ["demo", "band", "replay", "compare", "experiment"])
def test_help(run, command):
    assert command in run().out
    assert f"isobandit {command}" in run(command, "--help").out


def test_demo(run):
    outcome = run("demo", "--out", "new/folder")
    rows = dict(line.rsplit(maxsplit=1) for line in outcome.out.splitlines()[5:9])
    regret = {name: int(value.replace(",", "")) for name, value in rows.items()}
    assert 20 * regret["IsotonicThompson"] < regret["EpochElimination"] < regret["fair coin"]
    assert "arm 0 is certainly best" in outcome.out
    assert imread("new/folder/demo.png").std() > 0


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ([], {}),
        (["--tau", 0.8, "--alpha", 0.2], {"tau": 0.8, "alpha": 0.2}),
        (
            ["--bounds", -5, 900, "--gamma", 9, 0.1],
            {"bounds": (-5, 900), "method": ib.BlockBand(9, 0.1)},
        ),
        (["--growth", 0.0001, 4000], {"method": ib.BlockBand.from_growth(0.0001, 4000)}),
        (["--decreasing"], {"increasing": False}),
    ],
)
@pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
def test_band_prints_the_librarys_band_at_full_precision(run, flags, options):
    x, y = pl.read_csv(ENGEL).to_numpy().T
    band, places = ib.confidence_band(x, y, **options), np.unique(x)
    header, *rows = run(*BAND, *flags).out.splitlines()
    assert header == "x,fit,lower,upper"
    expected = [places, band.fit(places), band.lower(places), band.upper(places)]
    np.testing.assert_array_equal(np.loadtxt(rows, delimiter=",").T, expected)


def test_band_writes_files_and_suggests_the_other_direction(run):
    outcome = run(*BAND, "--decreasing", "--out", "band.csv", "--plot", "band.png")
    assert (outcome.status, outcome.out) == (0, "")
    assert "is it increasing?" in outcome.err
    assert Path("band.csv").read_text() == run(*BAND, "--decreasing").out
    assert imread("band.png").std() > 0


def test_a_table_can_be_piped_in(run):
    command = [sys.executable, "-m", "isobandit", "band", "-", *BAND[2:]]
    piped = subprocess.run(command, input=ENGEL.read_bytes(), capture_output=True, check=True)
    assert piped.stdout.decode() == run(*BAND).out


@pytest.mark.parametrize("policy", ["thompson", "epochs"])
def test_replay_reports_the_librarys_run(run, table, policy):
    words = ["replay", "table.csv", "--context", "x", "--arms", ",".join(AWKWARD), "--seed", 3]
    report = run(*words, "--policy", policy, "--minimize", "--json").json()
    options = {"arms": AWKWARD, "maximize": False, "seed": 3}
    players = {
        "thompson": ib.IsotonicThompson(**options),
        "epochs": ib.EpochElimination(4000, **options),
    }
    result = replay(table["x"], table[AWKWARD], players[policy])
    assert report["policy"]["mean"] == pytest.approx(result.reward.mean())
    assert report["arms"]["=1+1"]["quantile"] == table["=1+1"].sort()[1999]
    assert report["uniform"]["mean"] == pytest.approx(table[AWKWARD].to_numpy().mean())
    assert f"always {AWKWARD[1]}" in run(*words).out


def test_compare_reports_the_librarys_regions(run, table):
    words = ["compare", "table.csv", "--context", "x", "--arm", "arm", "--reward", "reward"]
    regions = ib.compare_arms(table["x"], table["arm"], table["reward"])
    report, text = run(*words, "--json").json(), run(*words, "--plot", "arms.png").out
    for arm in AWKWARD:
        assert report["certain"][arm] == [part._asdict() for part in regions.certain[arm]]
        assert f"{arm} is certainly best" in text
    assert report["not_monotone"] == []
    assert imread("arms.png").std() > 0
    assert "Do not rely on this" in run(*words, "--decreasing").out


def test_compare_says_when_nothing_is_certified(run):
    Path("few.csv").write_text("x,arm,y\n1,a\x1b[2J,1\n2,b,2\n")
    outcome = run("compare", "few.csv", "--context", "x", "--arm", "arm", "--reward", "y")
    assert "Nothing is certified" in outcome.out
    assert r"a\x1b[2J" in outcome.out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*BAND, "--tau", 2], "--tau must be strictly between"),
        ([*BAND, "--alpha", "x"], "--alpha"),
        ([*BAND, "--bounds", 1, 0], "bounds"),
        ([*BAND, "--gamma", 1, 1, "--growth", 1, 1], "not both"),
        ([*BAND, "--out", "missing/band.csv"], "cannot write missing/band.csv"),
        ([*BAND, "--out", "a.png", "--plot", "a.png"], "would overwrite"),
        ([*BAND, "--plot", "band.doc"], ".png"),
        (["band", "in.csv", *BAND[2:], "--out", "in.csv"], "would overwrite the input"),
        (["band", "absent.csv", *BAND[2:]], "absent.csv: No such file"),
        (["band", ".", *BAND[2:]], "directory"),
        (BAND[:4], "--y"),
        (["replay", ENGEL, "--context", "income_francs", "--arms", "one"], "two or more"),
        (["compare", ENGEL, "--context", "x", "--arm", "x", "--reward", "y"], "both numbers"),
        (["experiment", "nonesuch"], "nonesuch"),
        (["experiment", "regret", "--jobs", 0], "--jobs"),
        (["experiment", "regret", "--out", ENGEL / "below"], "cannot write to the folder"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(run, words, message):
    assert message in run(*words).refusal()
    assert list(Path().iterdir()) == []


def test_an_interrupted_experiment_leaves_no_half_written_file(run, monkeypatch):
    def interrupted(_, stream, **__):
        stream.write(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr("matplotlib.figure.Figure.savefig", interrupted)
    assert run("experiment", "figures", "--out", "results").status == 130
    assert list(Path("results").iterdir()) == []


def test_names_survive_a_terminal_that_is_not_utf8(run, monkeypatch):
    Path("few.csv").write_text("x,arm,y\n1,日,1\n2,b,2\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="ascii"))
    run("compare", "few.csv", "--context", "x", "--arm", "arm", "--reward", "y")
    assert rb"\u65e5" in sys.stdout.buffer.getvalue()
