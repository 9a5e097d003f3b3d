"""A sentence carries what it rests on, and the text, the JSON and the library agree."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import isobandit as ib
from isobandit._reporting.phrases import Column
from isobandit.cli._advice import check_skipped_rows

BAND = ("band", "t.csv", "--x", "load", "--y", "ms")
LOADS = np.tile(np.arange(10.0, 110, 10), 200)


def table(**columns):
    pd.DataFrame(columns).to_csv("t.csv", index=False)


def codes(report):
    return [warning["code"] for warning in report["warnings"]]


@pytest.fixture
def times(run):
    """The median is twice the load. Runs that pass 150 were stopped, and left blank."""
    ms = 2 * LOADS * np.random.default_rng(0).lognormal(0, 0.3, LOADS.size)
    table(load=LOADS, ms=np.where(ms < 150, ms, np.nan), arm=np.arange(LOADS.size) // 10 % 2)


def test_blanks_are_a_condition_and_slow_runs_the_alternative(run, times):
    result = run(*BAND, "--target", 145)
    main, alternative = result.out.splitlines()
    assert "if blanks have nothing to do with ms" in main
    assert "under 145 for load up to 90" in main
    assert re.match(
        "If blanks are slow runs, it is proved under 145 for load up to 60", alternative
    )
    assert "--timeout" in result.err
    report = run(*BAND, "--target", 145, "--json").json()
    assert (codes(report), report["guaranteed"]) == (["blanks"], True)
    assert report["conditions"] == ["blanks have nothing to do with ms"]
    assert report["otherwise"][0]["below"][0]["upper"] == 60


def test_blanks_that_fall_anywhere_seldom_warn(capsys):
    rng = np.random.default_rng(0)
    for _ in range(500):
        is_blank = rng.random(LOADS.size) < rng.choice([0.005, 0.05, 0.5])
        check_skipped_rows(Column("load", LOADS[~is_blank]), LOADS[is_blank], "ms")
    assert capsys.readouterr().err.count("warning") <= 5


def test_a_mean_with_timeouts_is_capped(run, times):
    result = run(*BAND, "--mean", "--range", 0, 150, "--timeout", 150, "--target", 149)
    assert "the mean of ms capped at 150 is proved" in result.out
    assert "The mean of ms capped at 150 against load" in result.err


def test_the_other_commands_carry_blanks_and_caps(run, times):
    compare = ("compare", "t.csv", "--context", "load", "--arm", "arm", "--reward", "ms")
    assert "if blanks have nothing to do with ms" in run(*compare).out.splitlines()[0]
    assert "if ms is capped at 150" in run(*compare, "--timeout", 150).out.splitlines()[0]
    calibration = ("calibration", "t.csv", "--forecast", "load", "--outcome", "ms", "--tau", 0.5)
    assert "if blanks have nothing to do with ms" in run(*calibration).out
    replay = ("replay", "t.csv", "--context", "load", "--arms", "ms,arm", "--shuffle")
    assert "holds if rewards are capped at 150" in run(*replay, "--timeout", 150).out
    for command in compare, calibration, replay:
        assert "blanks have nothing" in run(*command, "--json").json()["conditions"][0]


def test_text_json_and_library_agree_on_a_guarantee(run):
    rng = np.random.default_rng(0)
    load = rng.permutation(LOADS)
    spells = rng.normal(size=100).repeat(20)
    for noise, is_clean in (spells, False), (rng.permutation(spells), True):
        table(load=load, ms=load**2 / 100 + noise)
        text = run(*BAND, "--convex", "--target", 50)
        report = run(*BAND, "--convex", "--json").json()
        assert ("no guarantee" not in text.err, "proved" in text.out) == (is_clean, is_clean)
        assert (report["guaranteed"], report["crosses"]) == (is_clean, False)
        assert codes(report) == ([] if is_clean else ["dependence"])
        assert all(warning["message"] in text.err for warning in report["warnings"])
    assert ib.confidence_band(load, load**2 / 100 + noise, curvature="convex").guaranteed


def test_every_commands_json_lists_its_warnings(run):
    rng = np.random.default_rng(0)
    x = np.sort(rng.random(800))
    table(x=x, y=rng.random(800) > x, z=rng.random(800) > x, arm=rng.integers(2, size=800))
    for words, code in [
        ("band --x x --y y --mean", "falls"),
        ("compare --context x --arm arm --reward y", "ties"),
        ("calibration --forecast x --outcome y", "outcome-direction"),
        ("replay --context x --arms y,z --mean", "order"),
    ]:
        command, *flags = words.split()
        result = run(command, "t.csv", *flags, "--json")
        assert code in codes(result.json())
        assert len(result.json()["warnings"]) == result.err.count("warning: ")


def test_a_crossing_is_named_inside_the_data_and_in_its_terms(run):
    rng = np.random.default_rng(0)
    table(load=LOADS, ms=(100 + 300 * (LOADS > 50)) * rng.normal(1, 0.02, LOADS.size))
    places = re.search("crosses on (.*?):", run(*BAND, "--convex").err)[1]
    assert all(10 <= float(end) <= 100 for end in re.findall(r"[-\d.e+]+", places))
    days = pd.Timestamp("2031-05-01") + pd.to_timedelta(LOADS, "D")
    table(load=days, ms=-LOADS, arm=rng.integers(2, size=LOADS.size))
    compare = ("compare", "t.csv", "--context", "load", "--arm", "arm", "--reward", "ms")
    for command in BAND, compare:
        assert "crosses on [2031-05-11, 2031-08-09]" in run(*command).err


def test_a_warm_up_is_named_with_the_condition_that_leaves_it_out(run):
    load = np.arange(1, 61).repeat(25)
    noise = np.random.default_rng(0).lognormal(0, 0.1, load.size)
    table(load=load, ms=(100 + load + 200 * (load <= 3)) * noise)
    err = run(*BAND).err
    assert "--decreasing" not in err
    advice = shlex.split(re.search("likely a warm-up; .* (--where .*)", err)[1])
    assert advice == ["--where", "load>3"]
    assert "warning" not in run(*BAND, *advice).err
    table(load=load, ms=(100 + 900 / load) * noise)
    assert "warm-up" not in run(*BAND).err


def test_rates_are_refused_as_counts_and_read_as_trials(run):
    rng = np.random.default_rng(0)
    p = np.arange(1, 10).repeat(2) / 10 + np.tile([0, 0.01], 9)
    n = rng.integers(50, 400, 18)
    hits = rng.binomial(n, p)
    per_cent = [f"{100 * share:.2f}%" for share in hits / n]
    table(p=p, n=n, hits=hits, rate=(hits / n).round(4), shown=per_cent, arm=np.arange(18) % 2)
    mean = ("--mean", "--range", 0, 1)
    for words, extra in [
        ("calibration t.csv --forecast p --outcome", ()),
        ("band t.csv --x p --y", mean),
        ("compare t.csv --context p --arm arm --reward", mean),
    ]:
        command = words.split()
        assert "--trials n" in run(*command, "rate", "--count", "n", *extra).refusal()
        assert run(*command, "rate", "--count", "n", *extra, "--verbatim").status == 0
        reports = [
            run(*command, y, "--trials", "n", "--json").json() for y in ("hits", "rate", "shown")
        ]
        for report in reports:
            report.pop("outcome", None)
        assert reports[0] == reports[1] == reports[2]
    table(p=[0.1, 0.2], rate=[0.37, 0.5], n=[10, 10])
    assert (
        "about whole" in run("band", "t.csv", "--x", "p", "--y", "rate", "--trials", "n").refusal()
    )


def test_a_value_is_printed_as_it_was_meant():
    x = Column("p", np.array([0.75, 0.1 + 0.2, 0.9999999999999999]))
    assert x.where(ib.IntervalSet([(0.2, 0.4)])) == "for p equal to 0.3"
    assert x.where(ib.IntervalSet([(0.9, 1)])) == "for p equal to 0.9999999999999999"


def test_one_column_may_have_two_roles(run):
    total = np.arange(20, 220, 10)
    table(total=total, copy=total, hits=total**2 // 250)
    by_name = [
        run("band", "t.csv", "--x", x, "--y", "hits", "--trials", "total")
        for x in ("total", "copy")
    ]
    assert by_name[0].out == by_name[1].out != ""
    table(total=total, hits=total // 10, again=total // 10)
    by_name = [
        run("band", "t.csv", "--x", x, "--y", "hits", "--trials", "total")
        for x in ("hits", "again")
    ]
    assert by_name[0].out == by_name[1].out != ""

    size = np.arange(100)
    table(size=size, a=[f"{500 + n} ms" for n in size], b=[f"{2 + n / 100} s" for n in size])
    replay = ("replay", "t.csv", "--context", "a,size", "--arms", "a,b", "--minimize", "--json")
    report = run(*replay).json()
    assert report["tree"] == {"arm": "a"}
    assert report["arms"]["a"]["mean"] == pytest.approx(0.5495)


CALIBRATION = ("calibration", "t.csv", "--forecast", "p", "--outcome", "y", "--json")


@pytest.mark.parametrize(
    ("no", "yes", "flags"),
    [
        (-1, 1, ()),
        ("ham", "spam", ("--positive", "Spam")),
        (2, 1, ("--positive", "1.0")),
        ("yes", "no", ("--positive", "no")),
    ],
)
def test_any_two_outcomes_are_read(run, no, yes, flags):
    rng = np.random.default_rng(0)
    p = rng.random(500).round(2)
    happened = rng.random(500) < p
    table(p=p, y=happened.astype(int))
    expected = run(*CALIBRATION).json()
    table(p=p, y=np.where(happened, yes, no))
    assert run(*CALIBRATION, *flags).json() == expected


def test_two_outcomes_are_not_guessed(run):
    table(p=[0.1, 0.9, 0.5], y=["ham", "spam", "ham"])
    assert "--positive LABEL" in run(*CALIBRATION).refusal()
    assert "'ham', 'spam'" in run(*CALIBRATION, "--positive", "eggs").refusal()
    table(p=[0.1, 0.9, 0.5], y=["ham", "spam", "eggs"])
    assert "two values" in run(*CALIBRATION, "--positive", "ham").refusal()
    table(p=np.zeros(40), y=np.tile([-1, 1], 20))
    assert run(*CALIBRATION, "--tau", 0.3).json()["band"]["fit"] == [-1]
    assert "--positive takes no" in run(*CALIBRATION, "--tau", 0.3, "--positive", 1).refusal()


@pytest.mark.parametrize("cell", ["inf", "timeout"])
def test_advice_names_only_flags_that_the_command_has(run, cell):
    table(p=[1, 2, 3], y=[1, cell, 3])
    assert "--" not in run(*CALIBRATION, "--tau", 0.9).refusal()
