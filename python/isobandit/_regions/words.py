"""Where one arm is certainly best, in words."""

from __future__ import annotations

from collections.abc import Callable

from isobandit._data.objective import Arm
from isobandit._regions.regions import Regions
from isobandit._reporting.phrases import Column, arm_name, joined, share
from isobandit._reporting.report import Report


def certain_report(
    regions: Regions,
    x: Column,
    *,
    reason: str | None = None,
    details: Callable[[Arm], str] = lambda _: "",
    units: str = "rows",
) -> Report:
    """The certain regions, each with its share of the rows, or else the `reason` for none."""
    certain = {arm: where for arm, where in regions.certain.items() if where}
    if not certain:
        why = f"; {reason}" if reason else ""
        yield f"Nothing is certified: at no single {x.name} is one arm certainly best{why}."
    for arm, whole in certain.items():
        where = x.without_slivers(whole)
        extent = f"{share(x.share_in(where))} of {units}"
        yield f"{arm_name(arm)} is certainly best {x.where(where)} ({extent}){details(arm)}."
    if crossed := crossed_arms(regions):
        names = joined([*map(arm_name, crossed)])
        yield f"Do not rely on this: the data contradict a monotone curve for {names}."


def crossed_arms(regions: Regions) -> list[Arm]:
    return [arm for arm, band in regions.bands.items() if band.crossing]
