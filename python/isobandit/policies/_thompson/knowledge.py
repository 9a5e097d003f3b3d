"""What `IsotonicThompson` knows."""

from __future__ import annotations

from dataclasses import dataclass, field

from isobandit._data.objective import Arm
from isobandit.policies._driver.knowledge import Knowledge
from isobandit.policies._thompson.among import Shortlist
from isobandit.policies._thompson.certificates.proofs import Proofs
from isobandit.policies._thompson.memory import Memory
from isobandit.policies._thompson.posterior import Beliefs


@dataclass(frozen=True)
class ThompsonKnowledge(Knowledge):
    beliefs: Beliefs
    proofs: Proofs
    memory: Memory
    trusted: tuple[float, ...]  # For each arm, the weight of the rows behind the beliefs.
    # A cache, which `replace` leaves behind.
    shortlists: dict[frozenset[Arm], Shortlist] = field(default_factory=dict, init=False)
