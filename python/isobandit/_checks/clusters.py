"""Noticing that clusters are too few, or that busy ones fare differently from the others."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from isobandit._checks.direction import centred_ranks
from isobandit._checks.residuals import residuals_from
from isobandit._curves.steps import Curve
from isobandit._data.clusters import Clusters
from isobandit._data.target import Target
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern

_EVIDENT = 3.0  # Standard errors, which chance reaches in about 1 table of 400.


def concerns_of_clusters(
    x: Floats, y: Floats, clusters: Clusters, fit: Curve, target: Target, alpha: float
) -> Iterator[Concern]:
    if not target.is_mean:
        yield from _too_few(clusters, target, alpha)
    yield from _busy_clusters(x, y, clusters, fit, target)


def _too_few(clusters: Clusters, target: Target, alpha: float) -> Iterator[Concern]:
    """If just over 1% of clusters are slow throughout, a sample of them may well show none."""
    needed = math.ceil(math.log(alpha / 2) / math.log(max(target.tau, 1 - target.tau)))
    if len(clusters) < needed:
        yield Concern(
            "too-few-rows",
            f"there are too few clusters to bound a {target.name} on both sides, however many rows "
            f"each has: that needs at least {needed:,}, and there are {len(clusters):,}",
        )


def _busy_clusters(
    x: Floats, y: Floats, clusters: Clusters, fit: Curve, target: Target
) -> Iterator[Concern]:
    """A heuristic. A short window mostly holds clusters with many x, and a long one holds all."""
    if clusters.first_change(x) is None:  # Each lies at one x.
        return
    weights, visits = clusters.native.weigh(x)
    residuals = residuals_from(fit, x, y, target)
    residuals -= np.average(residuals, weights=weights)
    own = np.bincount(clusters.numbers, weights * residuals)
    sizes = centred_ranks(visits)

    # With rare events, the small clusters may show none of the variance that they must have.
    of_a_row = np.average(residuals**2, weights=weights)
    if_independent = of_a_row * np.bincount(clusters.numbers, weights**2)
    variance = max(sizes**2 @ own**2, sizes**2 @ if_independent)
    trend = sizes @ own
    if abs(trend) > _EVIDENT * np.sqrt(variance):
        yield Concern(
            "cluster-size",
            f"clusters of a greater size have {'higher' if trend > 0 else 'lower'} outcomes at the "
            "same context, so no one curve holds for them all, and no level can be trusted; take "
            "the large and the small clusters apart, or keep one random row of each",
        )
