"""The headline of a comparison says what was proved, and carries every doubt."""

import numpy as np
import pytest

import isobandit as ib
from isobandit._checks.split import does_split_swing, is_split_off_even
from warned import messages, share_warned

quiet = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")


def headline(*columns, **options):
    return ib.compare_arms(*columns, **options).summary().splitlines()[0]


def test_most_pairs_and_the_medians_may_disagree():
    rng = np.random.default_rng(0)
    arm = rng.choice(["new", "old"], 6000)
    is_miss = rng.random(6000) < np.where(arm == "new", 0.56, 0.44)
    ms = np.where(is_miss, 200, 20) * np.where(arm == "new", 0.8, 1) * rng.lognormal(0, 0.02, 6000)
    found = headline(rng.random(6000), arm, ms, maximize=False)
    assert "new is lower than old in most like pairs" in found
    assert "But by the median of reward, old is better than new" in found


@quiet
def test_dice_that_beat_one_another_in_a_circle():
    rng = np.random.default_rng(0)
    faces = np.array([[2, 4, 9], [1, 6, 8], [3, 5, 7]])
    arm = rng.integers(3, size=30_000)
    found = headline(rng.random(30_000), arm, faces[arm, rng.integers(3, size=30_000)])
    assert "in a circle, so none of them is the best" in found


@quiet
def test_an_effect_of_exactly_zero_is_explained_as_ties():
    rng = np.random.default_rng(0)
    arm = rng.integers(2, size=4000)
    summary = ib.compare_arms(rng.random(4000), arm, rng.random(4000) < 0.1 + 0.1 * arm).summary()
    assert "tie in so many like pairs" in summary
    assert "from 0 to 0" not in summary


def weekly(rng, jitter=0.0):
    """Equal arms. The new one gets more rows at weekends, when outcomes are higher."""
    day = np.arange(364.0).repeat(25)
    is_weekend = day % 7 >= 5
    arm = rng.random(day.size) < np.where(is_weekend, 0.25, 0.04)
    return day + jitter * rng.random(day.size), arm, 3 * is_weekend + rng.normal(size=day.size)


@quiet
def test_a_weekly_split_is_compared_within_days():
    rng = np.random.default_rng(0)
    assert "only rows of the same context" in messages(ib.compare_arms, *weekly(rng))["split"]
    effects = [ib.compare_arms(*weekly(rng)).effect(1, 0) for _ in range(40)]
    assert sum(not lower <= 0 <= upper for _, lower, upper in effects) <= 2
    assert max(upper - lower for _, lower, upper in effects) < 0.6


@quiet
def test_a_weekly_split_with_no_ties_reaches_the_headline():
    rng = np.random.default_rng(0)
    for _ in range(10):
        assert headline(*weekly(rng, jitter=1)).startswith("Do not rely on any of this")
    assert "but the split" in repr(ib.compare_arms(*weekly(rng, jitter=1)))


RAMPS = {
    "none": lambda t: 0.5 + 0 * t,
    "rare": lambda t: 0.05 + 0 * t,
    "steady": lambda t: 0.05 + 0.9 * t,
    "staged": lambda t: np.array([0.02, 0.1, 0.5, 0.9])[(t * 3.99).astype(int)],
    "rolled back": lambda t: np.where(abs(t - 0.5) < 0.2, 0.5, 0.05),
}


@pytest.mark.slow
@pytest.mark.parametrize("ramp", RAMPS)
@pytest.mark.parametrize(("rows", "contexts"), [(400, 10**9), (3000, 100), (3000, 1000), (900, 14)])
def test_a_ramp_seldom_seems_to_swing(ramp, rows, contexts):
    swings = 0
    for seed in range(300):
        rng = np.random.default_rng(seed)
        x = np.sort(rng.integers(contexts, size=rows)) / contexts
        is_new = rng.random(rows) < RAMPS[ramp](x)
        swings += does_split_swing([x[is_new], x[~is_new]])
    assert swings <= 3


def test_a_plain_ramp_keeps_its_effect():
    rng = np.random.default_rng(0)
    day = np.arange(200.0).repeat(30)
    arm = rng.random(6000) < RAMPS["staged"](day / 200)
    with pytest.warns(ib.DataWarning, match="allows for that"):
        found = headline(day, arm, day / 50 + 0.4 * arm + rng.normal(size=6000))
    assert found.startswith("Proved")


def with_sizes(sizes, rng):
    arm = rng.permutation(np.arange(len(sizes)).repeat(sizes))
    return rng.integers(14, size=arm.size), arm, rng.normal(size=arm.size)


@quiet
def test_arms_that_are_nearly_even_but_not_by_chance():
    rng = np.random.default_rng(0)
    for sizes in [10_500, 9500], [7000, 7000, 6400]:
        rows = with_sizes(sizes, rng)
        assert "if it was meant to be even" in messages(ib.compare_arms, *rows)["sample-ratio"]
        assert headline(*rows).startswith("Do not rely on any of this")


@pytest.mark.parametrize(
    "design", [[0.5, 0.5], [0.45, 0.55], [0.4, 0.6], [1 / 3] * 3, [0.34, 0.33, 0.33], [0.1, 0.9]]
)
@pytest.mark.parametrize("rows", [200, 5000, 1_000_000])
def test_a_round_design_seldom_seems_faulty(design, rows):
    draws = np.random.default_rng(0).multinomial(rows, design, 1000)
    assert np.mean([is_split_off_even(sizes) for sizes in draws]) <= 0.01


def test_a_clean_experiment_seldom_has_a_doubt_about_its_split():
    def call(rng):
        ib.compare_arms(rng.integers(20, size=300), rng.integers(2, size=300), rng.normal(size=300))

    assert share_warned("split", call, 300) + share_warned("sample-ratio", call, 300) <= 0.01
