"""The policy to deploy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from isobandit._inputs import Floats, as_finite, as_flag, as_probability
from isobandit._intervals import IntervalSet
from isobandit._random import Seed
from isobandit.policies._certifying.certifier import Certifier
from isobandit.policies._choosing import tuning
from isobandit.policies._choosing.among import Shortlist
from isobandit.policies._choosing.deciding import decision_table, expected_best
from isobandit.policies._choosing.posterior import Beliefs, posterior
from isobandit.policies._objective import REMOVED, Arm, Directions, Objective, Target
from isobandit.policies._policy import Policy, Table
from isobandit.policies._regions import Regions
from isobandit.policies._storage.rows import Rows, merged_by_arm, unpack_rows
from isobandit.policies._storage.snapshot import Snapshot
from isobandit.policies._storage.state import Arrays, State
from isobandit.policies._storage.thompson import Progress, pack_progress, unpack_progress

_CERTIFY_GROWTH = 0.2  # Arms are tested each time the data grow by this share,
_EAGER_GROWTH = 0.1  # or this one, if `explore` is paying for certificates,
_BANDS_GROWTH = 0.4  # and bands are redrawn at the first test after this much.
_MOST_SHORTLISTS = 64


class IsotonicThompson(Policy):
    """Thompson sampling from an exact posterior over monotone curves, with certificates.

    It needs no horizon, scaling or clipping. How it chooses is a heuristic, whose regret is
    measured and not proved. Its certificates are proved: with probability 1 - `alpha`, no arm is
    ever dropped at a context where it is best, provided that

    - each arm's quantile, or mean, is monotone in the context, and does not drift;
    - rewards are independent given the contexts, which returning users break;
    - in a log, each arm was assigned independently of the noise, given the context and the past,
      which a doctor who treats the sickest breaks; the same goes for `among`;
    - contexts depend on no earlier decision or reward, which retrying failed jobs breaks;
    - whether, when and in what batch a reward is reported depends on no row's arm or reward,
      which reporting jobs as they finish breaks; the same goes for adding arms.

    Parameters
    ----------
    arms : sequence of ints or strings
    alpha : float
        The chance of any wrong certificate, over the whole run.
    explore : float, optional
        The least probability of each arm that may still be best, from 0 to 1 / arms. More costs
        regret and certifies sooner. By default it shrinks as 1/√t after t observations.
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
    _now: Snapshot[Progress]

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
        target: Target = "quantile",
        reward_range: tuple[float, float] | None = None,
        half_life: float | None = None,
    ) -> None:
        objective = Objective(arms, tau, increasing, maximize, target, reward_range)
        self._alpha = as_probability("alpha", alpha)
        self._explore = None if explore is None else as_finite("explore", explore)
        self._require_room_to_explore(len(objective.arms))
        self._half_life = None if half_life is None else as_finite("half_life", half_life)
        if self._half_life is not None and self._half_life <= 0:
            raise ValueError(
                f"half_life must be a positive number of observations, got {half_life}"
            )
        self._silence = _why_nothing_is_certified(objective, self._half_life)
        certifier = Certifier.start(self._alpha, objective.arms)
        super().__init__(
            objective, Progress(Beliefs.blank(len(objective.arms)), certifier), 1, seed
        )
        self._adopt(replace(self._now, rows=(self._no_rows(),) * len(objective.arms)))

    def regions(self) -> Regions:
        return self._now.regions._remarked(self._silence)

    def rule(self) -> dict[Arm, IntervalSet]:
        now = self._now
        return expected_best(now.progress.beliefs, now.regions)

    def add_arm(self, arm: Arm, *, increasing: bool = True) -> None:
        """Adds an arm, a candidate everywhere, with an equal share until its rewards come.

        The certificates keep their level: a tenth of `alpha` is kept for such arms.
        """
        direction = as_flag("increasing", increasing)
        with self._writing:
            old = self._now.objective
            if (
                isinstance(arm, (int, str, np.integer))
                and type(arm) is not bool
                and arm in old.arms
            ):
                raise ValueError(f"there is already an arm {arm!r:.60}")
            objective = old.with_arms([*old.arms, arm], [*old.increasing, direction])
            self._require_room_to_explore(len(objective.arms))
            now, arm = self._filed(self._now, unpack_rows(self._now.inbox[:])), objective.arms[-1]
            progress = replace(now.progress, certifier=now.progress.certifier.with_arm(arm))
            rows, removed = (*now.rows, self._no_rows()), now.removed - {arm}
            self._recast(replace(now, rows=rows, progress=progress, removed=removed), objective)

    def remove_arm(self, arm: Arm) -> None:
        """Removes an arm and its rewards. The arms that only it had beaten are candidates again.

        Rewards that still come for it are counted in `observations`, and teach nothing.
        """
        with self._writing:
            old = self._now.objective
            gone = old.index(arm)
            if len(old.arms) == 2:
                raise ValueError(f"cannot remove {arm!r:.60}: a policy needs at least 2 arms")
            kept = [index for index in range(len(old.arms)) if index != gone]
            objective = old.with_arms(
                [old.arms[i] for i in kept], [old.increasing[i] for i in kept]
            )
            now, arm = self._filed(self._now, unpack_rows(self._now.inbox[:])), old.arms[gone]
            progress = self._with_orphans(now.progress, now.rows[gone].contexts)
            progress = replace(progress, certifier=progress.certifier.without_arm(arm))
            warned = now.warned - {f"crossing {i}" for i in range(gone, len(old.arms))}
            warned |= {f"crossing {i - 1}" for i in kept[gone:] if f"crossing {i}" in now.warned}
            now = replace(now, rows=tuple(now.rows[i] for i in kept), progress=progress)
            self._recast(replace(now, removed=now.removed | {arm}, warned=warned), objective)

    def _recast(self, now: Snapshot[Progress], objective: Objective) -> None:
        bands = {arm: band for arm, band in now.regions.bands.items() if arm in objective.arms}
        regions = Regions(now.progress.certifier.ledger.candidates(objective.arms), bands)
        now = self._believing(replace(now, objective=objective, regions=regions))
        self._adopt(replace(self._scheduled(now), inbox=bytearray()))

    def _learn(self, now: Snapshot[Progress], arrivals: Floats) -> Snapshot[Progress]:
        now = self._believing(self._filed(now, arrivals))
        if now.learnt >= now.progress.certify_at:
            now = self._certified(now)
        return self._scheduled(now)

    def _filed(self, now: Snapshot[Progress], arrivals: Floats) -> Snapshot[Progress]:
        """With the arrivals among their arms' rows."""
        xs, rewards, indices = arrivals.T
        rows, columns = now.rows, np.array([xs, rewards])
        if self._half_life is not None:
            with np.errstate(over="ignore"):
                weights = np.exp2(-np.arange(xs.size, -1, -1) / self._half_life)
            rows = tuple(mine.faded(weights[0], tuning.FADED) for mine in rows)
            kept = weights[1:] >= tuning.FADED
            columns, indices = np.array([xs, rewards, weights[1:]])[:, kept], indices[kept]
        return replace(
            now,
            rows=merged_by_arm(rows, now.objective.increasing, columns, indices),
            learnt=now.learnt + xs.size,
            progress=self._with_orphans(now.progress, columns[0, indices == REMOVED]),
        )

    def _believing(self, now: Snapshot[Progress]) -> Snapshot[Progress]:
        beliefs = posterior(now.objective, now.rows)
        return replace(now, progress=replace(now.progress, beliefs=beliefs))

    def _certified(self, now: Snapshot[Progress]) -> Snapshot[Progress]:
        """Its schedule depends on the count of observations alone, as grids and windows require."""
        objective, progress, seen = now.objective, now.progress, now.learnt
        certifier, windows, bands = progress.certifier, progress.windows, now.regions.bands
        are_bands_due = seen >= progress.bands_at
        if self._silence is None:
            contexts = [*(mine.contexts for mine in now.rows), progress.orphans]
            favourites = expected_best(progress.beliefs, now.regions)
            certifier = certifier.with_grids(contexts).tested(objective, now.rows, favourites)
            if are_bands_due:
                windows = windows.renewed(contexts)
                bands = windows.bands(objective, now.rows, self._alpha)
        growth = _EAGER_GROWTH if self._explore else _CERTIFY_GROWTH
        progress = replace(
            progress,
            certifier=certifier,
            windows=windows,
            certify_at=seen + max(len(now.rows) // 2, int(seen * growth)),
            bands_at=int(seen * (1 + _BANDS_GROWTH)) if are_bands_due else progress.bands_at,
        )
        regions = Regions(certifier.ledger.candidates(objective.arms), bands)
        now = replace(now, progress=progress, regions=regions)
        return self._diagnosed(now, [mine.rewards for mine in now.rows]) if are_bands_due else now

    def _scheduled(self, now: Snapshot[Progress]) -> Snapshot[Progress]:
        """With the table that follows from its beliefs, and the time of the next refit."""
        beliefs = now.progress.beliefs
        wait = max(len(now.rows) // 2, int(beliefs.rows * tuning.GROWTH))
        until_test = max(now.progress.certify_at - now.learnt, 1)
        due = now.learnt + (until_test if 2 * until_test <= 3 * wait else wait)
        return replace(now, table=decision_table(beliefs, now.regions, self._explore), due=due)

    def _table_among(self, now: Snapshot[Progress], among: Iterable[Arm]) -> Table:
        eligible, arms, progress = now.objective.subset(among), now.objective.arms, now.progress
        if len(eligible) == len(arms):
            return now.table
        if (table := progress.shortlists.get(eligible)) is None:
            ledger = progress.certifier.ledger
            table = Shortlist(arms, eligible, progress.beliefs, ledger, self._explore)
            if len(progress.shortlists) < _MOST_SHORTLISTS:
                progress.shortlists[eligible] = table
        return table

    def _patience(self, rows: Rows) -> int:
        return int(rows.weight) + tuning.ARM_SLACK

    def _no_rows(self) -> Rows:
        return Rows.empty(weighted=self._half_life is not None)

    def _with_orphans(self, progress: Progress, contexts: Floats) -> Progress:
        if self._silence is not None or not contexts.size:
            return progress
        return replace(progress, orphans=np.concatenate([progress.orphans, contexts]))

    def _require_room_to_explore(self, arms: int) -> None:
        if not 0 <= (self._explore or 0) <= 1 / arms:
            raise ValueError(
                f"explore must be from 0 to 1/{arms} with {arms} arms, got {self._explore}"
            )

    def _settings(self) -> dict[str, Any]:
        objective = self._now.objective
        return {
            "alpha": self._alpha,
            "explore": self._explore,
            "target": objective.target,
            "reward_range": objective.reward_range,
            "half_life": self._half_life,
        }

    def _pack_progress(self, now: Snapshot[Progress], arrays: Arrays) -> dict[str, Any]:
        return pack_progress(now, arrays)

    def _construct(self, settings: dict[str, Any]) -> None:
        IsotonicThompson.__init__(self, **settings)

    def _unpack_progress(self, now: Snapshot[Any], state: State) -> Progress:
        if any((mine.weights is None) != (self._half_life is None) for mine in now.rows):
            raise ValueError("rows must have weights just when there is a half_life")
        return unpack_progress(now, state)


def _why_nothing_is_certified(objective: Objective, half_life: float | None) -> str | None:
    if half_life is not None:
        return "a policy with a half_life expects drift, under which nothing can be proved"
    if objective.target == "mean" and objective.reward_range is None:
        return "nothing can be proved about a mean without a reward_range"
    return None
