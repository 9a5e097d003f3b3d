"""The saved form of a shared level."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from isobandit._support.inputs import as_finite, as_finite_column
from isobandit.policies._driver.saved.state import Arrays
from isobandit.policies._healing.level.level import Level
from isobandit.policies._healing.level.links import Factor, Odds, Shift

_LINKS: dict[str, type[Shift | Factor | Odds]] = {
    Shift.name: Shift,
    Factor.name: Factor,
    Odds.name: Odds,
}


def pack_level(level: Level | None) -> tuple[list[Any] | None, Arrays]:
    """Its link, as JSON values, and its arrays."""
    if level is None:
        return None, {}
    arrays: Arrays = {
        "level/cuts": level.cuts,
        "level/heights": level.heights,
        "level/blind": level.is_blind,
    }
    return [level.link.name, asdict(level.link)], arrays


def unpack_level(saved_link: list[Any] | None, arrays: Arrays, learnt: int) -> Level | None:
    if saved_link is None:
        return None
    name, constants = saved_link
    link = _LINKS[name](**{key: as_finite(key, value) for key, value in constants.items()})
    cuts = as_finite_column("cuts", arrays["level/cuts"])
    if np.any((cuts < 0) | (cuts > learnt) | (cuts % 1 != 0)) or np.any(cuts[1:] <= cuts[:-1]):
        raise ValueError("the level's cuts are not rising numbers of observations")
    heights = as_finite_column("heights", arrays["level/heights"]).reshape(cuts.size + 1)
    is_blind = arrays["level/blind"].astype(np.bool_).reshape(cuts.size + 1)
    return Level(link, cuts, heights, is_blind)
