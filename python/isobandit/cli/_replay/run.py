"""What `replay` finds: a rule from the whole table, and a policy's run down it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from isobandit import (
    Decisions,
    FeaturePolicy,
    IntervalSet,
    Policy,
    StepFunction,
    fit_mean,
    fit_quantile,
)
from isobandit._curves.intervals import Interval
from isobandit._data.features import Layout
from isobandit._data.target import Target
from isobandit._regions.words import certain_report
from isobandit._reporting.phrases import Column, share
from isobandit._reporting.report import Report
from isobandit._rules.binned import Node, Split
from isobandit._rules.quantiles import beyond_the_best_curve
from isobandit._rules.rule import fit_rule
from isobandit._rules.words import pieces_of
from isobandit._support.inputs import Floats
from isobandit.cli import _output as output
from isobandit.cli._advice import silenced
from isobandit.cli._replay.earnings import Earnings
from isobandit.experiments import replay


class _Watched:
    def __init__(self, policy: Policy | FeaturePolicy, advance: Callable[[int], None]) -> None:
        self._policy = policy
        self._advance = advance
        self.update_many = policy.update_many

    def choose_many(self, xs: Floats) -> Decisions:
        self._advance(len(xs))
        return self._policy.choose_many(xs)


class Run:
    def __init__(
        self,
        policy: Policy | FeaturePolicy,
        contexts: Sequence[Column],
        arms: Sequence[Column],
        target: Target,
        *,
        minimize: bool,
        increasing: bool,
    ) -> None:
        self._policy = policy
        self._contexts = contexts
        self._arms = arms
        self._target = target
        self._increasing = increasing
        self._x = contexts[0] if len(contexts) == 1 else None
        self._aim = target if self._x or target.is_mean else Target(is_mean=True)

        features, rewards = (np.column_stack([c.values for c in cs]) for cs in (contexts, arms))
        names = tuple(arm.name for arm in arms)
        costs = rewards if minimize else -rewards
        if not self._aim.is_mean:
            curves = np.column_stack([curve(features[:, 0]) for curve in self._curves])
            costs = beyond_the_best_curve(rewards, curves, maximize=not minimize)
        layout = Layout(len(contexts), tuple(each.name for each in contexts))
        self._rule, unseen = fit_rule(features, layout, names, rewards, costs)

        with output.working("Replaying", len(features)) as advance:
            played = replay(
                features, dict(zip(names, rewards.T, strict=True)), _Watched(policy, advance)
            )
        chosen = [float(np.mean(played.arm == name)) for name in names]
        by_rule = rewards[np.arange(unseen.size), unseen]
        self._earnings = Earnings(arms, target, minimize, by_rule, played.reward, chosen)

    def report(self) -> Report:
        is_one_arm = self._uses_one_arm()
        x = self._x
        if x is None:
            yield from str(self._rule).splitlines()
            if not is_one_arm:
                yield from self._notes_on_units()
                yield ""
        else:
            yield self._rule_on(x)
        yield from self._earnings.of_rule(self._aim, is_one_arm=is_one_arm)
        yield from self._earnings.of_policy()
        if x and isinstance(self._policy, Policy):
            regions = self._policy.regions()
            reason = regions._remark and regions._remark.replace("a reward_range", "--range")
            yield from certain_report(regions, x, reason=reason)
        yield ""
        yield self._earnings.table(self._policy._kind)

    def print_json(self) -> None:
        earnings = self._earnings

        def summary(rewards: Floats) -> dict[str, float]:
            quantile = Target(tau=self._target.tau)
            mean = Target(is_mean=True)
            return {"quantile": quantile.of(rewards), "mean": mean.of(rewards)}

        arms = zip(self._arms, earnings.chosen, strict=True)
        report: dict[str, Any] = {
            "rows": earnings.by_rule.size,
            "tau": self._target.tau,
            "target": self._target.kind,
            "policy": {"name": self._policy._kind, **summary(earnings.by_policy)},
            "arms": {arm.name: summary(arm.values) | {"chosen": chosen} for arm, chosen in arms},
            "uniform": summary(np.concatenate([arm.values for arm in self._arms])),
            "rule_value": self._rule.value,
        }
        if self._x and isinstance(self._policy, Policy):
            unit = self._x.unit
            report["rule"] = {a: output.intervals_json(w, unit) for a, w in self._pieces().items()}
            report |= output.regions_json(self._policy.regions(), unit)
        else:
            report["tree"] = self._tree_json(self._rule._root)
        output.print_json(report)

    def draw(self, path: Path) -> None:
        from isobandit.cli._replay import picture as picture

        if self._x:
            picture.draw_with_curves(path, self._earnings, self._x, self._curves, self._pieces())
        else:
            picture.draw_with_words(path, self._earnings, str(self._rule))

    @cached_property
    def _curves(self) -> list[StepFunction]:
        x = self._contexts[0].values
        target = self._target
        increasing = self._increasing
        with silenced():
            return [
                fit_mean(x, arm.values, increasing=increasing)
                if target.is_mean
                else fit_quantile(x, arm.values, tau=target.tau, increasing=increasing, threads=-1)
                for arm in self._arms
            ]

    def _uses_one_arm(self) -> bool:
        root = self._rule._root
        return len(pieces_of(root)[0]) == 1 if self._x else not isinstance(root, Split)

    def _pieces(self) -> dict[str, IntervalSet]:
        sets = {arm.name: IntervalSet() for arm in self._arms}
        start = -math.inf
        for limit, arm in pieces_of(self._rule._root)[0]:
            sets[self._arms[arm].name] |= IntervalSet([Interval(start, limit, lower_closed=False)])
            start = limit
        return sets

    def _rule_on(self, x: Column) -> str:
        uses = sorted((min(where), arm, where) for arm, where in self._pieces().items() if where)
        if len(uses) == 1:
            return f"Use {uses[0][1]} for every row."
        phrases = [f"{arm} {x.where(w)} ({share(x.share_in(w))} of rows)" for _, arm, w in uses]
        return f"Use {'; use '.join(phrases)}."

    def _notes_on_units(self) -> Report:
        for each in self._contexts:
            if each.unit.symbol and each.name in str(self._rule):
                unit = "seconds since 1970" if each.unit.is_time else each.unit.symbol
                yield f"({each.name} is in {unit}.)"

    def _tree_json(self, node: Node) -> dict[str, Any]:
        if not isinstance(node, Split):
            return {"arm": self._arms[node].name}
        return {
            "feature": self._contexts[node.feature].name,
            "limit": node.limit if node.limit < math.inf else None,
            "unknown": "low" if node.is_unknown_low else "high",
            "low": self._tree_json(node.low),
            "high": self._tree_json(node.high),
        }
