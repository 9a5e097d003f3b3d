"""Replicated runs, in parallel through joblib, as tidy tables."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from isobandit._support.inputs import Floats, as_count, as_flag
from isobandit._support.seeds import Seed, private_generator
from isobandit.experiments._play import BatchPolicy, require_policy
from isobandit.experiments._problem import Problem, require_problem
from isobandit.experiments._simulate import simulate

if TYPE_CHECKING:
    import polars as pl

ProblemSource: TypeAlias = Problem | Callable[[int, int], Problem]
PolicyFactory: TypeAlias = Callable[[Problem, int, int], BatchPolicy]


def replicate(
    measure: Callable[..., Mapping[str, float]],
    grid: Mapping[str, Iterable[Any]],
    *,
    replicates: int = 10,
    seed: Seed = 0,
    jobs: int | None = None,
    progress: bool = True,
    average: bool = True,
) -> pl.DataFrame:
    """Averages ``measure(**case, seed=...)`` over seeds, for every combination in `grid`.

    Each replicate has its own spawned seed, an int, which is the same for every case. The numbers
    therefore do not depend on the workers, and differences between cases are paired.

    Parameters
    ----------
    measure : callable
        Returns a mapping from names to numbers.
    grid : mapping from argument name to its values
    jobs : int, optional
        The number of workers; -1 uses every core. By default joblib's configuration decides, so
        ``with joblib.parallel_config(backend="dask")`` sends the work to a cluster.
    progress : bool
        Whether to show a bar on standard error, if that is a terminal.
    average : bool
        If False, there is a row for each case and seed: its arguments, ``seed``, and each
        measurement. That allows paired comparisons, quantiles, and running one seed again.

    Returns
    -------
    polars.DataFrame
        A row for each case: its arguments, ``replicates``, and each measurement's mean beside its
        standard error, ``<name>_se``.

    Examples
    --------
    >>> def median(n, seed):
    ...     return {"error": abs(np.median(np.random.default_rng(seed).standard_cauchy(n)))}
    >>> replicate(median, {"n": [10, 1000]}).columns
    ['n', 'replicates', 'error', 'error_se']
    """
    import joblib
    import polars as pl
    from rich.console import Console
    from rich.progress import track

    cases = _cases(grid)
    count = as_count("replicates", replicates)
    is_averaged = as_flag("average", average)
    if jobs is not None and jobs != -1:
        jobs = as_count("jobs", jobs)
    streams = private_generator(seed, "replicates").spawn(count)
    seeds = [int(stream.integers(2**63)) for stream in streams]

    # One replicate of every case comes first, so a case that cannot run fails early.
    tasks = (joblib.delayed(measure)(**case, seed=each) for each in seeds for case in cases)
    console = Console(stderr=True)
    # The `multiprocessing` backend returns all results at once, so it shows no progress.
    can_stream = joblib.parallel.get_active_backend()[0].supports_return_generator
    with joblib.Parallel(n_jobs=jobs, return_as="generator" if can_stream else "list") as parallel:
        results = list(
            track(
                parallel(tasks),
                description="Replicates",
                total=count * len(cases),
                console=console,
                transient=True,
                disable=not (progress and (console.is_terminal or console.is_jupyter)),
            )
        )
    rows: list[dict[str, Any]] = []
    for index, case in enumerate(cases):
        columns = _measurements(results[index :: len(cases)], case)
        rows += [case | _summary(columns, count)] if is_averaged else _by_seed(case, columns, seeds)
    return pl.DataFrame(rows, infer_schema_length=None)


def study(
    problems: Mapping[str, ProblemSource],
    policies: Mapping[str, PolicyFactory],
    horizons: int | Iterable[int],
    *,
    replicates: int = 10,
    seed: Seed = 0,
    batch: int = 100,
    jobs: int | None = None,
    progress: bool = True,
    average: bool = True,
) -> pl.DataFrame:
    """The regret of each policy on each problem at each horizon, through `replicate`.

    Parameters
    ----------
    problems : mapping from name to a Problem, or to a function ``(horizon, seed) -> Problem``
    policies : mapping from name to a function ``(problem, horizon, seed) -> policy``
    horizons : int or sequence of ints

    Returns
    -------
    polars.DataFrame
        The columns problem, policy, horizon, replicates, regret and regret_se. With
        ``average=False`` they are problem, policy, horizon, seed and regret.

    Examples
    --------
    >>> coin = lambda problem, horizon, seed: Uniform(problem.arms, seed=seed)
    >>> table = study({"gap": named_problem("gap")}, {"coin": coin}, 1000)
    >>> round(table["regret"].item())
    25
    """
    lengths = [
        as_count("horizon", horizon)
        for horizon in (horizons if isinstance(horizons, Iterable) else [horizons])
    ]
    batch = as_count("batch", batch)
    for name, given in [("problems", problems), ("policies", policies)]:
        if not isinstance(given, Mapping):
            raise TypeError(f"{name} must be a mapping with names as keys, got {given!r:.60}")
    for source, factory, horizon in itertools.product(
        problems.values(), policies.values(), lengths
    ):
        _set_up(source, factory, horizon, 0)  # Refuses a bad study before any run starts.

    return replicate(
        partial(_regret, dict(problems), dict(policies), batch),
        {"problem": problems, "policy": policies, "horizon": lengths},
        replicates=replicates,
        seed=seed,
        jobs=jobs,
        progress=progress,
        average=average,
    )


def _cases(grid: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    axes = {}
    for name, values in grid.items():
        if name in ("seed", "replicates"):
            raise ValueError(f"grid must not have the key {name!r}, which is taken")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"grid[{name!r}] must be a sequence of values, got {values!r:.60}")
        axes[name] = list(values)
        if not axes[name]:
            raise ValueError(f"there must be at least one {name}")
    return [dict(zip(axes, case, strict=True)) for case in itertools.product(*axes.values())]


def _measurements(results: Sequence[Any], case: Mapping[str, Any]) -> dict[str, Floats]:
    """Each one's values over the seeds."""
    if not isinstance(results[0], Mapping):
        raise TypeError(f"measure must return a mapping of numbers, got {results[0]!r:.60}")
    for name in results[0]:
        if name in case:
            raise ValueError(f"{name!r} names both an argument and a measurement")
    return {name: np.array([each[name] for each in results], np.float64) for name in results[0]}


