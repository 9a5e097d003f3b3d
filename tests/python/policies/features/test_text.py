"""Text among the features of `FeaturePolicy`."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import isobandit as ib
from isobandit.experiments import replay


def jobs(size, kinds=("br", "fr", "jp", "us", None)):
    """Arm 1 is best for every second kind."""
    rng = np.random.default_rng(0)
    chosen = rng.integers(len(kinds), size=size)
    columns = {"kind": [kinds[i] for i in chosen], "size": rng.random(size).tolist()}
    return columns, np.eye(2)[chosen % 2] + rng.normal(0, 0.2, (size, 2))


FORMS = {
    "dict": lambda columns: columns,
    "pandas": pd.DataFrame,
    "categorical": lambda columns: pd.DataFrame(columns).astype({"kind": "category"}),
    "string": lambda columns: pd.DataFrame(columns).astype({"kind": "string"}),
    "polars": pl.DataFrame,
    "polars categorical": lambda columns: pl.DataFrame(columns).cast({"kind": pl.Categorical}),
    "rows": lambda columns: list(zip(*columns.values(), strict=True)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_table_teaches_the_same(form):
    columns, rewards = jobs(200)
    arms = np.arange(200) % 2
    estimates = []
    for table in FORMS[form](columns), columns:
        policy = ib.FeaturePolicy([0, 1], target="mean")
        policy.update_many(table, arms, rewards[np.arange(200), arms])
        estimates.append([policy.estimates([kind, 0.5])[1] for kind in ("br", "fr", None)])
    assert estimates[0] == estimates[1]
    np.testing.assert_allclose(estimates[0], [0, 1, 0], atol=0.3)


def test_a_value_may_first_come_at_any_time_and_after_a_save():
    policy = ib.FeaturePolicy([0, 1], target="mean", seed=0)
    replay(*jobs(100, [None]), policy)
    replay(*jobs(300, ["br", "fr"]), policy)
    policy = pickle.loads(pickle.dumps(policy))
    columns, rewards = jobs(400, ["br", "fr", "de", "it"])
    arms = replay(columns, rewards, policy).arm
    assert np.mean((arms == rewards.argmax(axis=1))[200:]) > 0.9


def test_a_categorical_of_numbers_stays_numbers():
    policy = ib.FeaturePolicy([0, 1])
    policy.choose_many(pd.DataFrame({"threads": pd.Categorical([1, 2, 4])}))
    with pytest.raises(TypeError, match=r"x\['threads'\] must be a real number"):
        policy.choose({"threads": "4"})


def test_an_id_brings_one_warning_that_names_it():
    columns, rewards = jobs(600)
    columns["kind"] = [f"user {i}" for i in range(600)]
    with pytest.warns(ib.DataWarning, match=r"x\['kind'\] holds \d+ distinct texts") as caught:
        replay(columns, rewards, ib.FeaturePolicy([0, 1], seed=0))
    assert [each.message.code for each in caught] == ["categories"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"size": [1.5, "n/a", 3]}, r"xs\['size'\] mixes numbers and text: row 1 has 'n/a'"),
        (np.array([["us", 3.5]]), "'3.5' looks like a number"),
        ([[b"us", 1]], "must be a real number"),
    ],
)
def test_doubtful_text_is_refused(table, message):
    with pytest.raises(TypeError, match=message):
        ib.FeaturePolicy([0, 1]).choose_many(table)


def test_a_policy_of_ones_own_gets_the_text_itself():
    class ByKind:
        def choose_many(self, xs):
            return [int(kind == "fr") for kind in xs[:, 0]]

        def update_many(self, xs, arms, rewards):
            pass

    columns, rewards = jobs(50)
    assert replay(columns, rewards, ByKind()).arm.tolist() == [k == "fr" for k in columns["kind"]]
