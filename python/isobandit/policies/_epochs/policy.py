"""The public face of the paper's policy."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Directions, Objective
from isobandit._isotonic.methods import Method, SignBand
from isobandit._support.inputs import Bounds, as_bounds, as_count, as_probability
from isobandit._support.publishing import public
from isobandit._support.seeds import Seed
from isobandit.policies._driver.policy import Policy
from isobandit.policies._driver.saved.state import State
from isobandit.policies._epochs import saved
from isobandit.policies._epochs.algorithm import Epoch, EpochLearner, Now, default_alpha
from isobandit.policies._epochs.bands import BandFunction, FunctionBands, band_maker
from isobandit.policies._epochs.rule import best_fits


@public
class EpochElimination(Policy):
    """The paper's policy: successive elimination in doubling epochs.

    It draws uniformly among the arms that may still be best at a context. At the end of an epoch
    it builds a band for each arm from that epoch's rewards in Unc alone, and drops an arm for good
    wherever its band is wholly worse than another's. With `BlockBand.from_growth` its regret is of
    order T^(2/3), or √(kT) on curves of k steps, up to logarithms. In practice that regret is
    high: deploy `IsotonicThompson`.

    Parameters
    ----------
    horizon : int
        The planned number of rounds, T. The first epoch takes ⌈√T⌉ rewards. Past the horizon,
        epochs go on doubling.
    arms : sequence of ints or strings
    method : SignBand, RangeBand, BlockBand, MeanBand or a function
        How bands are built. The paper's is `BlockBand`; the default needs no constants. A function
        is called as ``method(x, y, tau=..., alpha=..., increasing=..., bounds=...)``, on one arm's
        rows of an epoch in order of arrival, and returns a `Band`. There may be just one row, and
        a bound that was not given is infinite. The rows are independent given the past, so
        certificates hold if the bands do. If it raises, so does the update, but the rewards are
        kept, and the next update calls it again. Such a policy can be pickled, but not saved.
    alpha : float, optional
        The level of each band; T⁻² by default.
    bounds : (lower, upper), optional
        Known limits of every arm's curve.
    tau : float
        The quantile by which arms are compared.
    increasing : bool, or one for each arm
    maximize : bool
        False if rewards are costs.
    seed : int or numpy.random.Generator, optional

    References
    ----------
    Chatterjee and Sen, arXiv 2110.10245: section 2.1 for the policy, and Theorem 4 for its regret.

    Examples
    --------
    >>> policy = EpochElimination(10_000, arms=("old", "new"), seed=0)
    >>> policy.probabilities(0.3)
    {'old': 0.5, 'new': 0.5}
    >>> policy.update(0.3, policy.choose(0.3).arm, reward=1.7)

    For curves that are known to be convex:

    >>> from functools import partial
    >>> policy = EpochElimination(10_000, method=partial(confidence_band, curvature="convex"))
    """

    _kind = "epochs"

    def __init__(
        self,
        horizon: int,
        *,
        arms: Iterable[Arm] = (0, 1),
        method: Method | BandFunction = SignBand(),
        alpha: float | None = None,
        bounds: Bounds = None,
        tau: float = 0.5,
        increasing: Directions = True,
        maximize: bool = True,
        seed: Seed = None,
    ) -> None:
        horizon = as_count("horizon", horizon)
        alpha = as_probability("alpha", default_alpha(horizon) if alpha is None else alpha)
        bands = band_maker(method, alpha, as_bounds(bounds))
        objective = Objective(arms, bands.target(tau), increasing, maximize)
        self._learner = EpochLearner(horizon, bands)
        super().__init__(self._learner, self._learner.start(objective), seed)

    def rule(self) -> dict[Arm, IntervalSet]:
        """Where each arm has the best fit among the candidates, as of the last epoch's end.

        It is an estimate, not a proof. The sets partition the line. Before the first epoch ends,
        the first arm has all of it.
        """
        now: Now = self._runtime.now
        return best_fits(now.knowledge.regions, now.objective.maximize)

    def save(self, path: str | os.PathLike[str]) -> None:
        """As for any policy, unless `method` is a function: a saved file holds no code."""
        if isinstance(self._learner.bands, FunctionBands):
            raise TypeError(
                "a policy whose method is a function cannot be saved, since the file holds no "
                "code; pickle it instead"
            )
        super().save(path)

    @property
    def _may_compare_means(self) -> bool:
        """A function does not say what its bands are for."""
        return isinstance(self._learner.bands, FunctionBands)

    def _settings(self, now: Now) -> dict[str, Any]:
        return saved.pack_settings(self._learner, now.objective)

    def _construct(self, settings: dict[str, Any]) -> None:
        EpochElimination.__init__(self, **saved.unpack_settings(settings))

    def _pack(self, now: Now) -> State:
        return saved.pack(self._learner, now.knowledge)

    def _unpack(self, state: State, now: Now) -> Epoch:
        return saved.unpack(state, now.objective)
