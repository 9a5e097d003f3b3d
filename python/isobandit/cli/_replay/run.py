"""What `replay` finds: a rule from the whole table, and a policy's run down it."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from isobandit import Decisions, FeaturePolicy, IntervalSet, Policy, Regions
from isobandit._curves.steps import Curve
from isobandit._data.features import Layout
from isobandit._data.target import MEAN, Target
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import Monotone
from isobandit._rules.binned import Split
from isobandit._rules.quantiles import beyond_the_best_curve
from isobandit._rules.rule import fit_rule
from isobandit._rules.words import contexts_by_arm, pieces_of
from isobandit._support.inputs import Floats
from isobandit.cli import _output as output
from isobandit.cli._replay.earnings import Earnings
from isobandit.cli._replay.jobs import Jobs
from isobandit.experiments import replay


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

        features = np.column_stack([context.values for context in jobs.contexts])
        rewards = np.column_stack([arm.values for arm in jobs.arms])
        layout = Layout(len(jobs.contexts), tuple(context.name for context in jobs.contexts))
        costs = self._costs(rewards, minimize=minimize)
        self.rule, unseen = fit_rule(features, layout, jobs.names, rewards, costs)

        with output.working("Replaying", len(features)) as advance:
            by_arm = dict(zip(jobs.names, rewards.T, strict=True))
            played = replay(features, by_arm, _Watched(policy, advance))
        self.earnings = Earnings(
            jobs.arms,
            target,
            minimize,
            by_rule=rewards[np.arange(unseen.size), unseen],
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

    def _costs(self, rewards: Floats, *, minimize: bool) -> Floats:
        """What the rule makes least on average."""
        if self.aim.is_mean:
            return rewards if minimize else -rewards
        x = self.jobs.contexts[0].values
        curves = np.column_stack([curve(x) for curve in self.curves])
        return beyond_the_best_curve(rewards, curves, maximize=not minimize)


class _Watched:
    """A policy that reports its progress."""

    def __init__(self, policy: Policy | FeaturePolicy, advance: Callable[[int], None]) -> None:
        self._policy = policy
        self._advance = advance
        self.update_many = policy.update_many

    def choose_many(self, xs: Floats) -> Decisions:
        self._advance(len(xs))
        return self._policy.choose_many(xs)
