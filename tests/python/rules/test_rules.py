import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import isobandit as ib
from isobandit._data.features import as_feature_table
from isobandit._rules.binned import BinnedTable, arms_at
from isobandit._rules.pieces import cheapest_pieces
from isobandit._rules.trees import cheapest_trees


def obeyed(words, row):
    """What someone who typed the words in would get."""
    if words.startswith("if "):
        tree = re.sub(r"\n.* unknown value goes to the else branch.", "", words)  # As NaN does.
        code = re.sub(r"(\w+) is unknown", r"\1 != \1", re.sub(r"use (\w+)", r"arm = '\1'", tree))
        exec(code, names := dict(row))
        return names["arm"]
    if words.endswith("for every row."):
        return words.split()[1]
    (value,) = row.values()
    if np.isnan(value):
        return words.split()[-1].rstrip(".")
    number = r"(-?[\d.]*\d(?:e[-+]\d+)?)"
    pieces = re.findall(
        rf"se (\w+) for \w+ (?:above {number})?(?: and )?(?:up to {number})?", words
    )
    (arm,) = [a for a, low, high in pieces if float(low or "-inf") < value <= float(high or "inf")]
    return arm


def costs_of(rules, table, rows):
    return [table.costs[rows, arms_at(rule, table.features, rows)].sum() for rule in rules]


@pytest.mark.parametrize("seed", range(5))
def test_pieces_are_the_cheapest_there_are(seed):
    rng = np.random.default_rng(seed)
    x = np.arange(7.0).repeat(20)
    costs = rng.random((140, 3))
    rows = np.arange(140)
    table = BinnedTable(as_feature_table("x", x), costs, 7, least_rows=20)
    sums = costs.reshape(7, 20, 3).sum(axis=1)
    every = np.array([*itertools.product(range(3), repeat=7)])
    totals = sums[range(7), every].sum(axis=1)
    pieces = 1 + np.count_nonzero(np.diff(every), axis=1)
    found = costs_of(cheapest_pieces(table, rows, table.sums(rows)), table, rows)
    assert found == pytest.approx([totals[pieces <= most].min() for most in (1, 2, 3, 4)])


@pytest.mark.parametrize("seed", range(5))
def test_the_first_split_is_the_best_and_later_ones_save_more(seed):
    rng = np.random.default_rng(seed)
    x = rng.choice([0, 1, 2, 3, 4, np.nan], (300, 3))
    table = BinnedTable(as_feature_table("x", x), rng.random((300, 3)), 32, least_rows=20)
    rows = np.arange(300)
    sides = [
        np.where(np.isnan(column), is_unknown_low, column <= limit)
        for column, limit, is_unknown_low in itertools.product(x.T, range(5), (True, False))
    ]
    best = min(table.costs[s].sum(axis=0).min() + table.costs[~s].sum(axis=0).min() for s in sides)
    found = costs_of(cheapest_trees(table, rows, table.sums(rows)), table, rows)
    assert found[1] == pytest.approx(best)
    assert np.all(np.diff(found) < 0)


@settings(max_examples=25)
@given(
    st.integers(0, 999),
    st.integers(1, 3),
    st.sampled_from([1e-300, 1e-7, 1, 1e17]),
    st.sampled_from([0, 1e6]),
)
def test_the_words_select_exactly_the_rows_that_the_rule_does(seed, width, unit, origin):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(300, width))
    x[rng.random(x.shape) < rng.choice([0, 0.2])] = np.nan
    gains = np.nan_to_num(np.sin(3 * x), nan=rng.normal()).sum(axis=1)
    frame = pd.DataFrame(unit * (origin + x), columns=["u", "v", "w"][:width])
    rule = ib.best_rule(frame, {"a": gains, "b": 0 * gains})
    limits = [float(each) for each in re.findall(r"(?:[<>]=?|up to) ([-\d.e+]*\d)", str(rule))]
    edges = np.array([np.nan, *limits, *np.nextafter(limits, np.inf)])
    frame = pd.concat([frame, pd.DataFrame(rng.choice(edges, (50, width)), columns=frame.columns)])
    assert [obeyed(str(rule), row) for row in frame.to_dict("records")] == rule(frame).tolist()


