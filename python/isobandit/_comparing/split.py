"""How the rows were split between the arms, and what follows for a comparison."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from isobandit._checks.split import (
    are_contexts_tied,
    does_split_swing,
    is_split_off_even,
    is_split_uneven,
)
from isobandit._reporting.phrases import joined
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_MOST_SIZES = 6  # In a message.


class Split(NamedTuple):
    is_uneven: bool  # It depends on the context, so pooled rows are not comparable.
    swings: bool  # Nor are neighbouring contexts.
    is_within_ties: bool  # So the effects compare only rows of one context.
    odd_sizes: str | None  # The arms' sizes, if they look like an even split that went wrong.
    units: str  # What was split: "rows" or "clusters".

    @classmethod
    def of(cls, contexts: Sequence[Floats], units: str) -> Split:
        """From each arm's sorted contexts."""
        swings = does_split_swing(contexts)
        is_uneven = swings or is_split_uneven(contexts)
        if not is_uneven:  # A ramp may end at any share.
            return cls.of_sizes([mine.size for mine in contexts], units)
        return cls(is_uneven, swings, swings and are_contexts_tied(contexts), None, units)

    @classmethod
    def of_sizes(cls, sizes: Sequence[int], units: str) -> Split:
        """One that is taken to be constant."""
        shown = sizes if len(sizes) <= _MOST_SIZES else [min(sizes), max(sizes)]
        odd_sizes = joined([f"{size:,}" for size in shown]) if is_split_off_even(sizes) else None
        return cls(
            is_uneven=False, swings=False, is_within_ties=False, odd_sizes=odd_sizes, units=units
        )

    @property
    def doubt_of_sizes(self) -> str:
        return (
            f"arms of {self.odd_sizes} {self.units} show a fault in the split, "
            "if it was meant to be even"
        )

    @property
    def spoils_effects(self) -> bool:
        return self.swings and not self.is_within_ties

    def concerns(self) -> Iterator[Concern]:
        if self.is_uneven:
            how = "swings between neighbouring contexts"
            if not self.swings:
                how = "depends on the context, as after a ramp"
            yield Concern(
                "split",
                f"the split between the arms {how}, so pooled {self.units} are not comparable and "
                f"there are no segments; {self._fate_of_effects()}",
            )
        yield from self.concerns_of_sizes()

    def concerns_of_sizes(self) -> Iterator[Concern]:
        if self.odd_sizes:
            yield Concern(
                "sample-ratio",
                f"the split gave arms of {self.odd_sizes} {self.units}, which is further from even "
                "than chance allows; if it was meant to be even, an arm has lost or gained "
                f"{self.units}, and no claim can be trusted",
            )

    def _fate_of_effects(self) -> str:
        if self.spoils_effects:
            return (
                "nor can the like-for-like effect be trusted: round the context to spans in which "
                "the split was constant, such as days"
            )
        if self.is_within_ties:
            return "the like-for-like effect compares only rows of the same context"
        return "the like-for-like effect allows for that"
