"""A rule in words that select exactly the rows that it does."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from isobandit._curves.intervals import Interval, IntervalSet
from isobandit._reporting.units import plainest_between
from isobandit._rules.binned import Node, Split
from isobandit._support.inputs import Floats


def with_plain_limits(node: Node, features: Floats) -> Node:
    """Each limit moves to the plainest number that parts the table's rows in the same way."""
    if not isinstance(node, Split):
        return node
    values = features[:, node.feature]
    limit = node.limit
    if (above := values[values > limit]).size:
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


def describe(node: Node, names: Sequence[str], arms: Sequence[str]) -> str:
    if not isinstance(node, Split):
        return f"Use {arms[node]} for every row."
    if len(names) > 1:
        return "\n".join(_lines(node, names, arms))
    pieces, if_unknown = pieces_of(node)
    phrases = []
    start = ""
    for limit, arm in pieces:
        stop = f"up to {_number(limit)}" if limit < math.inf else ""
        stretch = " and ".join(filter(None, [start, stop])) or "of any known value"
        phrases.append(f"{arms[arm]} for {names[0]} {stretch}")
        start = f"above {_number(limit)}"
    return f"Use {'; use '.join(phrases)}. If {names[0]} is unknown, use {arms[if_unknown]}."


def _lines(split: Split, names: Sequence[str], arms: Sequence[str]) -> Iterator[str]:
    """The branch of the unknown values comes first, so that its condition can name them."""
    name = names[split.feature]
    limit = _number(split.limit)
    if split.is_unknown_low:
        condition = f"{name} <= {limit} or "
        first = split.low
        second = split.high
    else:
        condition = f"{name} > {limit} or " if split.limit < math.inf else ""
        first = split.high
        second = split.low
    for heading, branch in [(f"if {condition}{name} is unknown:", first), ("else:", second)]:
        yield heading
        if isinstance(branch, Split):
            yield from (f"    {line}" for line in _lines(branch, names, arms))
        else:
            yield f"    use {arms[branch]}"


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")
