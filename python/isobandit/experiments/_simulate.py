"""One run of a policy on a problem with known curves."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats, Indices, as_count, read_only
from isobandit._support.seeds import Seed, private_generator
from isobandit._support.warnings import Concern, warn
from isobandit.experiments import _noise
from isobandit.experiments._baselines import BinnedUCB
from isobandit.experiments._play import BatchPolicy, play, regions_of, require_policy
from isobandit.experiments._problem import Problem, require_problem
from isobandit.policies._driver.base import BasePolicy

_CHUNK = 2**16  # Rounds drawn at once, so that memory does not grow with the horizon.


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """What `simulate` returns.

    Attributes
    ----------
    rounds : ndarray
        Up to 1,000 round numbers, spread evenly and geometrically, that end at the horizon.
    regret : ndarray
        The regret summed up to each of `rounds`.
    regions : Regions or None
        The policy's final regions, if it has any.
    uncertain : ndarray or None
        After each of `rounds`, the chance that a context is in Unc, if the policy has regions.
    """

    rounds: Indices
    regret: Floats
    regions: Regions | None
    uncertain: Floats | None = None

    @property
    def total_regret(self) -> float:
        """The regret at the horizon."""
        return float(self.regret[-1])

    def __repr__(self) -> str:
        return f"<Simulation: regret {self.total_regret:.6g} in {self.rounds[-1]} rounds>"


def simulate(
    problem: Problem, policy: BatchPolicy, horizon: int, *, seed: Seed = None, batch: int = 100
) -> Simulation:
    """Runs `policy`, which it changes, on `problem` for `horizon` rounds.

    A round's regret is the gap between the best arm's true quantile, or mean, and the chosen
    arm's. One `seed` gives every policy the same contexts and noise. Rewards are reported in
    batches of 1% of the rounds so far, up to `batch`; ``batch=1`` reports each before the next
    decision.

    Examples
    --------
    >>> problem = named_problem("cross")
    >>> simulate(problem, Oracle(problem), 1000, seed=0)
    <Simulation: regret 0 in 1000 rounds>
    """
    require_problem(problem)
    require_policy(policy, problem._objective)
    warn(_other_aims(problem, policy))
    horizon = as_count("horizon", horizon)
    batch = as_count("batch", batch)
    generator = private_generator(seed, "problem")
    marks = np.concatenate([np.linspace(1, horizon, 500), np.geomspace(1, horizon, 500)])
    rounds = np.unique(marks.round().astype(np.intp))

    regret = np.empty(rounds.size)
    unc = _UncOverTime(problem, policy, rounds)
    total = 0.0
    for played in range(0, horizon, _CHUNK):
        xs, rewards = problem._draw(min(_CHUNK, horizon - played), generator)
        chosen = play(policy, problem._objective, xs, rewards, played, batch, unc.read_before)
        running = total + problem._gaps(xs)[chosen, np.arange(xs.size)].cumsum()
        here = (played < rounds) & (rounds <= played + xs.size)
        regret[here] = running[rounds[here] - played - 1]
        total = running[-1]
    unc.read_before(horizon + 1)
    return Simulation(read_only(rounds), read_only(regret), regions_of(policy), unc.chances())


class _UncOverTime:
    """Regions change only when rewards are reported, so they are read just before that."""

    def __init__(self, problem: Problem, policy: BatchPolicy, rounds: Indices) -> None:
        self._contexts = problem._contexts
        self._policy = policy
        self._rounds: list[int] = rounds.tolist()
        self._sets: list[IntervalSet | None] = []  # None while the policy has no regions.

    def read_before(self, round_number: int) -> None:
        if due := bisect_left(self._rounds, round_number) - len(self._sets):
            regions = regions_of(self._policy)
            self._sets += [None if regions is None else regions.uncertain] * due

    def chances(self) -> Floats | None:
        chance_of = {
            unc: _noise.chance_of(unc, self._contexts) for unc in {*self._sets} if unc is not None
        }
        if not chance_of:
            return None
        return read_only(np.array([1.0 if unc is None else chance_of[unc] for unc in self._sets]))


def _other_aims(problem: Problem, policy: object) -> Iterator[Concern]:
    """Regret follows the problem's aim, whatever the policy's. Only ours tell what theirs is."""
    if isinstance(policy, BasePolicy):
        aim = policy._runtime.now.objective
        target = aim.target
        if policy._may_compare_means and problem._objective.target.is_mean:
            target = problem._objective.target
    elif isinstance(policy, BinnedUCB):
        aim = policy._objective
        target = problem._objective.target  # As a baseline, it follows means on purpose.
    else:
        return
    if aim.maximize != problem.maximize:
        yield Concern(
            "objective",
            f"the policy has maximize={aim.maximize}, and the problem, which sets the regret, has "
            f"maximize={problem.maximize}; pass maximize=problem.maximize",
        )
    elif not problem._ranks_alike(target):
        yield Concern(
            "objective",
            f"the policy compares arms by the {target.name}, and the problem, which sets the "
            f"regret, by the {problem._objective.target.name}; pass target=problem.target and "
            "tau=problem.tau",
        )
