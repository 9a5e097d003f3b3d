"""The paper's policy with a function for its bands."""

import math
import pickle
import re
import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import isobandit as ib
from isobandit.experiments import Problem, gaussian, named_problem, simulate
from levels import assert_level

CONVEX = partial(ib.confidence_band, curvature="convex")
CROSS = named_problem("cross")
EXAMPLE = Path(__file__).parents[4] / "examples" / "own_band.py"


def played(method, problem=CROSS, rounds=20_000, **settings):
    policy = ib.EpochElimination(rounds, method=method, seed=0, **settings)
    return policy, simulate(problem, policy, rounds, seed=0, batch=1000)


@pytest.mark.parametrize("method", [ib.SignBand(), ib.BlockBand(0.3, 0.5)])
def test_a_method_and_the_function_that_applies_it_decide_alike(method):
    problem = Problem([lambda x: 0.7 - 0.4 * x, lambda x: 0.1 + 0.8 * x], tau=0.4, maximize=False)
    settings = {"tau": 0.4, "increasing": [False, True], "maximize": False, "bounds": (-1, 2)}
    policy, run = played(method, problem, **settings)
    other, other_run = played(partial(ib.confidence_band, method=method), problem, **settings)
    np.testing.assert_array_equal(run.regret, other_run.regret)
    assert (policy.regions(), policy.rule()) == (other.regions(), other.rule())
    assert run.uncertain[-1] < 0.8


def test_the_function_gets_one_arms_rows_in_unc_in_order_and_may_change_them():
    calls = []

    def method(x, y, **settings):
        calls.append((x.tolist(), y.tolist(), settings))
        value = ib.StepFunction([5], [y[0] > 0, 0])
        x[:] = y[:] = np.nan
        return ib.Band.from_curves(value, value, value)

    policy = ib.EpochElimination(9, arms=["a", "b"], method=method, increasing=[True, False])
    policy.update_many([3, 1, 2], ["a", "b", "a"], [7, -8, 9])
    policy.update_many([9, 4, 6, 0, 8, 2], ["a"] * 6, [1, 2, 3, 4, 5, 6])
    settings = {"tau": 0.5, "alpha": 1 / 81, "increasing": True, "bounds": (-math.inf, math.inf)}
    assert calls == [
        ([3, 2], [7, 9], settings),
        ([1], [-8], settings | {"increasing": False}),
        ([9, 6, 8], [1, 3, 5], settings),
    ]


def test_convex_bands_halve_the_regret_certify_rightly_and_give_a_rule():
    policy, convex = played(CONVEX, rounds=100_000, bounds=(0, 1))
    _, monotone = played(ib.SignBand(), rounds=100_000, bounds=(0, 1))
    assert convex.total_regret < 0.5 * monotone.total_regret
    regions = policy.regions()
    assert [regions.candidates(x) for x in (0.3, 0.5, 0.75)] == [(0,), (0, 1), (1,)]
    rule = policy.rule()
    assert rule[0] == ~rule[1]
    grid = np.linspace(0.3, 0.7, 1001)
    fits = [band.fit(grid) for band in regions.bands.values()]
    in_unc = regions.uncertain.contains(grid)
    np.testing.assert_array_equal(rule[1].contains(grid)[in_unc], (fits[1] > fits[0])[in_unc])


def test_a_mean_can_be_bounded_with_no_warning_about_a_median():
    problem = Problem([lambda x: 0.1, lambda x: 0.1 + 0.8 * x**2], "bernoulli", target="mean")
    policy = ib.EpochElimination(20_000, method=partial(CONVEX, method=ib.RangeBand(0, 1)), seed=0)
    simulate(problem, policy, 20_000, seed=0)
    assert policy.regions().candidates(0.8) == (1,)


@pytest.mark.parametrize(
    ("curve", "message"),
    [(lambda x: 1.0 * (x > 0.5), "crosses"), (lambda x: x + 0.1 * (x > 0.5), "contradict")],
)
def test_a_wrong_shape_is_reported_once(curve, message):
    problem = Problem([curve, curve], gaussian())
    with pytest.warns(ib.DataWarning) as caught:
        played(CONVEX, problem, rounds=40_000)
    assert sum(bool(re.search(f"arm 0.*{message}", str(each.message))) for each in caught) == 1


@pytest.mark.parametrize(
    ("failure", "error", "message"),
    [
        (
            lambda x, y: 1 / 0,
            ZeroDivisionError,
            "failed to make a band for arm 0, from 5 rows: div",
        ),
        (lambda x, y: None, TypeError, "returned None for arm 0, from 5 rows, but it must"),
        (lambda x, y: ib.fit_quantile(x, y), TypeError, "returned <StepFunction"),
    ],
)
def test_a_function_that_fails_is_named_and_loses_no_reward(failure, error, message):
    is_mended = False

    def method(x, y, **settings):
        return ib.confidence_band(x, y, **settings) if is_mended else failure(x, y)

    x = np.random.default_rng(0).random(400)
    arms = np.arange(400) % 2
    policy, sound = (ib.EpochElimination(100, method=each) for each in (method, ib.SignBand()))
    for rows in (slice(0, 10), slice(10, 300)):
        with pytest.raises(error, match=f"{message}.*were kept"):
            policy.update_many(x[rows], arms[rows], x[rows] + arms[rows])
    assert (policy.observations, policy.choose(0.5).probability) == (300, 0.5)
    is_mended = True
    policy.update_many(x[300:], arms[300:], x[300:] + arms[300:])
    sound.update_many(x, arms, x + arms)
    assert policy.regions() == sound.regions()
    assert policy.regions().certain[1]


@pytest.mark.parametrize(
    "method", [ib.SignBand, "convex", None, lambda x, y: None, ib.fit_quantile]
)
def test_what_cannot_make_a_band_is_refused_at_once(method):
    with pytest.raises(TypeError, match=r"method must be .*f\(x, y, \*, tau, alpha"):
        ib.EpochElimination(100, method=method)


def test_it_is_pickled_with_its_function_and_bands_but_never_saved(tmp_path):
    policy, _ = played(CONVEX, rounds=5000, alpha=0.01)
    copy = pickle.loads(pickle.dumps(policy))
    assert copy.regions() == policy.regions()
    assert copy.regions().bands[0].alpha == 0.01
    runs = [simulate(CROSS, each, 10_000, seed=1) for each in (policy, copy)]
    np.testing.assert_array_equal(runs[0].regret, runs[1].regret)
    with pytest.raises(TypeError, match=r"cannot be saved.*pickle it"):
        policy.save(tmp_path / "policy")
    assert not list(tmp_path.iterdir())


def test_the_example_compares_a_band_of_its_own_that_keeps_its_level(capsys):
    example = runpy.run_path(EXAMPLE)
    example["main"]()
    regrets = dict(re.findall(r"(\w+): regret (\d+)", capsys.readouterr().out))
    assert int(regrets["convex"]) < int(regrets["SignBand"]) < int(regrets["binned"]) < 4700

    def misses(rng, alpha):
        settings = {"tau": 0.5, "increasing": True, "bounds": (-math.inf, math.inf)}
        x, y = rng.random(200), rng.standard_cauchy(200)
        band = example["binned_band"](x, y, alpha=alpha, **settings)
        return band.above(0) or band.below(0)

    assert_level(misses, runs=100)
