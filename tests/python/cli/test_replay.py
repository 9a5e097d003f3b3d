"""`replay`'s rule, and its several features."""

import re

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


def test_a_dozen_sizes_give_a_switch_and_three_say_that_they_are_too_few(run, tmp_path):
    sizes = np.geomspace(10, 10**4, 12)
    frame = pl.DataFrame({"n": sizes, "simple": sizes**2, "clever": 1e5 + 10 * sizes})
    words = ["replay", "sizes.csv", "--context", "n", "--arms", "simple,clever", *COSTS]
    frame.write_csv(tmp_path / "sizes.csv")
    assert run(*words).out.startswith("Use simple for n up to")
    frame[4:7].write_csv(tmp_path / "sizes.csv")
    assert "There are too few rows" in run(*words).out


@pytest.fixture
def kinds(tmp_path):
    rng = np.random.default_rng(0)
    kind = rng.choice(["br", "fr", "jp", "us", ""], 300)
    frame = pl.DataFrame({"kind": kind, "size": rng.integers(1, 99, 300), "a": 2.0})
    frame = frame.with_columns(b=np.where(kind == "jp", 1, 3) + rng.random(300) / 10)
    frame.write_csv(tmp_path / "kinds.csv")
    return frame


@pytest.mark.parametrize("context", ["kind", "kind,size"])
def test_text_is_a_category(run, kinds, context):
    result = run("replay", "kinds.csv", "--context", context, "--arms", "a,b", *COSTS, "--json")
    assert "text was read as categories in 'kind'" in result.err
    tree = result.json()["tree"]
    assert (tree["texts"], tree["low"], result.json()["rows"]) == (["jp"], {"arm": "b"}, 300)


def test_text_is_a_category_in_a_table_of_runs(run, kinds):
    runs = kinds.with_row_index("job").unpivot(["a", "b"], index=["job", "kind"])
    runs.write_csv("runs.csv")
    columns = ["--context", "kind", "--arm", "variable", "--reward", "value", "--instance", "job"]
    assert run("replay", "runs.csv", *columns, *COSTS).out.startswith("if kind is 'jp':\n    use b")


@pytest.mark.parametrize("strays", [1, 200])
def test_numbers_with_a_stray_word_are_no_category(run, kinds, strays):
    size = [str(each) for each in kinds["size"]]
    size[5 : 5 + strays] = ["?"] * strays
    kinds.with_columns(size=pl.Series(size)).write_csv("kinds.csv")
    result = run("replay", "kinds.csv", "--context", "kind,size", "--arms", "a,b")
    assert "line 7, column 'size'" in result.refusal()


@pytest.mark.parametrize("language", ["cpp", "python"])
def test_code_has_standard_output_to_itself(run, jobs, language):
    words = ["replay", "jobs.csv", "--context", "f_*", "--arms", "a_*", *COSTS]
    rule = ib.best_rule(jobs.select("^f_.*$"), jobs.select("^a_.*$"), maximize=False)
    result = run(*words, "--code", language)
    assert result.out == rule.code(language) + "\n"
    assert re.search(r"the policy itself took [1-9][\d,.]* microseconds a job", result.err)


def test_repeats_of_an_instance_are_left_out_together(run):
    rng = np.random.default_rng(0)
    job = np.arange(25).repeat(12)
    frame = pl.DataFrame(rng.random((25, 6))[job], schema=["f1", "f2", "f3", "f4", "a", "b"])
    frame.with_columns(job=job).write_csv("repeats.csv")
    words = ["replay", "repeats.csv", "--context", "f*", "--arms", "a,b", *COSTS, "--json"]
    flattered = run(*words).json()["rule_value"]
    assert flattered < 0.9 * run(*words, "--instance", "job").json()["rule_value"]


def test_families_in_file_order_bring_a_second_figure_and_name_shuffle(run):
    rng = np.random.default_rng(1)
    family = np.arange(10).repeat(60)
    x = rng.random((10, 8))[family] + rng.normal(0, 0.001, (600, 8))
    costs = rng.random((10, 2))[family] + rng.normal(0, 0.1, (600, 2))
    pl.DataFrame(x).with_columns(a=costs[:, 0], b=costs[:, 1]).write_csv("families.csv")
    words = ["replay", "families.csv", "--context", "column_*", "--arms", "a,b", *COSTS]
    result = run(*words)
    assert "For new families of jobs" in result.out
    assert "add --shuffle" in result.err
    result = run(*words, "--shuffle")
    assert "families" not in result.out + result.err


def test_a_rule_whose_median_is_worse_than_one_arms_gives_way_to_that_arm(run):
    """Each arm has the lower median in one half, but b's spread puts more rows under them all."""
    rng = np.random.default_rng(0)
    x = rng.random(2000)
    b = np.where(
        x < 0.5, rng.choice([0, 1.5], 2000, p=[0.4, 0.6]), rng.choice([0, 2], 2000, p=[0.8, 0.2])
    )
    frame = pl.DataFrame({"x": x, "a": np.where(x < 0.5, 1, 3), "b": b})
    frame.with_columns(pl.col("a", "b") + rng.random(2000) / 100).write_csv("medians.csv")
    result = run("replay", "medians.csv", "--context", "x", "--arms", "a,b", "--minimize")
    assert result.out.startswith("Use b for every row.")


def test_certificates_are_spoken_of_only_if_there_are_any_or_the_policy_aims_at_them(run, jobs):
    words = ("replay", "jobs.csv", "--context", "f_width", "--arms", "a_*", "--minimize")
    assert "certified" not in run(*words, "--mean").out
    assert "Nothing is certified" in run(*words, "--policy", "epochs").out


def test_several_features_have_the_key_that_every_command_has(run, jobs):
    words = ("replay", "jobs.csv", "--context", "f_*", "--arms", "a_*", *COSTS, "--json")
    assert run(*words).json()["not_monotone"] == []
