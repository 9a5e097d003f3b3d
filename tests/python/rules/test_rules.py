import itertools
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import isobandit as ib
from isobandit._rules.binned import BinnedTable, arms_at
from isobandit._rules.pieces import cheapest_pieces
from isobandit._rules.trees import cheapest_trees


def obeyed(words, row):
    """What someone who typed the words in would get."""
    if words.startswith("if "):
        code = re.sub(r"(\w+) is unknown", r"\1 != \1", re.sub(r"use (\w+)", r"arm = '\1'", words))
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
    table = BinnedTable(x[:, None], costs, 7)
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
    table = BinnedTable(x, rng.random((300, 3)), 32)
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
    assert plain >= 9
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
