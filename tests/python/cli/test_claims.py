"""What the commands print is true, and is what Python's summaries say."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import isobandit as ib
from isobandit._reporting.phrases import Column

COMPARE = ("compare", "t.csv", "--context", "x", "--arm", "arm", "--reward", "y")
NUMBER = r"(-?[\d,]*\d(?:\.\d+)?(?:e[-+]\d+)?)"


def table(**columns):
    (frame := pd.DataFrame(columns)).to_csv("t.csv", index=False)
    return frame


@given(
    st.lists(st.floats(-1e20, 1e20) | st.decimals(0, 50, places=2).map(float), min_size=1),
    st.data(),
)
def test_a_printed_range_selects_the_same_rows(values, data):
    ends = st.sampled_from([*values, -np.inf, np.inf]) | st.floats(-60, 60)
    parts = data.draw(st.lists(st.tuples(ends, ends, st.booleans(), st.booleans()), max_size=3))
    where = ib.IntervalSet(
        ib.Interval(a, b, c and a > -np.inf, d and b < np.inf) for a, b, c, d in parts if a < b
    )
    x = np.array(values)
    words = Column("x", x).where(where)
    said = np.zeros(x.size, bool)
    for word, *numbers in re.findall(rf"(up to|equal to|from) {NUMBER}(?: to {NUMBER})?", words):
        first, last = (float(each.replace(",", "") or "inf") for each in numbers)
        said |= {"up to": x <= first, "equal to": x == first, "from": (x >= first) & (x <= last)}[
            word
        ]
    assert np.array_equal(said | (words == "at every x"), where.contains(x))


@pytest.mark.parametrize("arms", [2, 4, 14])
def test_compare_leads_with_the_effect_as_the_summary_does(run, arms):
    rng = np.random.default_rng(0)
    x = rng.integers(60, size=3000)
    arm = rng.integers(arms, size=3000)
    frame = table(x=x, arm=[f"a{k}" for k in arm], y=x + 20 * arm + rng.integers(30, size=3000))
    regions = ib.compare_arms(frame.x, frame.arm, frame.y, control="a0")
    out = run(*COMPARE, "--control", "a0", "--plot", "t.png").out
    assert out.startswith(regions.summary())
    assert out.startswith("Proved, like for like")
    assert "over a0, all rows pooled." in out
    effects = run(*COMPARE, "--control", "a0", "--json").json()["effects"]
    assert len(effects) == 2 * (arms - 1)
    assert {"arm": "a1", "over": "a0", **regions.effect("a1", "a0")._asdict()} in effects


def test_trials_and_counts_are_their_expanded_rows(run):
    table(x=[0.2, 0.2, 0.4, 0.4], arm=["a", "b"] * 2, y=[50, 90, 100, 170], n=500)
    commands = [
        COMPARE,
        ("band", "t.csv", "--x", "x", "--y", "y"),
        ("calibration", "t.csv", "--forecast", "x", "--outcome", "y"),
    ]

    def printed(*flags):
        return [
            re.sub(r"\d\.\d{9,}", lambda m: str(round(float(m[0]), 9)), run(*each, *flags).out)
            for each in commands
        ]

    by_trials = printed("--trials", "n")
    commands = [(*command, "--mean") for command in commands[:2]] + commands[2:]
    hits = np.array([50, 90, 100, 170])
    rows = table(
        x=[0.2, 0.2, 0.4, 0.4] * 2, arm=["a", "b"] * 4, y=[1] * 4 + [0] * 4, n=[*hits, *500 - hits]
    )
    assert printed("--count", "n") == by_trials
    table(**rows.loc[np.random.default_rng(0).permutation(rows.index.repeat(rows.n))])
    assert printed() == by_trials
    assert "From 2,000 forecasts" in by_trials[2]


@pytest.mark.parametrize(
    ("y", "flags", "cause"),
    [
        ([3, 9], ["--trials", "n"], "9 successes where n has only 5"),
        ([0.5, 1], ["--trials", "n"], "whole numbers"),
        ([0, 0], ["--mean"], "--range"),
        (["5", ">60"], ["--timeout", 600], "'>60' stopped short of --timeout 600"),
        (["5 s", "> 1 min"], ["--timeout", 600], "give --timeout 60,"),
    ],
)
def test_what_would_mislead_is_refused(run, y, flags, cause):
    table(x=[1, 2], y=y, n=5)
    outcome = run("band", "t.csv", "--x", "x", "--y", "y", *flags)
    assert (outcome.status, cause in outcome.err.splitlines()[-1]) == (2, True)


def test_a_small_arm_is_not_called_hopeless_and_then_judged(run):
    y = np.random.default_rng(0).random(520)
    table(x=1, arm=["big"] * 500 + ["small"] * 20, y=y + 9 * (np.arange(520) >= 500))
    outcome = run(*COMPARE, "--tau", 0.9)
    assert "small raises" in outcome.out
    assert "no like-for-like effect" in outcome.out
    assert "too few rows" not in outcome.err


def test_forecasts_of_a_quantile(run):
    rng = np.random.default_rng(0)
    promised = rng.integers(20, 60, 3000)
    frame = table(promised=promised, took=(promised * rng.lognormal(0, 0.2, 3000)).round(1))
    flags = "--forecast", "promised", "--outcome", "took", "--tau", 0.9
    result = ib.check_calibration(frame.promised, frame.took, tau=0.9)
    assert run("calibration", "t.csv", *flags, "--plot", "t.png").out.startswith(result.summary())
    assert run("calibration", "t.csv", *flags, "--json").json()["score"] == result.score
    assert result.too_low
