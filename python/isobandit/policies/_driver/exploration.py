"""The `explore` argument: the least chance of each arm."""

from __future__ import annotations

from isobandit._support.inputs import as_finite


def as_explore(explore: float | None) -> float | None:
    return None if explore is None else as_finite("explore", explore)


def require_room_to_explore(explore: float | None, arms: int) -> None:
    if explore is not None and not 0 <= explore <= 1 / arms:
        raise ValueError(f"explore must be from 0 to 1/{arms} with {arms} arms, got {explore}")
