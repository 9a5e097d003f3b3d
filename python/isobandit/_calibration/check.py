"""`check_calibration`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from isobandit import _core
from isobandit._calibration.result import Calibration
from isobandit._checks.clusters import concerns_of_clusters
from isobandit._checks.counts import SAMPLING_WEIGHTS, may_be_weights, rates_as_outcomes
from isobandit._checks.dependence import NAME_CLUSTERS, dependence
from isobandit._curves.intervals import IntervalSet, abridged
from isobandit._data.clusters import Labels, as_optional_clusters
from isobandit._data.target import MEAN, Target, are_clicks
from isobandit._isotonic.band import Band
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._support.inputs import Floats, as_column, as_counts, as_probability, name_of
from isobandit._support.publishing import public
from isobandit._support.warnings import Concern, warn

_BINS = 50
# Rounded forecasts lie on the bins' edges, where binary fractions would scatter them.
_NUDGE = 1e-6


@public
def check_calibration(
    forecast: ArrayLike,
    outcome: ArrayLike,
    *,
    alpha: float = 0.05,
    tau: float | None = None,
    counts: ArrayLike | None = None,
    clusters: Labels | None = None,
) -> Calibration:
    """Finds the forecasts that are provably too high or too low.

    With probability 1 - `alpha`, the band holds the true chance at every forecast at once, and so
    no forecast is wrongly accused. It assumes that a higher forecast never means a lower chance,
    and that outcomes are independent given the forecasts, which several forecasts of one game are
    not: name those with `clusters`. Finding nothing does not prove calibration: the band shows
    what is still possible.

    Parameters
    ----------
    forecast : array-like of shape (n,)
        Probabilities, from 0 to 1.
    outcome : array-like of shape (n,)
        1 where the event happened and 0 where not. A draw may count as a share between.
    tau : float, optional
        If given, the forecasts are of this quantile of the outcome, and both are any numbers.
    counts : array-like of whole numbers, optional
        Each row stands for that many independent ones.
    clusters : array-like of labels, optional
        As in `confidence_band`: only these need be independent. Each weighs the same, in the band
        and in the scores.

    References
    ----------
    Dimitriadis, Dümbgen, Henzi, Puke and Ziegel (2023), Honest calibration assessment for binary
    outcome predictions, Biometrika 110, for such bands.

    Dimitriadis, Gneiting and Jordan (2021), doi:10.1073/pnas.2016191118, for the score's parts.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> forecast = rng.random(20_000)
    >>> result = check_calibration(forecast, rng.random(20_000) < 0.25 + forecast / 2)
    >>> 0.9 in result.too_high, 0.1 in result.too_low
    (True, True)
    """
    xs = as_column("forecast", forecast)
    ys = as_column("outcome", outcome)
    alpha = as_probability("alpha", alpha)
    groups = as_optional_clusters(clusters, ys.size, counts=counts, beside="outcome")
    sample = Sample(xs, ys, counts=as_counts(counts, ys.size), clusters=groups)
    target = MEAN if tau is None else Target(tau=as_probability("tau", tau))
    native, too_high, too_low = _core.check_calibration(
        sample.x,
        sample.y,
        tau=target.quantile,
        alpha=alpha,
        counts=sample.counts,
        clusters=None if groups is None else groups.native,
    )
    sample = sample.without_idle_rows()
    band = Band._of_sample(native, sample, target, alpha)
    concerns = list(_concerns(band, sample, target, alpha))
    warn(concerns)
    counts_kept = None if sample.counts is None else sample.counts.copy()
    return Calibration(
        band._doubted(concern.code for concern in concerns),
        IntervalSet._wrap(too_high),
        IntervalSet._wrap(too_low),
        _alpha=alpha,
        _counts=_histogram(sample) if target.is_mean else (),
        **_scores(band, sample, target)._asdict(),
        _rows=(sample.x.copy(), counts_kept),
        _names=(name_of(forecast, "forecast"), name_of(outcome, "outcome")),
        _warned=tuple(concern.code for concern in concerns),
    )


class _Scores(NamedTuple):
    score: float
    miscalibration: float
    discrimination: float
    uncertainty: float


def _scores(band: Band, sample: Sample, target: Target) -> _Scores:
    """Sets the forecasts' score against those of their monotone fit and of the best constant."""
    weights = sample.fit_weights()

    def score(stated: Floats | float) -> float:
        error = sample.y - stated
        losses = error**2 if target.is_mean else error * (target.tau - (error < 0))
        return _average(losses, weights)

    if target.is_mean:
        constant = _average(sample.y, weights)
    else:
        at_one_x = Sample(np.zeros(sample.y.size), sample.y, weights)
        (flat_fit,) = Monotone().quantile_fits(at_one_x, [target.tau], threads=1)
        constant = flat_fit(0)
    given = score(sample.x)
    fitted = score(band.fit._at(sample.x))
    flat = score(constant)
    return _Scores(
        score=given,
        miscalibration=max(given - fitted, 0.0),
        discrimination=max(flat - fitted, 0.0),
        uncertainty=flat,
    )


def _average(values: Floats, weights: Floats | None) -> float:
    if weights is None:
        return float(values.sum() / values.size)
    return float(np.average(values, weights=weights))


def _histogram(sample: Sample) -> tuple[int, ...]:
    bins = np.minimum(sample.x * _BINS + _NUDGE, _BINS - 1).astype(np.intp)
    return tuple(np.bincount(bins, sample.counts, minlength=_BINS).astype(np.int64).tolist())


def _concerns(band: Band, sample: Sample, target: Target, alpha: float) -> Iterator[Concern]:
    if target.is_mean:
        yield from rates_as_outcomes(sample.y, sample.counts, [sample.x])
    if target.is_mean and are_clicks(sample.x) and not are_clicks(sample.y):
        yield Concern(
            "swapped",
            "every forecast is 0 or 1 and the outcomes are not, so the two look swapped; the "
            "forecast comes first, unlike in scikit-learn",
        )
    elif band.crosses:
        cause = "is the outcome coded the other way round?"
        if may_be_weights(sample.x, sample.y, sample.counts, increasing=True):
            cause = SAMPLING_WEIGHTS
        yield Concern(
            "outcome-direction",
            f"the band crosses on {abridged(band.crossing)}: there higher forecasts go with lower "
            f"outcomes, so no claim can be trusted; {cause}",
        )
    elif sample.clusters is not None:
        yield from concerns_of_clusters(
            sample.x, sample.y, sample.clusters, band.fit, target, alpha
        )
    elif sample.is_in_order:
        yield from dependence(sample.x, sample.y, band.fit, target, remedy=NAME_CLUSTERS)
