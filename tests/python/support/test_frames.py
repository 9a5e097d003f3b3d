"""Frames and rows are read as they were meant, or else with a warning."""

import datetime
from collections import namedtuple

import numpy as np
import pandas as pd
import polars as pl
import pytest

import isobandit as ib
from isobandit.sklearn import IsotonicQuantileRegressor
from warned import messages

DAYS = [datetime.date(2024, 1, day) for day in range(1, 31)]
SIZES = np.arange(30.0)
TAKERS = {
    "rule": lambda frame: ib.best_rule(frame, {"a": SIZES, "b": -SIZES}),
    "policy": lambda frame: ib.FeaturePolicy(["a", "b"]).choose_many(frame),
    "one row": lambda frame: ib.FeaturePolicy(["a", "b"]).choose(frame[:1]),
    "surface": lambda frame: ib.fit_quantile(frame, SIZES),
    "estimator": lambda frame: IsotonicQuantileRegressor().fit(frame, SIZES),
}


@pytest.mark.parametrize("taker", TAKERS)
@pytest.mark.parametrize(
    ("kind", "unit"),
    [(pl.Date, "days since 1970"), (pl.Datetime("ms"), "milliseconds since 1970")],
    ids=["date", "datetime"],
)
def test_a_polars_time_names_its_column_and_unit(taker, kind, unit):
    frame = pl.DataFrame({"size": SIZES, "when": DAYS}).cast({"when": kind})
    message = messages(TAKERS[taker], frame)["time-unit"]
    assert "'when'" in message
    assert unit in message
    assert messages(TAKERS[taker], frame.cast({"when": pl.Int64})) == {}


def test_a_polars_duration_is_read_as_its_ticks_and_the_warning_points_at_the_caller():
    frame = pl.DataFrame({"size": SIZES, "wait": SIZES.astype(int)})
    with pytest.warns(ib.DataWarning, match="'wait'.* microseconds;") as caught:
        surface = ib.fit_quantile(frame.cast({"wait": pl.Duration("us")}), SIZES)
    assert caught[0].filename == __file__
    assert surface == ib.fit_quantile(frame, SIZES)


@pytest.mark.parametrize("taker", TAKERS)
def test_the_refusal_of_a_pandas_time_names_its_column(taker):
    with pytest.raises(TypeError, match="'when'"):
        TAKERS[taker](pd.DataFrame({"size": SIZES, "when": pd.to_datetime(DAYS)}))


@pytest.mark.parametrize(
    "call",
    [
        lambda x: ib.fit_mean(x, SIZES),
        lambda x: ib.fit_quantile(x.tolist(), SIZES),
        lambda x: ib.fit_quantile([each * 1024 for each in x.tolist()], SIZES),
        lambda x: ib.confidence_band(pl.Series(x), SIZES),
        lambda x: ib.compare_arms(x, SIZES % 2, SIZES),
        lambda x: TAKERS["surface"](pd.DataFrame({"size": SIZES, "ns": x})),
        lambda x: TAKERS["estimator"](pl.DataFrame({"size": SIZES, "ns": x})),
    ],
)
def test_long_integers_warn_only_if_distinct_ones_merge(call):
    start = 1_700_000_000_000_000_000
    assert "merged" in messages(call, start + np.arange(30))
    assert "merged" not in messages(call, start + 10**6 * np.arange(30))


@pytest.fixture
def frame():
    return pd.DataFrame(np.random.default_rng(0).random((600, 2)), columns=["load", "size"])


def test_a_surface_matches_by_name(frame):
    y = 10 * frame["load"] + frame["size"]
    model = IsotonicQuantileRegressor().fit(frame, y)
    turned = namedtuple("Turned", "size load")(0.1, 0.9)
    for surface in ib.fit_quantile(frame, y), model.curve_, model.band().upper:
        expected = surface([0.9, 0.1])
        assert expected != surface([0.1, 0.9])
        for row in turned, turned._asdict(), pd.Series(turned._asdict()), pd.Series([0.9, 0.1]):
            assert surface(row) == expected
        assert surface(pd.Series({"p": 0.9, "q": 0.1})) == expected
        assert surface([turned, turned]).tolist() == [expected] * 2
        for table in frame[["size", "load"]], pl.DataFrame(frame.to_dict("list"))[:, ::-1]:
            assert np.array_equal(surface(table), surface(frame.to_numpy()))


def test_names_that_cannot_be_matched_are_refused(frame):
    surface = ib.fit_quantile(frame, frame.sum(axis=1))
    for row in {"load": 1, "width": 2}, pd.Series({"width": 1, "load": 2}), frame.add_prefix("_"):
        with pytest.raises(ValueError, match="'load', 'size'"):
            surface(row)
    with pytest.raises(TypeError, match="no names"):
        ib.fit_quantile(frame.to_numpy(), frame.sum(axis=1))({"load": 1, "size": 2})


def test_a_named_tuple_is_matched_by_name_in_a_policy_and_a_rule(frame):
    costs = {"a": frame["load"], "b": frame["size"]}
    rule = ib.best_rule(frame, costs, maximize=False)
    policy = ib.FeaturePolicy(["a", "b"], maximize=False, seed=0)
    for arm, cost in costs.items():
        policy.update_many(frame, [arm] * 600, cost)
    turned = namedtuple("Turned", "size load")(0.1, 0.9)
    assert rule(turned) == rule([0.9, 0.1]) == rule([turned])[0] == "b"
    assert policy.probabilities(turned) == policy.probabilities([0.9, 0.1])
    assert policy.probabilities(turned)["b"] > 0.9
    assert rule(namedtuple("Other", "p q")(0.9, 0.1)) == "b"
    with pytest.raises(ValueError, match="keep their names"):
        rule(namedtuple("Half", "q load")(0.1, 0.9))
