"""`replay`'s rule, and its several features."""

import numpy as np
import polars as pl
import pytest
from matplotlib.image import imread

import isobandit as ib

COSTS = ["--minimize", "--mean"]


@pytest.fixture
def jobs(tmp_path):
    rng = np.random.default_rng(0)
    width, height, noise = rng.integers(1, 100, (3, 400)).astype(float)
    frame = pl.DataFrame(
        {"f_width": width, "f_height": height, "f_noise": noise, "w,h": width - height}
    )
    frame = frame.with_columns(
        pl.col("f_noise").replace([1, 2, 3], None), a_rows=height, a_columns=width
    )
    frame.write_csv(tmp_path / "jobs.csv")
    return frame


def test_several_features_lead_with_the_librarys_rule(run, jobs):
    words = ["replay", "jobs.csv", "--context", "f_*", "--arms", "a_*", *COSTS]
    rule = ib.best_rule(jobs.select("^f_.*$"), jobs.select("^a_.*$"), maximize=False)
    assert run(*words, "--plot", "rule.png").out.startswith(
        f"{rule}\n\nOn rows that it did not see"
    )
    assert imread("rule.png").std() > 0
    report = run(*words, "--json").json()
    assert (report["rows"], report["rule_value"], report["policy"]["name"]) == (
        400,
        rule.value,
        "features",
    )
    for row in jobs.to_dicts():
        node = report["tree"]
        while "arm" not in node:
            node = node["low" if row[node["feature"]] <= node["limit"] else "high"]
        assert node["arm"] == rule([row["f_width"], row["f_height"], row["f_noise"]])


def test_a_row_for_each_run_gives_the_same_rule(run, jobs):
    runs = jobs.with_row_index("job").unpivot(
        ["a_rows", "a_columns"], index=["job", "f_width", "f_height"]
    )
    runs.write_csv("runs.csv")
    wide = run("replay", "jobs.csv", "--context", "f_width,f_height", "--arms", "a_*", *COSTS).out
    words = ["replay", "runs.csv", "--context", "f_*", "--arm", "variable", "--reward", "value"]
    assert run(*words, *COSTS).out == run(*words, "--instance", "job", *COSTS).out == wide


def test_a_whole_name_wins_over_a_list_and_no_pattern_takes_an_arm(run, jobs):
    words = ["replay", "jobs.csv", "--arms", "a_rows,a_columns", *COSTS]
    assert run(*words, "--context", "w,h").out.startswith("Use a_columns for w,h up to ")
    assert run(*words, "--context", "*").out.startswith("if w,h ")
    assert "there is no column 'g_*'" in run(*words, "--context", "g_*").refusal()
    assert "need one context" in run(*words, "--context", "f_*", "--decreasing").refusal()


@pytest.mark.parametrize("flags", [["--mean"], ["--tau", 0.7]])
def test_an_arm_that_is_never_better_is_never_advised(run, flags):
    rng = np.random.default_rng(0)
    x = rng.random(3000)
    a, b = np.exp(5 * x + rng.normal(size=(2, 3000)) + [[0], [0.4]])
    pl.DataFrame({"x": x, "a": a, "b": b}).write_csv("runs.csv")
    outcome = run("replay", "runs.csv", "--context", "x", "--arms", "a,b", "--minimize", *flags)
    assert outcome.out.startswith("Use a for every row.\n")


def test_a_timeout_caps_values_too(run):
    x = np.random.default_rng(0).random(3000)
    pl.DataFrame({"x": x, "a": None, "b": 600.3}).write_csv("runs.csv")
    words = [
        "replay",
        "runs.csv",
        "--context",
        "x",
        "--arms",
        "a,b",
        "--minimize",
        "--timeout",
        600,
    ]
    assert run(*words, "--json").json()["certain"] == {"a": [], "b": []}
