"""What `replay` finds: a rule from the whole table, and a policy's run down it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from isobandit import Decisions, FeaturePolicy, IntervalSet, Policy, Regions
from isobandit._curves.steps import Curve
from isobandit._data.objective import Labels
from isobandit._data.target import MEAN, Target
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._rules.binned import Split
from isobandit._rules.choosing import Choice, choose_rule
from isobandit._rules.quantiles import beyond_the_best_curve
from isobandit._rules.rule import rule_from, without_ids
from isobandit._rules.words import contexts_by_arm, pieces_of
from isobandit._support.inputs import Floats, Indices
from isobandit._support.warnings import warn
from isobandit.cli import _output as output
from isobandit.cli._replay.earnings import Earnings
from isobandit.cli._replay.jobs import Jobs
from isobandit.experiments import replay

_STREAKS = 4  # In standard deviations.


class Run:
    def __init__(
        self,
        policy: Policy | FeaturePolicy,
        jobs: Jobs,
        target: Target,
        *,
        minimize: bool,
        increasing: bool,
    ) -> None:
        self.policy = policy
        self.jobs = jobs
        self.target = target
        self._increasing = increasing
        # What the rule aims at. A quantile needs curves, and so one context.
        self.aim = target if jobs.only_context or target.is_mean else MEAN

        features, concerns = without_ids(jobs.features)
        warn(concerns)
        self._rewards = np.column_stack([arm.values for arm in jobs.arms])
        self._better = -1 if minimize else 1
        choice = self._unless_worse(choose_rule(features, self._costs(), jobs.clusters))
        self.rule = rule_from(choice, features, jobs.names, self._rewards)

        with output.working("Replaying", len(features)) as advance:
            watched = _Watched(policy, advance)
            by_arm = dict(zip(jobs.names, self._rewards.T, strict=True))
            played = replay(features, by_arm, watched)
        self.seconds_per_job = watched.seconds / len(features)
        self.earnings = Earnings(
            jobs.arms,
            target,
            minimize,
            by_rule=self._earned(choice.unseen),
            by_policy=played.reward,
            chosen=[float(np.mean(played.arm == name)) for name in jobs.names],
        )

    @cached_property
    def curves(self) -> list[Curve]:
        """Each arm's monotone fit to all rows, for one context."""
        shape = Monotone(self._increasing)
        x = self.jobs.contexts[0].values
        samples = [Sample.parse(x, arm.values) for arm in self.jobs.arms]
        fits = [shape.fit(sample, self.target, threads=-1) for sample in samples]
        return [curve for curve, _ in fits]  # The command has checked their direction already.

    @property
    def pieces(self) -> dict[str, IntervalSet]:
        """Where the rule uses each arm, for one context."""
        return contexts_by_arm(self.rule._root, self.jobs.names)

    @property
    def regions(self) -> Regions | None:
        return self.policy.regions() if isinstance(self.policy, Policy) else None

    @property
    def uses_one_arm(self) -> bool:
        if self.jobs.only_context is None:
            return not isinstance(self.rule._root, Split)
        pieces, _ = pieces_of(self.rule._root)
        return len(pieces) == 1

    @property
    def does_order_matter(self) -> bool:
        """For features: whether neighbouring rows share their best arm far more than by chance."""
        if self.jobs.only_context is not None:
            return False
        winners = (self._better * self._rewards).argmax(axis=1)
        chance = np.square(np.bincount(winners) / winners.size).sum()
        excess = np.count_nonzero(winners[1:] == winners[:-1]) - chance * (winners.size - 1)
        has_streaks = excess > _STREAKS * math.sqrt(chance * (1 - chance) * winners.size)
        return bool(has_streaks) or self.rule._value_on_stretches is not None

    def _costs(self) -> Floats:
        """What the rule makes least on average."""
        if self.aim.is_mean:
            return -self._better * self._rewards
        x = self.jobs.contexts[0].values
        curves = np.column_stack([curve(x) for curve in self.curves])
        return beyond_the_best_curve(self._rewards, curves, maximize=self._better > 0)

    def _unless_worse(self, choice: Choice) -> Choice:
        """The best quantile at each context may still add up to a worse one over all rows."""
        if self.aim.is_mean:
            return choice
        scores = [self._better * self.aim.of(arm.values) for arm in self.jobs.arms]
        is_worse = self._better * self.aim.of(self._earned(choice.unseen)) < max(scores)
        if isinstance(choice.rule, Split) and (choice.is_small or not is_worse):
            return choice
        best = int(np.argmax(scores))
        return choice._replace(rule=best, unseen=np.full_like(choice.unseen, best))

    def _earned(self, arms: Indices) -> Floats:
        return self._rewards[np.arange(arms.size), arms]


class _Watched:
    """A policy that reports its progress, and times itself."""

    def __init__(self, policy: Policy | FeaturePolicy, advance: Callable[[int], None]) -> None:
        self._policy = policy
        self._advance = advance
        self.seconds = 0.0

    def choose_many(self, xs: Floats) -> Decisions:
        self._advance(len(xs))
        with self._timing():
            return self._policy.choose_many(xs)

    def update_many(self, xs: Floats, arms: Labels, rewards: Floats) -> None:
        with self._timing():
            self._policy.update_many(xs, arms, rewards)

    @contextmanager
    def _timing(self) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds += time.perf_counter() - start
