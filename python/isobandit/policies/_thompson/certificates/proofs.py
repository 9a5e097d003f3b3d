"""All that a policy has proved, and when it next tries to prove more."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._isotonic.band import Band
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats
from isobandit.policies._thompson.certificates.bands import Windows
from isobandit.policies._thompson.certificates.certifier import Certifier

_TEST_GROWTH = 0.2  # Arms are tested each time the data grow by this share,
_EAGER_GROWTH = 0.1  # or this one, if `explore` is paying for certificates,
_BANDS_GROWTH = 0.4  # and bands are redrawn at the first test after this much.
_FOR_BANDS = 0.1  # Their share of alpha, if they drop arms. The direct test is often first.


@dataclass(frozen=True)
class Proofs:
    """One period's proofs, from the observations after the first `start`.

    Its schedule depends on the count of those alone, as grids and windows require.
    """

    certifier: Certifier
    windows: Windows = field(default_factory=Windows)
    bands: Mapping[Arm, Band] = field(default_factory=dict)
    certify_at: int = 1  # Both are numbers of observations.
    bands_at: int = 1
    # Contexts that went to removed arms. Grids need them, so as not to depend on decisions.
    removed_contexts: Floats = field(default_factory=lambda: np.empty(0))
    start: int = 0
    least_wait: int = 0  # Between tests, since each brings a refit of earlier rows too.
    # What the bands may spend on dropping arms, beside the certifier's alpha. If it is 0 they drop
    # none, and have the policy's whole alpha as their own.
    bands_alpha: float = 0

    @classmethod
    def afresh(
        cls,
        alpha: float,
        arms: Sequence[Arm],
        start: int = 0,
        least_wait: int = 0,
        *,
        bands_drop_arms: bool,
    ) -> Proofs:
        bands_alpha = _FOR_BANDS * alpha if bands_drop_arms else 0
        return cls(
            Certifier.start(alpha - bands_alpha, arms),
            certify_at=start + max(least_wait, 1),
            bands_at=start + 1,
            bands_alpha=bands_alpha,
            start=start,
            least_wait=least_wait,
        )

    @property
    def has_certificates(self) -> bool:
        ledger = self.certifier.ledger
        return bool(ledger.wins or ledger.unnamed_losses)

    @property
    def bands_drop_arms(self) -> bool:
        """If so, the user pays for proofs, and both grids and windows are as fine as the rows."""
        return self.bands_alpha > 0

    def regions(self, arms: Sequence[Arm]) -> Regions:
        return Regions(self.certifier.ledger.candidates(arms), self.bands)

    def with_arm(self, arm: Arm) -> Proofs:
        return replace(
            self, certifier=self.certifier.with_arm(arm), windows=self.windows.reshared()
        )

    def without_arm(self, arm: Arm) -> Proofs:
        bands = {other: band for other, band in self.bands.items() if other != arm}
        certifier = self.certifier.without_arm(arm)
        windows = self.windows.reshared()
        return replace(self, certifier=certifier, windows=windows, bands=bands)

    def with_removed_contexts(self, contexts: Floats) -> Proofs:
        if not contexts.size:
            return self
        return replace(self, removed_contexts=np.concatenate([self.removed_contexts, contexts]))

    def tested(
        self, objective: Objective, rows: Sequence[Rows], favourites: Mapping[Arm, IntervalSet]
    ) -> Proofs:
        certifier = self.certifier.with_grids(self._contexts(rows), is_fine=self.bands_drop_arms)
        return replace(self, certifier=certifier.tested(objective, rows, favourites))

    def with_new_bands(self, objective: Objective, rows: Sequence[Rows], alpha: float) -> Proofs:
        drops_arms = self.bands_drop_arms
        windows = self.windows.renewed(self._contexts(rows), is_fine=drops_arms)
        bands = windows.bands(objective, rows, self.bands_alpha if drops_arms else alpha)
        certifier = self.certifier
        if drops_arms:
            certifier = replace(certifier, ledger=certifier.ledger.with_bands(bands, objective))
        return replace(self, certifier=certifier, windows=windows, bands=bands)

    def rescheduled(self, learnt: int, arms: int, *, is_eager: bool) -> Proofs:
        """After a test at `learnt` observations."""
        seen = learnt - self.start
        bands_at = self.bands_at
        growth = _EAGER_GROWTH if is_eager else _TEST_GROWTH
        wait = max(arms // 2, int(seen * growth), self.least_wait)
        if learnt >= bands_at:
            bands_at = self.start + int(seen * (1 + _BANDS_GROWTH))
        return replace(self, certify_at=learnt + wait, bands_at=bands_at)

    def _contexts(self, rows: Sequence[Rows]) -> list[Floats]:
        return [*(mine.contexts for mine in rows), self.removed_contexts]
