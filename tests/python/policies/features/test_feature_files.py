"""Saving `FeaturePolicy`, and opening what each release has saved."""

import json
import pickle
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import isobandit as ib
from isobandit.experiments import replay
from isobandit.policies._driver.saved.file import read_state

SAVED = Path(__file__).parents[2] / "saved"
GRID = pl.DataFrame({"width": np.linspace(0, 1, 41), "height": 0.5})


@pytest.mark.parametrize("target", ["mean", "quantile"])
@pytest.mark.parametrize("played", [0, 1, 900])
def test_a_restored_policy_goes_on_as_if_it_had_never_stopped(played, target, tmp_path):
    rng = np.random.default_rng(0)
    x = np.column_stack([rng.random(1400).astype(object), rng.choice(["u", "v", None], 1400)])
    level = 3 * (np.arange(1400) // 300 % 2)
    rewards = np.column_stack([x[:, 0] + level, 0.5 + level]) + rng.normal(0, 0.1, (1400, 2))
    policy = ib.FeaturePolicy([0, 1], target=target, seed=0)
    for row in range(played):
        policy.update(x[row], row % 2, rewards[row, row % 2])
    policy.save(tmp_path / "policy")
    ends = []
    for each in ib.load_policy(tmp_path / "policy"), pickle.loads(pickle.dumps(policy)), policy:
        arms = replay(x[900:], rewards[900:], each).arm
        ends.append((arms.tolist(), each.probabilities(x[0]), each.estimates(x[0])))
    assert ends[0] == ends[1] == ends[2]


@pytest.mark.parametrize(("version", "observations"), [(3, 200), (4, 303)])
def test_a_file_of_the_earlier_model_opens_with_all_its_rows(version, observations):
    path = SAVED / f"features-v{version}.policy"
    expected = json.loads(path.with_suffix(".json").read_text())
    objects = pickle.loads(path.with_suffix(".pickle").read_bytes())
    with read_state(path) as (_, saved):
        assert len(saved["history/arms"]) > 100
    for policy in [ib.load_policy(path), objects["policy"]]:
        _, arrays = policy.__getstate__()
        for name in "history/features", "history/rewards", "history/arms", "inbox":
            np.testing.assert_array_equal(arrays[name], saved[name])
        assert policy.observations == observations
        assert np.mean(policy.choose_many(GRID).arm == expected["arms"]) > 0.85
        with pytest.raises(ValueError, match="keep their names"):
            policy.choose_many(GRID[::, ::-1])
        policy.update_many(pl.concat([GRID] * 4), policy.arms[:2] * 82, np.linspace(0, 1, 164))


def test_rules_that_were_pickled_keep_their_words_and_arms():
    third = pickle.loads((SAVED / "features-v3.pickle").read_bytes())
    assert str(third["rule"]) == json.loads((SAVED / "features-v3.json").read_text())["rule"]
    fourth = pickle.loads((SAVED / "features-v4.pickle").read_bytes())
    expected = json.loads((SAVED / "features-v4.json").read_text())
    assert fourth["rule"](GRID).tolist() == expected["rule"]
    exec(fourth["line"].code("python"), names := {})
    assert [names["choose_arm"](width) for width in GRID["width"]] == expected["line"]


def test_format_5_opens_and_decides_alike():
    expected = json.loads((SAVED / "features-v5.json").read_text())
    objects = pickle.loads((SAVED / "features-v5.pickle").read_bytes())
    x = GRID.with_columns(kind=pl.lit("sparse"))
    for policy in [ib.load_policy(SAVED / "features-v5.policy"), objects["policy"]]:
        decisions = policy.choose_many(x)
        assert decisions.arm.tolist() == expected["arms"]
        assert decisions.probability == pytest.approx(expected["probabilities"], abs=1e-3)
    assert str(objects["rule"]) == expected["rule"]


@pytest.mark.parametrize(
    "name",
    ["history/times", "history/features", "coordinates/units", "processes/0/root", "retries"],
)
def test_a_state_with_a_short_array_is_refused(name):
    header, arrays = ib.load_policy(SAVED / "features-v5.policy").__getstate__()
    with pytest.raises(ValueError, match=r"lengths|fit|needs"):
        ib.FeaturePolicy([0, 1]).__setstate__((header, arrays | {name: arrays[name][:-1]}))
