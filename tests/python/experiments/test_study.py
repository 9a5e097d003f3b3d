import os

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster

import isobandit as ib
from isobandit import experiments as ex


def small_study(**options):
    problems = {
        "cross": ex.named_problem("cross"),
        "lower": lambda horizon, seed: ex.named_problem("lower", horizon=horizon, seed=seed),
    }
    policies = {
        "thompson": lambda problem, horizon, seed: ib.IsotonicThompson(seed=seed),
        "coin": lambda problem, horizon, seed: ex.Uniform(seed=seed),
    }
    return ex.study(problems, policies, [50, 200], replicates=3, **options)


def worker(**options):
    table = ex.replicate(lambda seed: {"process": os.getpid()}, {}, replicates=1, **options)
    return table["process"].item()


@pytest.mark.slow
def test_the_numbers_do_not_depend_on_the_workers():
    alone = small_study(jobs=1)
    assert alone.columns == ["problem", "policy", "horizon", "replicates", "regret", "regret_se"]
    assert alone.height == 8
    assert not alone.equals(small_study(seed=1))

    assert alone.equals(small_study(jobs=2))
    assert worker(jobs=2) != os.getpid()

    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    # With no dashboard, the scheduler still serves its health routes, by default on every address.
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs=scheduler, **local
        ) as cluster,
        Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        assert alone.equals(small_study())
        assert worker() in client.run(os.getpid).values()


def test_the_table_holds_means_and_standard_errors_over_distinct_seeds():
    seen = []

    def measure(scale, seed):
        seen.append(scale * np.random.default_rng(seed).random())
        return {"value": seen[-1]}

    table = ex.replicate(measure, {"scale": [1, 2]}, replicates=5)
    first = np.array(seen[::2])
    assert len(set(first)) == 5
    assert table["value"].to_list() == pytest.approx([first.mean(), 2 * first.mean()])
    assert table["value_se"][0] == pytest.approx(first.std(ddof=1) / 5**0.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"horizons": [100, 0]}, "horizon"),
        ({"horizons": []}, "at least one horizon"),
        ({"replicates": 0}, "replicates"),
        ({"jobs": 0}, "jobs"),
        ({"policies": {"no factory": ex.Uniform()}}, "a policy must be a function"),
        ({"problems": {"bent": lambda *_: ex.Problem([abs, lambda x: x - x * x])}}, "not monotone"),
    ],
)
def test_a_bad_study_is_refused_before_any_run(change, message, monkeypatch):
    monkeypatch.delattr("isobandit.experiments._study.simulate")
    good = {
        "problems": {"cross": ex.named_problem("cross")},
        "policies": {"coin": lambda *_: ex.Uniform()},
        "horizons": 100,
    }
    with pytest.raises((ValueError, TypeError), match=message):
        ex.study(**good | change)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_backend_that_cannot_stream_gives_the_same_numbers():
    with joblib.parallel_config(backend="multiprocessing"):
        table = ex.replicate(dict, {}, replicates=3, jobs=2)  # It measures its own seed.
    assert table.equals(ex.replicate(dict, {}, replicates=3))


def test_a_row_for_each_seed_gives_the_averages_and_can_be_run_again():
    problems, policies = (
        {"cross": ex.named_problem("cross")},
        {"coin": lambda p, t, s: ex.Uniform(seed=s)},
    )
    averages = ex.study(problems, policies, [100, 300], replicates=3)
    runs = ex.study(problems, policies, [100, 300], replicates=3, average=False)
    assert runs.columns == ["problem", "policy", "horizon", "seed", "regret"]
    assert runs["seed"][:3].to_list() == runs["seed"][3:].to_list()
    assert runs["regret"].to_numpy().reshape(2, 3).mean(axis=1) == pytest.approx(averages["regret"])
    *_, horizon, seed, regret = runs.row(4)
    assert (
        ex.simulate(problems["cross"], ex.Uniform(seed=seed), horizon, seed=seed).total_regret
        == regret
    )
    with pytest.raises(ValueError, match="'seed' names both"):
        ex.replicate(lambda seed: {"seed": 1}, {}, average=False)
