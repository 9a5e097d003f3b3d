"""What the claims of a comparison are about."""

from __future__ import annotations

from dataclasses import dataclass

from isobandit._checks.dependence import NAME_CLUSTERS
from isobandit._data.target import Target
from isobandit._reporting.phrases import about


@dataclass(frozen=True)
class Subject:
    """Rows, or clusters that have each become one row. Pickles name this class."""

    target: Target  # The one that was asked for. Clusters are compared by their median or mean.
    cluster: str | None = None  # What sentences call one.

    @property
    def units(self) -> str:
        return "rows" if self.cluster is None else "clusters"

    @property
    def remedy(self) -> str:
        """For units that are correlated."""
        return NAME_CLUSTERS if self.cluster is None else ""

    @property
    def whose(self) -> str:
        """Such as "for a typical user", or nothing."""
        if self.cluster is None:
            return ""
        return f"for a {'random' if self.target.is_mean else 'typical'} {self.cluster}"

    def measure(self, outcome: str) -> str:
        return about(f"{self.target.name} of {outcome}", self.whose)

    def counted_once(self, outcome: str) -> str:
        """The start of a sentence, for clusters."""
        return f"Each {self.cluster} counts once, with the {self.target.name} of its own {outcome}"
