"""Noticing that an arm's rows are not an independent sample of one population."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np

from isobandit._checks.caveats import CAVEATS
from isobandit._checks.counts import rates_as_outcomes
from isobandit._checks.dependence import dependence, is_sorted
from isobandit._checks.residuals import residuals_about
from isobandit._comparing.pooled.pooling import Pooling
from isobandit._comparing.split import Split
from isobandit._comparing.trial import Trial
from isobandit._curves.steps import StepFunction
from isobandit._data.target import MEAN, are_clicks
from isobandit._support.inputs import Floats
from isobandit._support.warnings import Concern
from isobandit._support.wording import Wording

_GROUPED = 0.1  # Of the changes of arm from row to row that a random order would have.


def doubts_of(
    trial: Trial, pooling: Pooling, counts: Floats | None
) -> Iterator[tuple[Concern, str]]:
    """Each warning that voids the claims, with the words for it in the summary."""
    units = trial.subject.units
    has_order = counts is None and not is_sorted(trial.arms.astype(np.float64), trial.rewards)
    if has_order and not _is_grouped_by_arm(trial):
        times = np.arange(trial.arms.size, dtype=np.float64)
        split = Split.of([times[trial.arms == arm] for arm in _arms(trial)], units)
    else:
        split = Split.of_sizes(pooling.sizes, units)
    if split.is_uneven:
        yield _changing_split(units), f"the split between the arms changes along the {units}"
    for concern in split.concerns_of_sizes():
        yield concern, split.doubt_of_sizes
    if counts is not None and (summed_up := next(_summaries(trial, counts), None)):
        yield summed_up, "each arm's one outcome looks like an average, which hides its noise"
    # A ramp would pass for dependence.
    if has_order and not split.is_uneven and (found := next(_dependence(trial, pooling), None)):
        yield found, CAVEATS["dependence"]


def _arms(trial: Trial) -> range:
    return range(len(trial.objective.arms))


def _is_grouped_by_arm(trial: Trial) -> bool:
    """The order of such rows says nothing of the split."""
    shares = np.bincount(trial.arms) / trial.arms.size
    changes = np.mean(trial.arms[1:] != trial.arms[:-1])
    is_in_blocks = changes * (trial.arms.size - 1) < shares.size
    return bool(is_in_blocks or changes < _GROUPED * (1 - shares @ shares))


def _summaries(trial: Trial, counts: Floats) -> Iterator[Concern]:
    """Signs that each arm has a rate or an average, and not so many equal outcomes."""
    if trial.objective.target.is_mean:
        yield from rates_as_outcomes(trial.rewards, counts, [trial.arms])
    if trial.arms.size == len(_arms(trial)) and counts.max() > 1 and not are_clicks(trial.rewards):
        yield Concern(
            "averages",
            "each arm has one row, which was read as that many equal outcomes; if it is an average "
            "or a percentile, its noise is lost and no claim can be trusted: give the outcomes "
            "themselves, or how often each occurred",
        )


def _changing_split(units: str) -> Concern:
    template = (
        "the split between the arms changes along the {units}, as after a ramp, so pooled {units} "
        "are not comparable and no claim can be trusted; make time the context, with "
        "{compare_arms}. If the rows are merely sorted by something related to the arm, shuffle "
        "them"
    )
    return Concern("split", Wording(template, units=units))


def _dependence(trial: Trial, pooling: Pooling) -> Iterator[Concern]:
    """What all arms share in time drops out of their difference, so that is what is checked."""
    arms = trial.arms
    centres = np.array(pooling.estimates())[arms]
    residuals = residuals_about(centres, trial.rewards, trial.objective.target)
    residuals -= (np.bincount(arms, residuals) / pooling.sizes)[arms]  # Ties leave signs off 0.
    places = arms.astype(np.float64)
    subject = trial.subject

    def against_the_rest(arm: int) -> Iterator[Concern]:
        is_mine = arms == arm
        contrasts = residuals * (is_mine - is_mine.mean())
        zero = StepFunction([], [0])
        return dependence(places, contrasts, zero, MEAN, units=subject.units, remedy=subject.remedy)

    tested = _arms(trial)[1:] if len(pooling.sizes) == 2 else _arms(trial)
    return chain.from_iterable(map(against_the_rest, tested))
