import contextlib
import copy
import io
import json
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib
from isobandit.experiments import Problem, simulate
from isobandit.policies._driver.saved import file

HEADER = "isobandit-policy.json"
SAVED = Path(__file__).parents[2] / "saved"
PROBLEM = Problem({"é\0": lambda x: x, 7: lambda x: 1 - x, "7": lambda x: 0.6})
OPTIONS = {"arms": PROBLEM.arms, "increasing": PROBLEM.increasing, "seed": 0}


def through_a_file(policy, folder):
    policy.save(folder / "policy")
    return ib.load_policy(folder / "policy")


def members(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def header_and_arrays(path):
    arrays = members(path)
    return json.loads(arrays.pop(HEADER)), arrays


def rewrite(path, change):
    changed = members(path) | change
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in changed.items():
            archive.writestr(name, content)


@pytest.fixture
def saved(tmp_path):
    policy = ib.IsotonicThompson(**OPTIONS)
    simulate(PROBLEM, policy, 100, seed=0)
    policy.save(tmp_path / "policy")
    return tmp_path / "policy"


@pytest.mark.filterwarnings("ignore:the policy has maximize")
@pytest.mark.parametrize("played", [0, 3001])
@pytest.mark.parametrize(
    "make",
    [
        lambda: ib.IsotonicThompson(explore=0.1, alpha=0.2, tau=0.4, **OPTIONS),
        lambda: ib.IsotonicThompson(half_life=300, **OPTIONS),
        lambda: ib.IsotonicThompson(target="mean", reward_range=(-1e6, 1e6), **OPTIONS),
        lambda: ib.EpochElimination(5000, alpha=0.1, maximize=False, **OPTIONS),
        lambda: ib.EpochElimination(99, method=ib.BlockBand(0.5, 1), bounds=(0, None), **OPTIONS),
        lambda: ib.EpochElimination(99, method=ib.BlockBand.from_growth(1, 0.4), **OPTIONS),
    ],
)
def test_a_restored_policy_goes_on_as_if_it_had_never_stopped(make, played, tmp_path):
    untouched = make()
    policy = make()
    if played:
        simulate(PROBLEM, untouched, played, seed=0)
        simulate(PROBLEM, policy, played, seed=0)
    expected = simulate(PROBLEM, untouched, 3000, seed=1)
    copies = [through_a_file(policy, tmp_path), pickle.loads(pickle.dumps(policy))]
    for restored in [*copies, copy.deepcopy(policy), policy]:
        run = simulate(PROBLEM, restored, 3000, seed=1)
        np.testing.assert_array_equal(run.regret, expected.regret)
        assert run.regions == expected.regions


@pytest.mark.parametrize("name", ["thompson", "epochs"])
def test_version_1_files_open_whole(name, tmp_path):
    """Never regenerate the files in saved/: they stand for those that users hold."""
    path = SAVED / f"{name}-v1.policy"
    expected = json.loads((SAVED / "decisions-v1.json").read_text())[name]
    pickled = pickle.loads((SAVED / "objects-v1.pickle").read_bytes())[name]
    for policy in [ib.load_policy(path), pickled]:
        policy.save(tmp_path / "again")
        before, old = header_and_arrays(path)
        after, new = header_and_arrays(tmp_path / "again")
        for key in ["observations", "due", "generator", "warned", "bands"]:
            assert after[key] == before[key]
        assert before["settings"].items() <= after["settings"].items()
        for member, content in old.items():
            np.testing.assert_array_equal(*(np.load(io.BytesIO(c)) for c in (content, new[member])))
        assert policy.choose_many(np.linspace(0, 1, 41)).arm.tolist() == expected
        policy.update_many(np.full(3000, 0.9), ["steep"] * 3000, 0.9 + np.sin(np.arange(3000)))
        assert (policy.observations, policy.choose(0.9)) == (4500, ("steep", 1, True))


def test_a_version_1_policy_shares_its_level_with_the_direct_test():
    path = SAVED / "thompson-v1.policy"
    header = json.loads(members(path)[HEADER])
    policy = ib.load_policy(path)
    spent = sum(10 / ((j + 9) * (j + 10)) for j in range(1, header["progress"]["drawings"] + 1))
    assert policy._runtime.now.knowledge.proofs.certifier.alpha == pytest.approx(
        header["settings"]["alpha"] * (1 - spent)
    )

    assert all(policy.regions().certain[arm] for arm in ("flat", "steep"))
    gone = next(arm for arm in policy.arms if arm not in ("flat", "steep"))
    certain = policy.regions().certain
    policy.remove_arm(gone)
    assert not any(certain[arm] - policy.regions().certain[arm] for arm in policy.arms)


@pytest.mark.parametrize("version", [2, 3, 4])
@pytest.mark.parametrize("name", ["thompson", "clicks", "fading", "epochs"])
def test_later_files_open_whole(name, version, tmp_path):
    path = SAVED / f"{name}-v{version}.policy"
    expected = json.loads((SAVED / f"decisions-v{version}.json").read_text())[name]
    pickled = pickle.loads((SAVED / f"objects-v{version}.pickle").read_bytes())[name]
    for policy in [ib.load_policy(path), pickled]:
        policy.save(tmp_path / "again")
        before, old = header_and_arrays(path)
        after, new = header_and_arrays(tmp_path / "again")
        progress = before.pop("progress")
        progress.pop("wariness", None)  # The shared level took its place.
        assert progress.items() <= after["progress"].items()
        assert (before | {"version": 4}).items() <= after.items()
        replaced = ("weights", "old_favourites")
        assert {
            m: c for m, c in old.items() if not any(r in m for r in replaced)
        }.items() <= new.items()
        assert policy.choose_many(np.linspace(0, 1, 41)).arm.tolist() == expected


def test_the_weights_of_version_2_become_times():
    path = SAVED / "fading-v2.policy"
    policy = ib.load_policy(path)
    now = policy._runtime.now
    for index, rows in enumerate(now.knowledge.rows):
        weights = np.load(io.BytesIO(members(path)[f"{index}/weights.npy"]))
        np.testing.assert_allclose(
            rows.faded(now.learnt, policy._learner.half_life).weights, weights
        )


@pytest.mark.parametrize("version", [1, 2])
def test_an_old_policy_heals_from_one_moment(version):
    policy = ib.load_policy(SAVED / f"thompson-v{version}.policy")
    learnt, x = policy._runtime.now.learnt, np.random.default_rng(0).random(600)
    with pytest.warns(ib.DataWarning, match="changed near observation") as caught:
        policy.update_many(x, ["flat"] * x.size, 5 + x)
    assert learnt <= policy._runtime.now.knowledge.memory.since <= policy.observations - 590
    assert (len(caught), 0.9 in policy.rule()["flat"]) == (1, True)


def test_version_2_pickles_of_results_open():
    objects = pickle.loads((SAVED / "objects-v2.pickle").read_bytes())
    assert objects["method"] == ib.RangeBand(-1, 2)
    assert 0.9 in objects["calibration"].too_high
    assert objects["comparison"].advantage("steep", "flat")(0.9) > 0
    assert objects["segment"].at_least > 0


def test_version_1_pickles_of_results_open():
    objects = pickle.loads((SAVED / "objects-v1.pickle").read_bytes())
    assert objects["regions"] == ib.load_policy(SAVED / "thompson-v1.policy").regions()
    assert objects["decision"] == ib.Decision("flat", 0.5, False)
    assert objects["interval"] == ib.Interval(0, 1)
    methods = [ib.SignBand(), ib.BlockBand(1, 2), ib.BlockBand.from_growth(1, 0.1), ib.MeanBand(3)]
    assert objects["methods"] == methods


def test_a_file_that_is_cut_short_is_damaged(saved):
    content = saved.read_bytes()
    for length in [0, 3, 40, *range(51, len(content), 499), len(content) - 1]:
        saved.write_bytes(content[:length])
        with pytest.raises(ValueError, match="is damaged"):
            ib.load_policy(saved)


def test_a_flipped_bit_is_noticed_or_harmless(saved):
    content = saved.read_bytes()
    expected = pickle.dumps(ib.load_policy(saved))
    outcomes = set()
    for place in range(0, len(content), 23):
        damaged = bytearray(content)
        damaged[place] ^= 1 << place % 8
        saved.write_bytes(damaged)
        try:
            outcomes.add("same" if pickle.dumps(ib.load_policy(saved)) == expected else "changed")
        except ValueError as error:
            outcomes.add("damaged" if "is damaged" in str(error) else str(error))
    assert outcomes == {"same", "damaged"}


def test_no_flipped_bit_in_the_directory_hides_a_member(saved):
    """A last, optional member is added. Its name is damaged, and the lengths before it."""
    rewrite(saved, {"wins/0/1.npy": members(saved)["0/candidate.npy"]})
    content = saved.read_bytes()
    expected = pickle.dumps(ib.load_policy(saved))
    entry = content.rindex(b"orphans.npy") - 46
    for place in [*range(entry + 28, entry + 34), *range(len(content) - 34, len(content) - 22)]:
        for bit in range(8):
            damaged = bytearray(content)
            damaged[place] ^= 1 << bit
            saved.write_bytes(damaged)
            with contextlib.suppress(ValueError):
                assert pickle.dumps(ib.load_policy(saved)) == expected


def test_foreign_files_are_told_from_damaged_ones(tmp_path):
    np.savez(tmp_path / "arrays.npz", x=[1])
    (tmp_path / "pickle").write_bytes(pickle.dumps(ib.IsotonicThompson()))
    (tmp_path / "table").write_text("x,y\n")
    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="is not a saved isobandit policy"):
            ib.load_policy(path)