@pytest.mark.parametrize("width", [1, 40])
def test_noise_gives_one_arm_and_an_honest_value(width):
    rng, values, plain = np.random.default_rng(0), [], 0
    for _ in range(15):
        rule = ib.best_rule(rng.random((300, width)), rng.normal(size=(300, 3)))
        values.append(rule.value)
        plain += str(rule).endswith("for every row.")
    assert plain >= 13
    assert abs(np.mean(values)) < 0.04  # The best arm in hindsight has 0.05, and a full tree 0.4.


@pytest.mark.parametrize("shift", [0, 1e6])
def test_it_finds_a_corner_whatever_the_shift(shift):
    rng = np.random.default_rng(0)
    x = rng.integers(10, size=(2000, 6))
    is_corner = (x[:, 1] > 3) & (x[:, 4] <= 7)
    costs = np.column_stack([np.ones(2000), 1.5 - is_corner]) + rng.normal(shift, 0.3, (2000, 2))
    rule = ib.best_rule(x, costs, maximize=False)
    assert np.array_equal(rule(x), is_corner)
    assert (rule(x[0]), str(rule).count("use")) == (is_corner[0], 3)
    assert rule.value - shift == pytest.approx(1 - is_corner.mean() / 2, abs=0.02)


@pytest.mark.parametrize("width", [1, 2])
@pytest.mark.parametrize("size", [1, 2, 30])
def test_a_tiny_table_gives_one_arm(size, width):
    rule = ib.best_rule(
        np.full((size, width), np.nan), {"a\x1b": [1.7e308] * size, "b": [-1.7e308] * size}
    )
    assert str(rule) == r"Use a\x1b for every row."
    assert np.isfinite(rule.value)


def test_bad_input_is_refused():
    frame = pd.DataFrame({"u": [1, 2], "v": [3, 4]})
    with pytest.raises(ValueError, match=r"rewards\[1\] has 1 rows, but x has 2"):
        ib.best_rule(frame, {0: [1, 2], 1: [1]})
    with pytest.raises(ValueError, match="keep their names and order"):
        ib.best_rule(frame, frame)(frame[["v", "u"]])


def switches(rule, x):
    return len(set(rule(x))) > 1


@pytest.mark.parametrize("count", [12, 25, 50])
@pytest.mark.parametrize(
    "spaced",
    [
        lambda count: np.geomspace(10, 10**4, count),
        lambda count: np.linspace(10, 5000, count),  # At first, one size is below the crossing.
        lambda count: np.geomspace(1, 400, count),  # And here one is above it.
        lambda count: 2.0 ** np.arange(count),  # The largest would drown the saving in rounding.
    ],
)
def test_a_small_benchmark_gives_a_switch(spaced, count):
    sizes = spaced(count)
    costs = np.column_stack([sizes**2, 1e5 + 10 * sizes])
    rule = ib.best_rule(sizes, costs, maximize=False)
    assert np.count_nonzero(rule(sizes) != costs.argmin(axis=1)) <= (count == 50)
    assert switches(rule, sizes)


def test_a_switch_that_a_small_table_cannot_confirm_says_so():
    rule = ib.best_rule([1, 2, 3, 4], {"a": [1, 1, 1, 9], "b": [5, 5, 5, 5]}, maximize=False)
    assert str(rule).startswith("Use a for every row. There are too few rows")


@pytest.mark.slow
@pytest.mark.parametrize("size", [12, 500])
def test_noise_seldom_gives_a_switch(size):
    rng = np.random.default_rng(size)
    x = rng.random((150, size))
    assert sum(switches(ib.best_rule(each, rng.normal(size=(size, 2))), each) for each in x) <= 15


@pytest.mark.parametrize("is_labelled", [True, False])
def test_repeats_of_a_job_do_not_flatter_the_value(is_labelled):
    rng = np.random.default_rng(0)
    values = []
    for _ in range(4):
        jobs = np.arange(120).repeat(5)
        x = rng.random((120, 10))[jobs] + is_labelled * rng.normal(0, 1e-6, (600, 10))
        costs = rng.exponential(size=(120, 2))[jobs] + rng.normal(0, 0.01, (600, 2))
        clusters = [f"job {job}" for job in jobs] if is_labelled else None
        values.append(
            ib.best_rule(x, costs, maximize=False, clusters=clusters).value / costs.mean()
        )
    assert np.mean(values) > 0.93


