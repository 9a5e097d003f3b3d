"""Running the direct test as a policy's data grow, and sharing out its chance of error."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from isobandit import _core
from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Objective
from isobandit._data.rows import Rows
from isobandit._regions.regions import Regions
from isobandit._support.inputs import Floats
from isobandit.policies._thompson.certificates.ledger import Ledger

_FIRST_CELLS = 16  # Each later grid has twice as many,
_FINEST = 8  # up to this one, by default. Later grids replace it, to follow contexts that move on.
_MOST_OPEN_CELLS = _FIRST_CELLS << _FINEST  # A grid with more in Unc takes too long, so it waits.
_ROWS_PER_CELL = 8  # When a grid is drawn.
_PATIENCE = 6  # The first six grids share half of the weight.
_FOR_NEWCOMERS = 0.1  # The share of alpha that is kept for arms that are added later.


def grid_weight(index: int) -> float:
    """These telescope to 1 over grids 0, 1, 2, ..."""
    return _PATIENCE / ((index + _PATIENCE) * (index + _PATIENCE + 1))


@dataclass(frozen=True)
class Certifier:
    alpha: float  # What the direct test may spend over the whole run.
    levels: Mapping[Arm, float]  # An ordered pair is tested at the lesser of its two arms'.
    newcomers: int = 0
    grids: Mapping[int, Floats] = field(default_factory=dict)  # The inner edges of those in use.
    ledger: Ledger = field(default_factory=Ledger)

    @classmethod
    def start(cls, alpha: float, arms: Sequence[Arm]) -> Certifier:
        pairs = len(arms) * (len(arms) - 1)
        return cls(alpha, dict.fromkeys(arms, alpha * (1 - _FOR_NEWCOMERS) / pairs))

    def with_arm(self, arm: Arm) -> Certifier:
        """The j-th newcomer's pairs share 1 / (j (j + 1)) of what was kept, which sums to 1."""
        j = self.newcomers + 1
        level = self.alpha * _FOR_NEWCOMERS / (j * (j + 1)) / (2 * len(self.levels))
        return replace(self, levels={**self.levels, arm: level}, newcomers=j)

    def without_arm(self, arm: Arm) -> Certifier:
        levels = {other: level for other, level in self.levels.items() if other != arm}
        return replace(self, levels=levels, ledger=self.ledger.without([arm]))

    def with_grids(self, contexts: Sequence[Floats], *, is_fine: bool = False) -> Certifier:
        """Draws the grids that are due, from every context so far, whichever arm it went to.

        Grids must depend on no decision or reward. The guarantee rests on that. Fine grids never
        stop doubling their cells.
        """
        size = sum(column.size for column in contexts)
        drawn = max(self.grids, default=-1) + 1
        due = (size // (_FIRST_CELLS * _ROWS_PER_CELL)).bit_length()  # One more at each doubling.
        if drawn >= due:
            return self
        pooled = np.sort(np.concatenate(contexts))
        grids = dict(self.grids)
        for index in range(drawn, due):
            is_capped = index > _FINEST and not is_fine
            cells = _FIRST_CELLS << (_FINEST if is_capped else index)
            grids[index] = pooled[np.arange(1, cells) * size // cells]
            if is_capped:
                del grids[index - 1]
        return replace(self, grids=grids)

    def tested(
        self, objective: Objective, rows: Sequence[Rows], favourites: Mapping[Arm, IntervalSet]
    ) -> Certifier:
        """Tests each arm against the other candidates, where it is the favourite among them."""
        wins = dict(self._wins(objective, rows, favourites)) if self.grids else {}
        return replace(self, ledger=self.ledger.with_wins(wins)) if wins else self

    def _wins(
        self, objective: Objective, rows: Sequence[Rows], favourites: Mapping[Arm, IntervalSet]
    ) -> Iterator[tuple[tuple[Arm, Arm], IntervalSet]]:
        candidates = self.ledger.candidates(objective.arms)
        uncertain = Regions(candidates, {}).uncertain
        test = _core.DirectTest()
        for index, edges in self.grids.items():
            if edges.size < _MOST_OPEN_CELLS or uncertain.contains(edges).sum() < _MOST_OPEN_CELLS:
                test.add_grid(edges, grid_weight(index))
        target = objective.target
        goal = _core.Goal(tau=target.tau, maximize=objective.maximize, mean_in=target.mean_range)
        contenders = {
            arm: _core.Contender(mine.contexts, mine.rewards, increasing=increasing, goal=goal)
            for arm, increasing, mine in zip(
                objective.arms, objective.increasing, rows, strict=True
            )
            if len(mine)
        }
        for winner in [arm for arm in contenders if favourites[arm]]:
            for loser in contenders:
                if loser != winner and (among := favourites[winner] & candidates[loser]):
                    level = min(self.levels[winner], self.levels[loser])
                    won = test.beats(
                        contenders[winner], contenders[loser], alpha=level, among=among._native
                    )
                    if not won.empty():
                        yield (winner, loser), IntervalSet._wrap(won)
