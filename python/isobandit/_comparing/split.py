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

    @classmethod
    def of(cls, contexts: Sequence[Floats]) -> Split:
        """From each arm's sorted contexts."""
        swings = does_split_swing(contexts)
        is_uneven = swings or is_split_uneven(contexts)
        sizes = [mine.size for mine in contexts]
        odd_sizes = None
        if not is_uneven and is_split_off_even(sizes):  # A ramp may end at any share.
            shown = sizes if len(sizes) <= _MOST_SIZES else [min(sizes), max(sizes)]
            odd_sizes = joined([f"{size:,}" for size in shown])
        return cls(is_uneven, swings, swings and are_contexts_tied(contexts), odd_sizes)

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
                f"the split between the arms {how}, so pooled rows are not comparable and there "
                f"are no segments; {self._fate_of_effects()}",
            )
        if self.odd_sizes:
            yield Concern(
                "sample-ratio",
                f"the split gave arms of {self.odd_sizes} rows, which is further from even than "
                "chance allows; if it was meant to be even, an arm has lost or gained rows, and "
                "no claim can be trusted",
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
