"""What `IsotonicThompson` knows."""

from __future__ import annotations

from dataclasses import dataclass, field

from isobandit._curves.steps import StepFunction
from isobandit._data.objective import Arm
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._healing.level.level import Level
from isobandit.policies._thompson.among import Shortlist
from isobandit.policies._thompson.certificates.proofs import Proofs
from isobandit.policies._thompson.memory import Memory
from isobandit.policies._thompson.posterior import Beliefs


@dataclass(frozen=True)
class ThompsonKnowledge(Knowledge):
    beliefs: Beliefs
    proofs: Proofs
    memory: Memory
    level: Level | None  # What all arms share in time, or None if that has never moved.
    starts: tuple[int, ...]  # For each arm, the time after which its rows are behind the beliefs,
    trusted: tuple[float, ...]  # and the weight of those rows.
    # Caches, which `replace` leaves behind.
    curves: list[StepFunction | None] = field(default_factory=list, init=False)
    shortlists: dict[frozenset[Arm], Shortlist] = field(default_factory=dict, init=False)

    @property
    def is_testing(self) -> bool:
        """Thinned rows prove nothing, so tests go on only while their period's rows are whole."""
        return self.memory.settled <= self.proofs.start
