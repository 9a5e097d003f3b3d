"""--cluster, --runs, and `compare` with no context."""

from pathlib import Path

import numpy as np
import polars as pl
import pytest

import isobandit as ib
from related import users

BAND = ("band", "t.csv", "--x", "x", "--y", "y")
COMPARE = ("compare", "t.csv", "--arm", "arm", "--reward", "y")


@pytest.fixture
def table(run):
    """Equal arms, whose users come back. Each user stays at one x."""
    rng = np.random.default_rng(3)
    x, noise, user = users(rng, is_spread=False, count=400)
    x = (4 * x).round()
    arm = rng.choice(["a", "b"], 400)[user]
    columns = {"user": [f"u{label}" for label in user], "x": x, "arm": arm, "y": x + noise}
    frame = pl.DataFrame(columns | {"p": x / 4, "won": (noise < 0).astype(int)})
    frame = frame.sample(fraction=1, shuffle=True, seed=0)
    frame.write_csv("t.csv")
    return frame


@pytest.mark.parametrize("context", [(), ("--context", "x")])
def test_equal_arms_of_returning_users_prove_nothing(run, table, context):
    outcome = run(*COMPARE, *context, "--cluster", "user", "--plot", "c.png")
    assert "arm is proved better" in outcome.out.splitlines()[0]
    assert "for a typical user" in outcome.out.splitlines()[0]
    assert Path("c.png").exists()

    found = run(*COMPARE, *context, "--cluster", "user", "--tau", 0.9, "--json").json()
    assert (found["rows"], found["clusters"], found["tau"]) == (len(table), 400, 0.9)
    assert sum(arm["rows"] for arm in found["arms"].values()) == len(table)
    assert sum(arm["clusters"] for arm in found["arms"].values()) == 400
    assert len(found["effects"]) == 2
    assert found["warnings"] == []


def test_totals_of_two_arms_are_compared(run):
    Path("t.csv").write_text("arm,seen,y\nold,20000,1000\nnew,20000,1300\n")
    outcome = run(*COMPARE, "--trials", "seen")
    headline, claim, *_ = outcome.out.splitlines()
    assert headline == "Proved, for all rows pooled, with 95% confidence: new is better than old."
    assert claim.endswith("or about 1.5 percentage points.")
    assert outcome.err == ""
    found = run(*COMPARE, "--trials", "seen", "--json").json()
    assert found["arms"]["new"] == {"rows": 20_000, "estimate": 0.065}
    assert found["effects"][0]["lower"] < 0.015 < found["effects"][0]["upper"]


def test_a_pooled_sentence_carries_its_cap_and_its_doubt(run):
    rng = np.random.default_rng(0)
    arm = np.where(rng.random(2000) < np.repeat([0.1, 0.5], 1000), "new", "old")
    pl.DataFrame({"arm": arm, "y": rng.random(2000)}).write_csv("t.csv")
    outcome = run(*COMPARE, "--timeout", 0.9)
    assert outcome.out.startswith("Do not rely on any of this: the split")
    assert "if y is capped at 0.9" in outcome.out
    assert "make time the context, with --context" in outcome.err


@pytest.mark.parametrize(
    ("flag", "argument", "subject"),
    [("--cluster", "clusters", "for a random user"), ("--runs", "runs", "in a typical run")],
)
def test_a_band_is_the_librarys_and_says_whose_it_is(run, table, flag, argument, subject):
    band = ib.confidence_band(table["x"], table["y"], tau=0.6, **{argument: table["user"]})
    found = run(*BAND, "--tau", 0.6, flag, "user", "--json").json()
    assert found["band"]["lower"] == band.lower(found["band"]["x"]).tolist()
    assert (found["subject"], found["clusters"], found["guaranteed"]) == (subject, 400, True)

    outcome = run(*BAND, flag, "user", "--target", 2.5, "--plot", "b.png")
    assert f"the median of y {subject} is proved under 2.5 for x up to 2," in outcome.out
    smooth = run(*BAND, "--tau", 0.6, flag, "user", "--smooth", "--json").json()
    assert smooth["band"]["fit"] == pytest.approx(found["band"]["fit"])


@pytest.mark.parametrize("flag", ["--cluster", "--runs"])
def test_blanks_keep_their_cluster_when_taken_for_slow(run, table, flag):
    table.with_columns(y=pl.when(pl.col("y") < 1.85).then("y")).write_csv("t.csv")
    outcome = run(*BAND, flag, "user", "--target", 2.5)
    assert "If blanks are slow runs, it is proved under 2.5 for x up to 1," in outcome.out


def test_calibration_takes_clusters(run, table):
    words = ("calibration", "t.csv", "--forecast", "p", "--outcome", "won", "--cluster", "user")
    assert "too high for p from 0.75 on" in run(*words).out
    assert run(*words, "--json").json()["subject"] == "for a random user"


def test_a_column_of_numbers_may_name_the_runs_too(run, table):
    assert "it needs 8 runs at each, and has 1" in run(*BAND, "--runs", "x").err


def test_the_warning_of_correlated_rows_names_the_commands_own_flags(run, table):
    table.sort("user").write_csv("t.csv")
    assert "with --runs, or name the rows" in run(*BAND).err
    advice = run(*COMPARE, "--context", "x").err
    assert "with --cluster" in advice
    assert "--runs" not in advice


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ((*BAND, "--cluster", "user", "--convex"), "--cluster cannot go with --convex"),
        ((*BAND, "--cluster", "user", "--runs", "user"), "--cluster or --runs, not both"),
        ((*BAND, "--runs", "user", "--count", "x"), "--runs takes no --count"),
        ((*BAND, "--runs", "user", "--gamma", 1, 1), "--gamma, takes no --runs"),
        ((*BAND, "--runs", "arm"), "really spans several x, use --cluster"),
        ((*COMPARE, "--cluster", "x"), "clusters must each lie in one arm"),
        ((*COMPARE, "--cluster", "user", "--trials", "x"), "--cluster takes no --count"),
        ((*COMPARE, "--decreasing"), "--decreasing needs --context"),
    ],
)
def test_what_has_no_guarantee_is_refused_by_its_flags(run, table, words, message):
    assert message in run(*words).refusal()
