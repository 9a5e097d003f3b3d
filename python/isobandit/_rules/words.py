"""A rule in words that select exactly the rows that it does."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._reporting.units import plainest_between
from isobandit._rules.binned import Node, Split, splits_of
from isobandit._support.inputs import Floats


def with_plain_limits(node: Node, features: Floats) -> Node:
    """Each limit moves to the plainest number that parts the table's rows in the same way."""
    if not isinstance(node, Split):
        return node
    values = features[:, node.feature]
    limit = node.limit
    if (above := values[values > limit]).size:  # None is above the limit of a category.
        limit = plainest_between(limit, math.nextafter(float(np.min(above)), -math.inf))
    low, high = (with_plain_limits(branch, features) for branch in (node.low, node.high))
    return node._replace(limit=limit, low=low, high=high)


def pieces_of(node: Node) -> tuple[list[tuple[float, int]], int]:
    """For a rule on one feature: the upper limit and arm of each piece, and the arm if unknown."""
    chain, if_unknown = (node.low, node.high) if isinstance(node, Split) else (node, node)
    pieces = []
    while isinstance(chain, Split):
        assert isinstance(chain.low, int)
        pieces.append((chain.limit, chain.low))
        chain = chain.high
    assert isinstance(if_unknown, int)
    return [*pieces, (math.inf, chain)], if_unknown


def contexts_by_arm(node: Node, arms: Sequence[str]) -> dict[str, IntervalSet]:
    """For a rule on one feature: the known values at which it uses each arm."""
    contexts = {arm: IntervalSet() for arm in arms}
    pieces, _ = pieces_of(node)
    start = -math.inf
    for limit, index in pieces:
        contexts[arms[index]] |= IntervalSet([Interval(start, limit, lower_closed=False)])
        start = limit
    return contexts


def describe_pieces(node: Node, name: str, arms: Sequence[str]) -> str:
    """For a rule on one number."""
    pieces, if_unknown = pieces_of(node)
    phrases = []
    start = ""
    for limit, arm in pieces:
        stop = f"up to {_number(limit)}" if limit < math.inf else ""
        stretch = " and ".join(filter(None, [start, stop])) or "of any known value"
        phrases.append(f"{arms[arm]} for {name} {stretch}")
        start = f"above {_number(limit)}"
    return f"Use {'; use '.join(phrases)}. If {name} is unknown, use {arms[if_unknown]}."


@dataclass(frozen=True)
class TreeWords:
    """A condition names unknown values only if the table had some. Otherwise they fail it."""

    names: Sequence[str]
    arms: Sequence[str]
    complete: Container[int]  # The features that had none.

    def describe(self, root: Split) -> str:
        lines = list(self._lines(root))
        are_named = [self._names_unknown(split) for split in splits_of(root)]
        if not all(are_named):
            which = "Any other" if any(are_named) else "An"
            lines.append(f"{which} unknown value goes to the else branch.")
        return "\n".join(lines)

    def _names_unknown(self, split: Split) -> bool:
        if split.texts is not None:
            return split.is_unknown_low
        return split.feature not in self.complete

    def _lines(self, split: Split) -> Iterator[str]:
        condition, is_low_first = self._condition(split)
        branches = (split.low, split.high) if is_low_first else (split.high, split.low)
        for heading, branch in zip([f"if {condition}:", "else:"], branches, strict=True):
            yield heading
            if isinstance(branch, Split):
                yield from (f"    {line}" for line in self._lines(branch))
            else:
                yield f"    use {self.arms[branch]}"

    def _condition(self, split: Split) -> tuple[str, bool]:
        """And whether the rows that meet it go low."""
        name = self.names[split.feature]
        names_unknown = self._names_unknown(split)
        is_low_first = split.is_unknown_low == names_unknown
        tests = []
        if split.texts:
            among = "one of " if len(split.texts) > 1 else ""
            tests.append(f"{name} is {among}{', '.join(map(repr, split.texts))}")
        elif split.limit < math.inf:
            tests.append(f"{name} {'<=' if is_low_first else '>'} {_number(split.limit)}")
        if names_unknown:
            tests.append(f"{name} is unknown")
        return " or ".join(tests), is_low_first


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")
