"""What to say before a surface's fit that may take long. Both checks are heuristics."""

from __future__ import annotations

from collections.abc import Iterator

from isobandit._isotonic.sample import Sample
from isobandit._support.warnings import Concern

QUICK_ROWS = 5000  # So few take about a second at worst.
_PILOT_ROWS = 2000

# Measured on drawn points, by `bench/run.py surface_growth`. More covariates take fewer points.
_MEASURED_POINTS = 200_000
_USUAL_SECONDS = 8
_WORST_SECONDS = {3: 40, 4: 55, 5: 120}  # Where y is flat, or runs against the directions.
_GROWTH = 1.5
_LONG_SECONDS = 15


def pilot_of(sample: Sample) -> Sample:
    """Some of its rows, whose fit takes a moment."""
    rows = sample.without_idle_rows()
    some = slice(None, None, rows.y.size // _PILOT_ROWS + 1)
    weights = None if rows.masses is None else rows.masses[some].copy()
    return Sample(rows.x[some], rows.y[some], weights)


def likely_time(points: int, width: int) -> Iterator[Concern]:
    """For so many distinct points."""
    scale = (points / _MEASURED_POINTS) ** _GROWTH
    worst = scale * _WORST_SECONDS[min(width, max(_WORST_SECONDS))]
    if worst > _LONG_SECONDS:
        yield Concern(
            "slow",
            f"a surface on {points:,} distinct points in {width} covariates is likely to take "
            f"about {scale * _USUAL_SECONDS:.0f} s, or {round(worst, -1):.0f} s if y is flat or "
            "runs against the directions; to be quicker, round the covariates to fewer values",
        )