def _by_seed(
    case: dict[str, Any], columns: Mapping[str, Floats], seeds: Sequence[int]
) -> list[dict[str, Any]]:
    if "seed" in columns:
        raise ValueError("'seed' names both an argument and a measurement")
    return [
        case | {"seed": seed} | {name: float(values[index]) for name, values in columns.items()}
        for index, seed in enumerate(seeds)
    ]


def _summary(columns: Mapping[str, Floats], replicates: int) -> dict[str, float | None]:
    summary: dict[str, float | None] = {"replicates": replicates}
    for name, values in columns.items():
        summary[name] = float(values.mean())
        has_spread = values.size > 1 and np.isfinite(values).all()
        summary[f"{name}_se"] = float(values.std(ddof=1) / values.size**0.5) if has_spread else None
    return summary


def _set_up(
    source: ProblemSource, factory: PolicyFactory, horizon: int, seed: int
) -> tuple[Problem, BatchPolicy]:
    problem = source(horizon, seed) if callable(source) else source
    require_problem(problem)
    if not callable(factory):
        raise TypeError(
            f"a policy must be a function of (problem, horizon, seed), got {factory!r:.60}"
        )
    policy = factory(problem, horizon, seed)
    require_policy(policy, problem._objective)
    return problem, policy


def _regret(
    problems: Mapping[str, ProblemSource],
    policies: Mapping[str, PolicyFactory],
    batch: int,
    *,
    problem: str,
    policy: str,
    horizon: int,
    seed: int,
) -> dict[str, float]:
    instance, player = _set_up(problems[problem], policies[policy], horizon, seed)
    return {"regret": simulate(instance, player, horizon, seed=seed, batch=batch).total_regret}