@pytest.mark.parametrize("values", [[0, 1], [0, 1, 2], ["u", "v"], [f"c{i}" for i in range(40)]])
def test_a_feature_of_few_values_or_of_text_keeps_its_rule(values):
    rng = np.random.default_rng(0)
    kinds = rng.integers(len(values), size=800)
    rewards = np.column_stack([kinds % 2, np.full(800, 0.5)]) + rng.normal(0, 0.2, (800, 2))
    rule = ib.best_rule([values[kind] for kind in kinds], rewards)
    assert rule(values).tolist() == [1 - kind % 2 for kind in range(len(values))]


@pytest.mark.parametrize("is_shuffled", [True, False])
def test_families_that_lie_together_bring_a_second_value(is_shuffled):
    rng = np.random.default_rng(1)
    family = np.arange(10).repeat(60)
    family = rng.permutation(family) if is_shuffled else family
    x = rng.random((10, 8))[family] + rng.normal(0, 0.001, (600, 8))
    rewards = rng.random((10, 2))[family] + rng.normal(0, 0.1, (600, 2))
    assert ("on unseen stretches" in repr(ib.best_rule(x, rewards))) != is_shuffled


def test_a_tree_names_unknown_values_only_where_the_table_had_some():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(10, size=(600, 2)), columns=["m", "n"], dtype=float)
    gains = {"a": (frame.m > 3) & (frame.n > 3), "b": np.full(600, 0.5)}
    words = str(ib.best_rule(frame, gains))
    assert (words.count("if "), words.count("unknown")) == (2, 1)
    assert words.endswith("\nAn unknown value goes to the else branch.")
    frame.loc[frame.m == 0, "m"] = np.nan
    assert " or m is unknown:" in str(ib.best_rule(frame, gains))


def test_text_is_a_category_and_a_new_value_follows_the_majority():
    kinds = np.random.default_rng(0).choice(["br", "fr", "jp", "us", "us", None], 600)
    is_odd = (kinds == "jp") | np.equal(kinds, None)
    rule = ib.best_rule({"kind": kinds, "size": np.arange(600)}, {"a": ~is_odd, "b": is_odd})
    assert str(rule) == "if kind is 'jp' or kind is unknown:\n    use b\nelse:\n    use a"
    assert [rule({"kind": kind, "size": 1}) for kind in ("jp", None, "new")] == ["b", "b", "a"]
    with pytest.raises(TypeError, match=r"x\['kind'\] must be text"):
        rule({"kind": 1, "size": 1})


def test_the_best_categories_are_found():
    rng = np.random.default_rng(0)
    kinds = rng.permutation(np.arange(6).repeat(30))
    costs = rng.random((6, 3))[kinds] + rng.random((180, 3))
    table = BinnedTable(as_feature_table("x", kinds.astype(str)), costs, 32, least_rows=20)
    sides = [np.array(chosen)[kinds] for chosen in itertools.product([True, False], repeat=6)]
    best = min(costs[s].sum(axis=0).min() + costs[~s].sum(axis=0).min() for s in sides)
    rows = np.arange(180)
    assert costs_of(cheapest_trees(table, rows, table.sums(rows)), table, rows)[1] == pytest.approx(
        best
    )


def test_an_id_is_left_out_with_a_warning():
    x = {"user": [f"u{i}" for i in range(300)], "size": np.arange(300)}
    with pytest.warns(ib.DataWarning, match=r"x\['user'\] holds 300 distinct texts") as caught:
        rule = ib.best_rule(x, {"a": x["size"], "b": np.full(300, 150)})
    assert caught[0].filename == __file__
    assert (rule(["new", 10]), rule(["new", 290])) == ("b", "a")


@pytest.mark.parametrize(
    ("clusters", "message"),
    [([1, 2], "has 2 rows, but x has 3"), ([1, None, 2], r"\[1\] is blank"), ("abc", "a column")],
)
def test_bad_clusters_are_refused(clusters, message):
    with pytest.raises((ValueError, TypeError), match=f"clusters.*{message}"):
        ib.best_rule([1, 2, 3], np.eye(3), clusters=clusters)
