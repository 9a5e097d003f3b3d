"""Logs whose order says nothing of time."""

import numpy as np
import pytest

import isobandit as ib
from isobandit.policies._driver.batches import learning_order
from warned import messages

JOBS = 1200
ARMS = ["direct", "fft", "blocks"]


def benchmark(arm, rng):
    """The machine is slow for the last third of the last arm's run."""
    sizes = rng.uniform(1, 100, JOBS)
    fixed, slope = {"direct": (1, 1), "fft": (40, 0.1), "blocks": (30, 0.5)}[arm]
    slowness = np.where((arm == "blocks") & (np.arange(JOBS) > 800), 1.3, 1)
    return sizes, [arm] * JOBS, (fixed + slope * sizes) * slowness * rng.lognormal(0, 0.05, JOBS)


@pytest.mark.parametrize("calls", ["one", "one an arm", "two passes"])
def test_a_benchmark_that_ran_arm_after_arm_loses_no_row(calls):
    rng = np.random.default_rng(0)
    batches = [benchmark(arm, rng) for arm in ARMS * (1 + (calls == "two passes"))]
    if calls != "one an arm":
        batches = [[np.concatenate(columns) for columns in zip(*batches, strict=True)]]
    policy = ib.IsotonicThompson(ARMS, target="mean", maximize=False)
    for batch in batches:
        assert messages(policy.update_many, *batch) == {}
    assert sum(policy._runtime.now.knowledge.trusted) == policy.observations
    assert (20 in policy.rule()["direct"], 80 in policy.rule()["fft"]) == (True, True)


def test_the_feature_policy_keeps_such_rows_too():
    rng = np.random.default_rng(0)
    columns = zip(*(benchmark(arm, rng) for arm in ARMS), strict=True)
    sizes, arms, times = map(np.concatenate, columns)
    policy = ib.FeaturePolicy(ARMS, target="mean", maximize=False)
    policy.update_many(sizes[:, None], arms, times)
    assert policy._runtime.now.knowledge.history.arms.size == 3 * JOBS


def favourite_then(other, rounds, retries):
    arms = np.repeat([0, other], rounds // 2)
    arms[np.random.default_rng(0).choice(rounds, retries, replace=False)] = 1
    return arms


@pytest.mark.parametrize(
    ("arms", "is_kept"),
    [
        (np.arange(500) % 3, True),
        (favourite_then(0, 1000, retries=1), True),
        (favourite_then(2, 100_000, retries=60), True),
        (np.zeros(100, int), True),  # Serving, with a favourite that has many rows.
        (np.ones(100, int), False),
        (np.repeat([2, 0, 1], [500, 3, 40]), False),
        (np.repeat([-1, 0], 20), False),  # The first has been removed.
    ],
)
def test_only_a_grouped_batch_loses_its_order(arms, is_kept):
    rows = np.arange(arms.size)
    order = rows[learning_order(arms, rows_by_arm=[5000, 30, 30])]
    assert (order == rows).all() == is_kept
    np.testing.assert_array_equal(np.sort(order), rows)