def test_a_newer_file_asks_for_an_upgrade(saved):
    rewrite(saved, {HEADER: json.dumps({"version": 6})})
    with pytest.raises(ValueError, match="saved by a newer isobandit, in format 6"):
        ib.load_policy(saved)


@pytest.mark.parametrize("array", [np.array([print]), np.array([np.nan]), np.zeros(10**4)])
def test_a_member_that_makes_no_sense_is_damage(saved, array):
    content = io.BytesIO()
    np.save(content, array)
    rewrite(saved, {"0/rewards.npy": content.getvalue()})
    with pytest.raises(ValueError, match="is damaged"):
        ib.load_policy(saved)


def test_the_size_limit_holds_both_ways(saved, monkeypatch):
    policy = ib.load_policy(saved)
    before = saved.read_bytes()
    monkeypatch.setattr(file, "MAX_BYTES", 1000)
    for action in (ib.load_policy, policy.save):
        with pytest.raises(ValueError, match="the limit is 4 GiB"):
            action(saved)
    assert saved.read_bytes() == before


@pytest.mark.parametrize(
    ("step", "observations"),
    [
        ("numpy.lib.format.write_array_header_1_0", 100),
        ("os.fsync", 100),
        ("_atomic._sync_folder", 101),
    ],
)
def test_a_process_killed_while_saving_leaves_a_whole_file(saved, step, observations):
    program = f"""
import os, sys, numpy, isobandit
from isobandit._support import atomic as _atomic
policy = isobandit.load_policy(sys.argv[1])
policy.update(0, 7, 0)
{step} = lambda *_, **__: os.kill(os.getpid(), 9)
policy.save(sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", program, saved], check=False).returncode in (9, -9)
    assert ib.load_policy(saved).observations == observations


def test_pickled_shapes_and_claims_open():
    objects = pickle.loads((SAVED / "shapes-v3.pickle").read_bytes())
    expected = json.loads((SAVED / "shapes-v3.json").read_text())
    curved, surface, calibration = (objects[name] for name in ("curved", "surface", "calibration"))
    assert (curved.upper(0.5), curved.alpha) == (pytest.approx(expected["curved"]), 0.05)
    assert [surface.fit([0.5, 0.5]), surface.lower([0.9, 0.9])] == expected["surface"]
    assert (calibration.score, calibration.band.tau) == (expected["score"], 0.9)
    assert objects["compared"].effect(2, 0) == objects["effect"]
    assert "300 forecasts" in calibration.summary()
