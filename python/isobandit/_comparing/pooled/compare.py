"""`compare_pooled`."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from isobandit._checks.ties import tied_rewards
from isobandit._comparing.pooled.checks import doubts_of
from isobandit._comparing.pooled.pooling import Pooling
from isobandit._comparing.pooled.words import PooledFindings
from isobandit._comparing.trial import Trial
from isobandit._data.clusters import Labels, as_optional_clusters
from isobandit._data.objective import Arm, as_arm_column
from isobandit._data.target import Target, TargetKind
from isobandit._regions.claims import Effect
from isobandit._reporting.report import sentences_of
from isobandit._support.inputs import as_counts, as_finite_column, as_probability, name_of
from isobandit._support.publishing import public
from isobandit._support.warnings import warn


@dataclass(frozen=True, repr=False, eq=False)
class PooledComparison:
    """What `compare_pooled` returns. Pickles name this class."""

    _pooling: Pooling
    _doubt: str | None
    _outcome: str

    def effect(self, a: Arm, b: Arm) -> Effect:
        """How much better the quantile or mean of `a` is than that of `b`, with an interval.

        All the intervals hold together with probability 1 - alpha.
        """
        return self._pooling.effect(a, b)

    def summary(self) -> str:
        """The sentences that ``isobandit compare`` prints when it has no context."""
        return sentences_of(self._findings().report())

    def __repr__(self) -> str:
        found = self._pooling.proved_wins() or "no difference is proved"
        but = f"; but {self._doubt}" if self._doubt else ""
        return f"<Comparison {self._findings().scope}: {found}{but}>"

    def _findings(self) -> PooledFindings:
        return PooledFindings(self._pooling, self._doubt, self._outcome)


@public
def compare_pooled(
    arm: ArrayLike,
    reward: ArrayLike,
    *,
    tau: float = 0.5,
    alpha: float = 0.05,
    maximize: bool = True,
    target: TargetKind = "quantile",
    reward_range: tuple[float, float] | None = None,
    control: Arm | None = None,
    counts: ArrayLike | None = None,
    clusters: Labels | None = None,
) -> PooledComparison:
    """Bounds the difference between arms' quantiles or means, in an experiment with no context.

    With probability 1 - `alpha`, every interval holds at once, at any sample size. Each arm's rows
    must be an independent sample of one population. So the arms must have been assigned as by a
    coin whose chances never changed, and the experiment must not have been stopped by its results.

    Parameters
    ----------
    arm, reward : array-like of shape (n,)
        Their order matters only to the warnings, which take it to be that of time.
    tau, alpha, maximize, target, reward_range, control, clusters
        As in `compare_arms`. Every quantile has an effect.
    counts : array-like of whole numbers, optional
        Each row stands for that many independent ones. They are not expanded.

    Returns
    -------
    object
        Its ``effect(a, b)`` is an `Effect`: how much better `a` is. Its ``summary()`` is sentences.

    Warns
    -----
    DataWarning
        If the split changes along the rows, or neighbouring rows are correlated, or the arms' sizes
        are suspect, or each arm has one counted row. The summary then opens with the doubt.

    References
    ----------
    Fisher's product of p-values joins the two arms' tests. The proofs are in
    docs/methods-comparisons.md.

    Examples
    --------
    >>> arm, bought = ["old", "old", "new", "new"], [1, 0, 1, 0]
    >>> result = compare_pooled(arm, bought, counts=[20, 680, 50, 650], target="mean")
    >>> [round(value, 3) for value in result.effect("new", "old")]
    [0.043, 0.016, 0.072]
    """
    labels = as_arm_column("arm", arm)
    rewards = as_finite_column("reward", reward)
    if labels.size != rewards.size:
        raise ValueError(
            f"arm and reward must have the same length, got {labels.size} and {rewards.size}"
        )
    measure = Target.parse(target, tau, reward_range)
    alpha = as_probability("alpha", alpha)
    groups = as_optional_clusters(clusters, rewards.size, counts=counts, beside="reward")
    repeats = as_counts(counts, rewards.size)
    if repeats is not None:
        measure.require_in_range("reward", rewards)  # While an error can name the caller's row.
        labels, rewards, repeats = (column[repeats > 0] for column in (labels, rewards, repeats))

    trial = Trial.of(labels, rewards, measure, maximize=maximize, clusters=groups)
    pooling = Pooling(trial, repeats, alpha, trial.control(control))
    if not measure.is_mean:
        warn(tied_rewards(pooling.outlines(), trial.objective.target))
    doubts = list(doubts_of(trial, pooling, repeats))
    warn(concern for concern, _ in doubts)
    doubt = ", and ".join(words for _, words in doubts) or None
    return PooledComparison(pooling, doubt, name_of(reward, "reward"))
