import pickle

import numpy as np
import pandas as pd
import pytest

import isobandit as ib
from levels import assert_level
from related import unequal_labels, users

quietly = pytest.mark.filterwarnings("ignore::isobandit.DataWarning")
SHARES = {"target": "mean", "reward_range": (0, 1)}


def pooled(_, *columns, **options):
    return ib.compare_pooled(*columns, **options)


@quietly
@pytest.mark.parametrize("compare", [ib.compare_arms, pooled])
@pytest.mark.parametrize("options", [{"tau": 0.99}, SHARES])
def test_level_with_copies_unequal_sizes_and_unequal_arms(compare, options):
    def errs(rng, alpha):
        user = unequal_labels(rng, 500)
        arm = (rng.random(500) < 0.3)[user]
        own = rng.random(500) < 0.5 if options is SHARES else rng.standard_cauchy(500)
        result = compare(
            rng.random(user.size), arm, own[user], alpha=alpha, clusters=user, **options
        )
        return not result.effect(0, 1).lower <= 0 <= result.effect(0, 1).upper

    assert_level(errs, 200, 0.045)


@pytest.mark.parametrize("compare", [ib.compare_arms, pooled])
@pytest.mark.parametrize("tau", [0.5, 0.99, None])
def test_each_cluster_becomes_its_own_value_at_its_first_x(compare, tau):
    rng = np.random.default_rng(0)
    x, noise, user = users(rng, count=600)
    arm = rng.integers(2, size=600)[user]
    frame = pd.DataFrame({"x": x, "arm": arm, "y": (x + noise + arm).clip(0, 2), "user": user})
    frame = frame.sample(frac=1, random_state=0)

    def own(y):
        return y.mean() if tau is None else np.quantile(y, tau, method="inverted_cdf")

    rows = frame.groupby("user").agg({"x": "first", "arm": "first", "y": own})
    options = {} if tau else {"target": "mean", "reward_range": (0, 2)}
    result = compare(frame.x, frame.arm, frame.y, tau=tau or 0.5, clusters=frame.user, **options)
    assert result.effect(1, 0) == pytest.approx(
        compare(rows.x, rows.arm, rows.y, **options).effect(1, 0)
    )

    measure = {0.5: "median of y for a typical", 0.99: "0.99-quantile of y for a typical"}
    summary = pickle.loads(pickle.dumps(result)).summary()
    assert (
        f"- arm 1 raises the {measure.get(tau, 'mean of y for a random')} user over arm 0"
        in summary
    )
    assert "Each user counts once" in summary
    assert "rows" not in summary
    assert " user" in repr(result)


def test_an_arm_that_keeps_users_longer_gains_no_effect_from_that():
    rng = np.random.default_rng(1)
    arm = rng.integers(2, size=1000)
    user = np.arange(1000).repeat(1 + 8 * arm)
    start = rng.random(1000)[user]
    day = start + (np.arange(user.size) - user.searchsorted(user)) / 20
    regions = ib.compare_arms(
        day, arm[user], start + rng.normal(0, 0.05, 1000)[user], clusters=user
    )
    assert regions.effect(1, 0).lower < 0 < regions.effect(1, 0).upper < 0.05


@pytest.mark.parametrize("compare", [ib.compare_arms, pooled])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"clusters": ["u", "v", "v", "w"]}, "cluster 'v' has rows in 'a' and in 'b'"),
        ({"clusters": [1, 1, 2, 2], "counts": [1, 1, 1, 1]}, "counts or clusters"),
        ({"clusters": [1, 2]}, "clusters has 2 rows, but reward has 4"),
        ({"clusters": [1, 1, 2, 2], **SHARES}, r"reward\[3\] is 1.5, outside"),
    ],
)
def test_what_has_no_guarantee_is_refused(compare, options, message):
    with pytest.raises(ValueError, match=message):
        compare([1, 2, 3, 4], ["a", "a", "b", "b"], [0, 0, 0, 1.5], **options)
