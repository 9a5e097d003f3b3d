"""Which arm has been proved to beat which, and where."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from isobandit._curves.intervals import IntervalSet
from isobandit._data.objective import Arm, Objective
from isobandit._isotonic.band import Band
from isobandit._regions.regions import Regions

_EVERYWHERE = ~IntervalSet()


@dataclass(frozen=True)
class Ledger:
    """Proofs are kept by pair, so that an arm comes back when the one that beat it is away.

    A win is entered only where the winner is itself unbeaten. So wins form no circle, and any set
    of arms has a candidate at every context.
    """

    wins: Mapping[tuple[Arm, Arm], IntervalSet] = field(default_factory=dict)  # (winner, loser)
    # Format 1 kept only that an arm had lost, to some arm that was still a candidate there.
    unnamed_losses: Mapping[Arm, IntervalSet] = field(default_factory=dict)

    @classmethod
    def from_candidates(cls, candidates: Mapping[Arm, IntervalSet]) -> Ledger:
        return cls({}, {arm: ~where for arm, where in candidates.items() if ~where})

    def candidates(self, arms: Sequence[Arm]) -> dict[Arm, IntervalSet]:
        candidates = dict.fromkeys(arms, _EVERYWHERE)
        for arm, where in self.unnamed_losses.items():
            candidates[arm] -= where
        for (_, loser), where in self.wins.items():
            candidates[loser] -= where
        return candidates

    def with_wins(self, wins: Mapping[tuple[Arm, Arm], IntervalSet]) -> Ledger:
        merged = dict(self.wins)
        for pair, where in wins.items():
            merged[pair] = merged.get(pair, IntervalSet()) | where
        return Ledger(merged, self.unnamed_losses)

    def with_bands(self, bands: Mapping[Arm, Band], objective: Objective) -> Ledger:
        """Drops an arm wherever its band is wholly worse than another candidate's.

        A band that crosses has failed, so it has no say.
        """
        sound = {arm: band for arm, band in bands.items() if not band.crosses}
        before = self.candidates(objective.arms)
        after = Regions(before, {}).narrowed(sound, maximize=objective.maximize)._candidates
        wins = {}
        for loser in sound:
            unexplained = before[loser] - after[loser]
            for winner in sound if unexplained else ():
                if contested := unexplained & after[winner]:
                    pair = {winner: sound[winner], loser: sound[loser]}
                    duel = Regions.undecided(pair).narrowed(pair, maximize=objective.maximize)
                    if won := contested & duel.certain[winner]:
                        wins[winner, loser] = won
                        unexplained -= won
        return self.with_wins(wins)

    def without(self, absent: Collection[Arm]) -> Ledger:
        """What is proved among the other arms."""
        wins = {
            (winner, loser): where
            for (winner, loser), where in self.wins.items()
            if winner not in absent and loser not in absent
        }
        still_proved = _EVERYWHERE  # Where no absent arm can have been the unnamed winner.
        for arm in absent if self.unnamed_losses else ():
            still_proved &= self.unnamed_losses.get(arm, IntervalSet())
        losses = {
            arm: where & still_proved
            for arm, where in self.unnamed_losses.items()
            if arm not in absent and where & still_proved
        }
        return Ledger(wins, losses)
