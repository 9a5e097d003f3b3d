"""What `compare` has proved, in JSON and in a picture."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from isobandit import Regions
from isobandit._reporting.comparison import Findings
from isobandit._reporting.phrases import confidence
from isobandit.cli import _output as output


def print_json(regions: Regions, findings: Findings) -> None:
    x, target = findings.x, findings.target
    arms = {
        name: {"rows": int(mask.sum())}
        | output.band_json(regions.bands[name], replace(x, values=x.values[mask]))
        for name, mask in findings.masks.items()
    }
    segments = [
        claim._asdict() | {"where": output.intervals_json(claim.where, x.unit)}
        for claim in regions.segments
    ]
    report = {
        "rows": x.values.size,
        "tau": target.tau,
        "target": target.kind,
        "alpha": findings.alpha,
        "arms": arms,
    }
    output.print_json(report | output.regions_json(regions, x.unit) | {"segments": segments})


def draw(path: Path, regions: Regions, findings: Findings) -> None:
    from isobandit.cli._pictures import draw_comparison

    claims = [
        (c.arm, c.where, f"{c.arm} beats {c.over} by at least {findings.amount(c.at_least)}")
        for c in findings.main_claims()
    ]
    level = confidence(findings.alpha)
    title = f"The {findings.measure} in each arm, with {level} bands for all together"
    draw_comparison(path, title, regions, findings.x, findings.y, claims)
