"""Load tests: each run becomes one row, so that only the runs need be independent."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

import numpy as np

from isobandit._data.clusters import Clusters
from isobandit._data.target import Target
from isobandit._isotonic.band import Band
from isobandit._isotonic.methods import SignBandForRuns
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone, Shape
from isobandit._isotonic.surface_band import SurfaceBand
from isobandit._support.inputs import Floats
from isobandit._support.text import plural
from isobandit._support.warnings import Concern, held_back
from isobandit._support.wording import Wording

_OPEN_ENDS = 0.1  # The share of the distinct x at which a band may be unbounded with no warning.


def subject_of_runs(target: Target) -> str:
    return "in a random run" if target.is_mean else "in a typical run"


def one_row_for_each_run(sample: Sample, runs: Clusters, target: Target) -> Sample:
    """Its x, and its own quantile or mean. That is censored if the censored rows could raise it."""
    sample.require_sound(target)
    _require_one_x(sample, runs)
    own = runs.own(sample.y, target)
    censored = None
    if sample.censored is not None:
        most = target.mean_range[1] if target.mean_range else np.inf
        highest = runs.own(np.where(sample.censored, most, sample.y), target)
        censored = (highest > own).astype(np.float64)
    return sample._replace(x=sample.x[runs.first_rows], y=own, censored=censored)


def too_few_runs(
    x: Floats, shape: Shape[Band] | Shape[SurfaceBand], alpha: float
) -> Iterator[Concern]:
    """For a typical run's band, from each run's x. It goes by what any y could show there."""
    places, runs = np.unique(x, axis=0, return_counts=True)

    def unbounded(counts: Floats) -> int:
        """At how many of the places. A surface is always open at its corners."""
        design = Sample(places, np.zeros(len(places)), counts=counts)
        band = (Monotone() if x.ndim == 1 else shape).band(
            design, SignBandForRuns(), Target(), alpha
        )
        if isinstance(band, SurfaceBand):
            return 0 if band.lower._has_anchors() and band.upper._has_anchors() else len(places)
        return int(np.isinf(band.upper(places) - band.lower(places)).sum())

    with held_back():  # The band itself has said how long it takes.
        open_places = unbounded(runs.astype(np.float64))
    if open_places <= _OPEN_ENDS * len(places):
        return
    needed = next(each for each in count(1) if not unbounded(np.full(len(places), float(each))))
    had = f"{runs.min()} to {runs.max()}" if np.ptp(runs) else str(runs[0])
    yield Concern(
        "too-few-rows",
        f"there are too few runs to bound the curve at {open_places} of the {len(places)} "
        f"{plural('value', len(places))} of x: it needs {needed} runs at each, and has {had}",
    )


def _require_one_x(sample: Sample, runs: Clusters) -> None:
    if change := runs.first_change(sample.x):
        label, *rows = change
        first, second = (np.squeeze(sample.x[row]).tolist() for row in rows)
        template = (
            "each of the {runs} must lie at one x, but run {label!r:.60} has rows at {first} and "
            "at {second}; if labels start again at each x, give every run its own, and if a run "
            "really spans several x, use {clusters}"
        )
        raise ValueError(Wording(template, label=label, first=first, second=second))
