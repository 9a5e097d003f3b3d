"""The policy to deploy."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Directions, Objective
from isobandit._data.target import Target, TargetKind
from isobandit._regions.regions import Regions
from isobandit._support.inputs import as_finite, as_probability
from isobandit._support.publishing import public
from isobandit._support.seeds import Seed
from isobandit.policies._driver.exploration import as_explore
from isobandit.policies._driver.policy import Lookup, Policy
from isobandit.policies._driver.saved.state import State
from isobandit.policies._thompson import saved as saved
from isobandit.policies._thompson.among import Shortlist
from isobandit.policies._thompson.estimates import estimated_curves
from isobandit.policies._thompson.knowledge import ThompsonKnowledge
from isobandit.policies._thompson.learner import Now, ThompsonLearner
from isobandit.policies._thompson.reconsidering import trusted_rows
from isobandit.policies._thompson.rule import plain_rule
from isobandit.policies._thompson.tuning import Tuning

_MOST_SHORTLISTS = 64


@public
class IsotonicThompson(Policy):
    """Thompson sampling from an exact posterior over monotone curves, with certificates.

    It needs no horizon, scaling or clipping. How it chooses is a heuristic, whose regret is proved
    only if `explore` is set. Its certificates are always proved: with probability 1 - `alpha`, no
    arm is ever dropped at a context where it is best, provided that

    - each arm's quantile, or mean, is monotone in the context, and does not drift;
    - rewards are independent given the contexts, which returning users break;
    - in a log, each arm was assigned independently of the noise, given the context and the past,
      which a doctor who treats the sickest breaks; the same goes for `among`;
    - contexts depend on no earlier decision or reward, which retrying failed jobs breaks;
    - whether, when and in what batch a reward is reported depends on no row's arm or reward,
      which reporting jobs as they finish breaks; the same goes for adding arms.

    It heals itself. It retries arms that look bad. When all arms' rewards move together, it
    compares them only at like times, and when one arm's change, it forgets the earlier ones. Either
    gives a `DataWarning`, and begins the certificates afresh, with a new `alpha`.

    It keeps at most 262,144 rows, and past that it issues no more certificates, unless `explore`
    is set. Those that it has issued stand.

    Parameters
    ----------
    arms : sequence of ints or strings
    alpha : float
        The chance of any wrong certificate, over the whole run, or since the last change.
    explore : float, optional
        The least probability of each arm that may still be best, from 0 to 1 / arms. More costs
        regret and certifies sooner. By default it shrinks as 1/√t after t observations. If it is
        set, the policy keeps every row that its certificates rest on, so its memory grows. If it is
        over 0, regret is of order T^(2/3), √(kT) on k steps, and ln³ T with a gap, up to
        logarithms in the first two: docs/rates.md has the conditions and the proof.
    tau : float
        The quantile by which arms are compared.
    increasing : bool, or one for each arm
    maximize : bool
        False if rewards are costs.
    seed : int or numpy.random.Generator, optional
        Without one, a forked child takes a fresh stream. With one, call `reseed` there.
    target : "quantile" or "mean"
        Use "mean" for the most clicks or the least total cost.
    reward_range : (low, high), optional
        Limits of every reward; one outside them is refused. Nothing can be proved about a mean
        without them, so the policy then decides but certifies nothing.
    half_life : float, optional
        For curves that drift: a reward counts half as much after this many observations, and
        memory stays bounded. Certificates assume no drift, so such a policy issues none.

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245, for the problem, and for Cert and Unc. This policy is not
    in the paper: docs/methods-policies.md describes it, and proves its certificates.

    Examples
    --------
    >>> policy = IsotonicThompson(["flat", "steep"], seed=0)
    >>> for x in np.random.default_rng(0).random(1000):
    ...     arm = policy.choose(x).arm
    ...     policy.update(x, arm, 0.5 if arm == "flat" else x)
    >>> 0.2 in policy.rule()["flat"], 0.8 in policy.rule()["steep"]
    (True, True)
    """

    _kind = "thompson"
    _tuning = Tuning()  # The tuner tries others in subclasses.

    def __init__(
        self,
        arms: Iterable[Arm] = (0, 1),
        *,
        alpha: float = 0.05,
        explore: float | None = None,
        tau: float = 0.5,
        increasing: Directions = True,
        maximize: bool = True,
        seed: Seed = None,
        target: TargetKind = "quantile",
        reward_range: tuple[float, float] | None = None,
        half_life: float | None = None,
    ) -> None:
        objective = Objective(arms, Target.parse(target, tau, reward_range), increasing, maximize)
        self._learner = ThompsonLearner(
            as_probability("alpha", alpha),
            as_explore(explore),
            None if half_life is None else _as_half_life(half_life),
            self._tuning,
        )
        super().__init__(self._learner, self._learner.start(objective), seed)

    def regions(self) -> Regions:
        """Where each arm is certainly best, as of the last refit. If nowhere, it may say why."""
        now: Now = self._runtime.now
        remark = self._learner.why_nothing_is_certified(now.objective)
        if remark is None and (start := now.knowledge.proofs.start):
            remark = f"rewards changed, so certificates were withdrawn at observation {start}"
        return now.knowledge.regions._remarked(remark)

    def rule(self) -> dict[Arm, IntervalSet]:
        """Where each arm has the best posterior mean, as of the last refit, less any slivers.

        It is an estimate, not a proof. The sets partition the line. Before any data, the first arm
        has all of it.
        """
        known: ThompsonKnowledge = self._runtime.now.knowledge
        return plain_rule(known.beliefs, known.regions, self._tuning)

    def estimates(self, x: float) -> dict[Arm, float]:
        """Each arm's estimated quantile or mean at `x`, as of the last refit, or NaN if untried.

        They are in the rewards' units, at the latest level that all arms share. Where an arm is
        seldom played its estimate is rough, so the policy may still try one that looks worse. The
        first call after a refit takes about as long as that did, and the others are look-ups.

        Examples
        --------
        >>> policy = IsotonicThompson(["cpu", "gpu"], maximize=False)
        >>> policy.update_many([1, 2, 3], ["cpu"] * 3, [40, 40, 40])
        >>> policy.estimates(2)
        {'cpu': 40.0, 'gpu': nan}
        """
        context = as_finite("x", x)
        now: Now = self._runtime.now
        known = now.knowledge
        if not known.curves:
            level = known.level
            rows = [level.removed_from(mine) for mine in known.rows] if level else known.rows
            rows = trusted_rows(rows, known.starts, now.learnt, self._learner.half_life)
            known.curves[:] = estimated_curves(now.objective, rows, level, self._tuning)
        return {
            arm: math.nan if curve is None else float(curve(context))
            for arm, curve in zip(now.objective.arms, known.curves, strict=True)
        }

    def add_arm(self, arm: Arm, *, increasing: bool = True) -> None:
        """Adds an arm, a candidate everywhere, with an equal share until its rewards come.

        The certificates keep their level: a tenth of `alpha` is kept for such arms.
        """
        self._runtime.revise(partial(self._learner.add_arm, arm=arm, increasing=increasing))

    def remove_arm(self, arm: Arm) -> None:
        """Removes an arm and its rewards. The arms that only it had beaten are candidates again.

        Rewards that still come for it are counted in `observations`, and teach nothing.
        """
        self._runtime.revise(partial(self._learner.remove_arm, arm=arm))

    def _table_among(self, now: Now, among: Iterable[Arm]) -> Lookup:
        eligible = now.objective.subset(among)
        arms = now.objective.arms
        known = now.knowledge
        if len(eligible) == len(arms):
            return known.table
        if (table := known.shortlists.get(eligible)) is None:
            ledger = known.proofs.certifier.ledger
            table = Shortlist(
                arms, eligible, known.beliefs, ledger, self._learner.explore, self._tuning
            )
            if len(known.shortlists) < _MOST_SHORTLISTS:
                known.shortlists[eligible] = table
        return table

    def _rows_by_arm(self, now: Now) -> Sequence[float]:
        return now.knowledge.trusted

    def _settings(self, now: Now) -> dict[str, Any]:
        return now.objective.settings() | {
            "alpha": self._learner.alpha,
            "explore": self._learner.explore,
            "target": now.objective.target.kind,
            "reward_range": now.objective.target.limits,
            "half_life": self._learner.half_life,
        }

    def _construct(self, settings: dict[str, Any]) -> None:
        IsotonicThompson.__init__(self, **settings)

    def _pack(self, now: Now) -> State:
        return saved.pack(now)

    def _unpack(self, state: State, now: Now) -> ThompsonKnowledge:
        return saved.unpack(state, now, self._tuning)


def _as_half_life(half_life: float) -> float:
    if (observations := as_finite("half_life", half_life)) <= 0:
        raise ValueError(f"half_life must be a positive number of observations, got {half_life}")
    return observations
