"""What `compare` has found, as JSON."""

from __future__ import annotations

from typing import Any

from isobandit import Regions
from isobandit._comparing.comparison import Comparison
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit.cli import _output as output


def findings_json(comparison: Comparison, regions: Regions, x: Column) -> dict[str, Any]:
    target = comparison.objective.target
    arms = {
        arm: {"rows": len(mine)} | output.band_json(band, Column(x.name, mine.contexts, x.unit))
        for (arm, band), mine in zip(regions.bands.items(), comparison.rows, strict=True)
    }
    segments = [
        claim._asdict() | {"where": output.intervals_json(claim.where, x.unit)}
        for claim in regions.segments
    ]
    return {
        "rows": x.size,
        "tau": target.tau,
        "target": target.kind,
        "alpha": comparison.alpha,
        "arms": arms,
        **output.regions_json(regions, x.unit),
        "segments": segments,
        "effects": _effects(comparison) if comparison.has_effects else [],
    }


def _effects(comparison: Comparison) -> list[dict[str, Any]]:
    arms = comparison.objective.arms
    effects = []
    for a, b in comparison.pairs:
        effect = comparison.effect(arms[a], arms[b])
        numbers = {key: Unit().json(value) for key, value in effect._asdict().items()}
        effects.append({"arm": arms[a], "over": arms[b], **numbers})
    return effects
