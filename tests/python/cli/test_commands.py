import io
import re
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
    x = rng.random(4000)
    arm = rng.integers(2, size=4000)
    rewards = np.array([np.full(4000, 0.5), x]) + 0.02 * rng.standard_cauchy((2, 4000))
    experiment = {"arm": np.array(AWKWARD)[arm], "reward": np.choose(arm, rewards)}
    frame = pl.DataFrame({"x": x, **dict(zip(AWKWARD, rewards, strict=True)), **experiment})
    frame.write_csv(tmp_path / "table.csv")
    return frame


def test_version(run):
    assert run("--version").out == f"isobandit {ib.__version__}\n"


@pytest.mark.parametrize(
    "command", ["demo", "band", "replay", "compare", "calibration", "experiment"]
)
def test_help(run, command):
    assert command in run().out
    assert f"isobandit {command}" in run(command, "--help").out
    assert "<bool" not in run(command, "--help").out + run().out


@pytest.mark.slow
def test_demo(run):
    outcome = run("demo", "--out", "new/folder")
    rows = dict(line.rsplit(maxsplit=1) for line in outcome.out.splitlines()[-6:-3])
    regret = {name: int(value.replace(",", "")) for name, value in rows.items()}
    assert 20 * regret["IsotonicThompson"] < regret["EpochElimination"] < regret["a fair coin"]
    assert "- Cert: arm 0 is certainly best for x from 0." in outcome.out
    assert " and from " not in outcome.out  # As slivers would be listed.
    switch = float(re.search(r"Use arm 0 for x up to ([\d.]*\d)", outcome.out)[1])
    assert 0.45 < switch < 0.55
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
    band = ib.confidence_band(x, y, **options)
    places = np.unique(x)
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
    (below,), (above,) = (report["rule"][arm] for arm in AWKWARD[::-1])
    assert below["upper"] == above["lower"] == pytest.approx(0.5, abs=0.02)
    text = run(*words, "--plot", "replay.png").out
    assert f"always {AWKWARD[1]}" in text
    assert text.startswith("Use =1+1 for x up to 0.")
    assert "estimate, not a proof" in text
    assert imread("replay.png").std() > 0


def test_compare_reports_the_librarys_regions(run, table):
    words = ["compare", "table.csv", "--context", "x", "--arm", "arm", "--reward", "reward"]
    regions = ib.compare_arms(table["x"], table["arm"], table["reward"])
    report = run(*words, "--json").json()
    text = run(*words, "--plot", "arms.png").out
    for arm in AWKWARD:
        assert report["certain"][arm] == [part._asdict() for part in regions.certain[arm]]
        assert f"{arm} is certainly best" in text
    assert report["not_monotone"] == []
    assert [claim["at_least"] for claim in report["segments"]] == [
        c.at_least for c in regions.segments
    ]
    assert "=1+1 raises the median of reward by at least 0." in text
    assert imread("arms.png").std() > 0
    assert "Do not rely on this" in run(*words, "--decreasing").out


def test_compare_says_when_nothing_is_certified(run):
    Path("few.csv").write_text("x,arm,y\n1,a\x1b[2J,1\n2,b,2\n")
    outcome = run("compare", "few.csv", "--context", "x", "--arm", "arm", "--reward", "y")
    assert "Nothing is certified" in outcome.out
    assert "too few rows of similar" in outcome.out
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
        ([*BAND, "--tau", "0.1;0.9"], "between commas"),
        ([*BAND, "--mean"], "--mean needs --range"),
        ([*BAND, "--mean", "--tau", 0.9], "not both"),
        ([*BAND, "--range", 0, 1], "goes with --mean"),
        ([*BAND, "--mean", "--range", 0, 1], "outside --range"),
        (["replay", ENGEL, "--context", "x", "--arm", "a"], "--reward COL"),
        (["calibration", ENGEL, "--forecast", BAND[3], "--outcome", BAND[5]], "from 0 to 1"),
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


def test_several_quantiles_are_the_single_bands_in_turn(run):
    header, *rows = run(*BAND, "--tau", "0.9,0.1").out.splitlines()
    singles = [
        f"{tau},{row}"
        for tau in (0.1, 0.9)
        for row in run(*BAND, "--tau", tau).out.splitlines()[1:]
    ]
    assert (header, rows) == ("tau,x,fit,lower,upper", singles)


@pytest.fixture
def clicks(tmp_path):
    rng = np.random.default_rng(0)
    p = np.sort(rng.random(6000).round(2))
    arm = rng.choice(["a", "b"], 6000)
    a, b = (rng.random((2, 6000)) < [0.25 + p / 2, p / 2]).astype(int)
    frame = pl.DataFrame({"p": p, "a": a, "b": b, "arm": arm, "y": np.where(arm == "a", a, b)})
    frame.write_csv(tmp_path / "clicks.csv")
    return frame


def test_means_of_clicks_need_no_range(run, clicks):
    band = ib.confidence_band(clicks["p"], clicks["a"], method=ib.RangeBand())
    printed = pl.read_csv(run("band", "clicks.csv", "--x", "p", "--y", "a", "--mean").out.encode())
    assert printed.equals(pl.DataFrame(band.table(np.unique(clicks["p"]))))
    words = ["compare", "clicks.csv", "--context", "p", "--arm", "arm", "--reward", "y", "--mean"]
    assert "a raises the mean of y by at least 0.2" in run(*words).out
    words = ["replay", "clicks.csv", "--context", "p", "--arms", "a,b", "--mean", "--shuffle"]
    assert run(*words, "--json").json()["arms"]["a"]["chosen"] > 0.9


def test_an_answer_of_little_use_names_the_way_out(run, clicks):
    outcome = run("replay", "clicks.csv", "--context", "p", "--arms", "a,b", "--decreasing")
    for way_out in ["add --shuffle", "try --mean", "drop --decreasing"]:
        assert way_out in outcome.err
    words = ["replay", "clicks.csv", "--context", "p", "--arms", "a,b", "--mean"]
    assert "did worse than always using a" in run(*words).out


def test_calibration_reports_the_librarys_result(run, clicks):
    result = ib.check_calibration(clicks["p"], clicks["a"])
    words = ["calibration", "clicks.csv", "--forecast", "p", "--outcome", "a"]
    report = run(*words, "--json").json()
    assert report["too_high"] == [part._asdict() for part in result.too_high]
    assert report["too_low"] == [part._asdict() for part in result.too_low]
    assert "The stated chance is too high for p from 0." in run(*words, "--plot", "diagram.png").out
    assert imread("diagram.png").std() > 0


def test_progress_is_for_terminals_only(run, monkeypatch):
    assert "Reading" not in run(*BAND).err
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "Reading" in run(*BAND).err
