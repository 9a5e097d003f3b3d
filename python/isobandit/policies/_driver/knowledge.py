"""What a policy on one context knows."""

from __future__ import annotations

from dataclasses import dataclass

from isobandit._data.rows import Rows
from isobandit._regions.regions import Regions
from isobandit.policies._driver.table import DecisionTable


@dataclass(frozen=True)
class Knowledge:
    """The part that the driver reads and saves. Each policy adds its own."""

    rows: tuple[Rows, ...]  # For each arm.
    regions: Regions
    table: DecisionTable
