"""What a policy on one context knows."""

from __future__ import annotations

from dataclasses import dataclass, field

from isobandit._comparing.regions import Regions
from isobandit._data.objective import Arm
from isobandit._data.rows import Rows
from isobandit.policies._certifying.proofs import Proofs
from isobandit.policies._choosing.among import Shortlist
from isobandit.policies._choosing.posterior import Beliefs
from isobandit.policies._choosing.table import DecisionTable
from isobandit.policies._learning.memory import Memory


@dataclass(frozen=True)
class Knowledge:
    rows: tuple[Rows, ...]
    regions: Regions
    table: DecisionTable


@dataclass(frozen=True)
class EpochKnowledge(Knowledge):
    epoch_length: int


@dataclass(frozen=True)
class ThompsonKnowledge(Knowledge):
    beliefs: Beliefs
    proofs: Proofs
    memory: Memory
    trusted: tuple[float, ...]  # For each arm, the weight of the rows behind the beliefs.
    # A cache, which `replace` leaves behind.
    shortlists: dict[frozenset[Arm], Shortlist] = field(default_factory=dict, init=False)
