"""What `compare` has found, as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from isobandit._comparing.comparison import Comparison
from isobandit._comparing.contest import Contest
from isobandit._comparing.findings import Findings
from isobandit._comparing.pooled.words import PooledFindings
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit.cli import _output as output
from isobandit.cli._compare.rows import Observations


def findings_json(comparison: Comparison, findings: Findings, rows: Observations) -> dict[str, Any]:
    regions = findings.regions
    x = findings.x
    arms = {
        arm: rows.size_json(arm, len(mine))
        | output.band_json(band, Column(x.name, mine.contexts, x.unit))
        for (arm, band), mine in zip(regions.bands.items(), comparison.rows, strict=True)
    }
    segments = [
        claim._asdict() | {"where": output.intervals_json(claim.where, x.unit)}
        for claim in regions.segments
    ]
    by_context = {"arms": arms, **output.regions_json(regions, x.unit), "segments": segments}
    return _document(comparison, rows, by_context, findings.conditions)


def pooled_json(findings: PooledFindings, rows: Observations) -> dict[str, Any]:
    pooling = findings.pooling
    each = zip(pooling.objective.arms, pooling.sizes, pooling.estimates(), strict=True)
    arms = {arm: rows.size_json(arm, size) | {"estimate": estimate} for arm, size, estimate in each}
    return _document(pooling, rows, {"arms": arms}, findings.conditions)


def _document(
    contest: Contest, rows: Observations, particulars: dict[str, Any], conditions: Sequence[str]
) -> dict[str, Any]:
    target = contest.subject.target
    return {
        **rows.sizes_json(),
        "subject": contest.subject.whose or None,
        "tau": target.tau,
        "target": target.kind,
        "alpha": contest.alpha,
        **particulars,
        "effects": _effects(contest) if contest.has_effects else [],
        "conditions": conditions,
    }


def _effects(contest: Contest) -> list[dict[str, Any]]:
    arms = contest.objective.arms
    effects = []
    for a, b in contest.pairs:
        effect = contest.effect(arms[a], arms[b])
        numbers = {key: Unit().json(value) for key, value in effect._asdict().items()}
        effects.append({"arm": arms[a], "over": arms[b], **numbers})
    return effects
