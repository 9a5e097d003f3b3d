"""What a rule and a policy would have earned on a table, in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from isobandit._data.target import MEAN, Target
from isobandit._reporting.phrases import Column, share
from isobandit._reporting.report import Report, TextTable
from isobandit._support.inputs import Floats

_NOTABLE = 0.1  # The share of a fixed arm's mean by which a policy's must fall short, to be named.


@dataclass(frozen=True)
class Earnings:
    arms: Sequence[Column]
    target: Target
    minimize: bool
    by_rule: Floats  # Each row's reward under a rule that did not see it.
    by_policy: Floats
    chosen: Sequence[float]  # The share of the rows that the policy gave to each arm.

    @property
    def noun(self) -> str:
        return "cost" if self.minimize else "reward"

    @cached_property
    def best_arm(self) -> Column:
        return self._best_for(self.target)

    def of_rule(
        self, aim: Target, on_stretches: float | None, *, is_one_arm: bool
    ) -> Iterator[str]:
        """`on_stretches` is its mean on unseen stretches of the table, if that is clearly worse."""
        goal = f"{'lowest' if self.minimize else 'highest'} {aim.name} {self.noun}"
        if is_one_arm:
            yield f"No rule that switches arms was clearly better for the {goal}, on unseen rows."
        else:
            best = self._best_for(aim)
            yield (
                f"On rows that it did not see, its {aim.name} {self.noun} is "
                f"{self._shown(self.by_rule, aim)}, against {self._shown(best.values, aim)} for "
                f"the best fixed arm, {best.name}."
            )
            if on_stretches is not None:
                value = best.unit.show(on_stretches, digits=4)
                yield (
                    "That is for jobs like these. For new families of jobs, to judge by stretches "
                    f"of the file that it did not see, it is {value}."
                )
            yield f"That rule aims at the {goal}. It is an estimate, not a proof."
        if aim != self.target:
            name = self.target.name
            yield f"On several features, or on text, only the policy can aim at the {name}."

    def of_policy(self) -> Report:
        target = self.target
        best = self.best_arm
        verdict = (
            f"Learning online, from the chosen arm's {self.noun} alone, the policy's {target.name} "
            f"{self.noun} was {self._shown(self.by_policy, target)}."
        )
        if self._score(self.by_policy, target) < self._score(best.values, target):
            verdict += (
                f" So on these rows it did worse than always using {best.name}: learning has a "
                "price, which more rows repay only if the best arm changes with the context."
            )
        fixed = self._best_for(MEAN).values
        shortfall = self._score(fixed, MEAN) - self._score(self.by_policy, MEAN)
        if not target.is_mean and shortfall > _NOTABLE * abs(MEAN.of(fixed)) > 0:
            verdict += (
                f" Its mean, {self._shown(self.by_policy, MEAN)}, is worse than a fixed arm's "
                f"{self._shown(fixed, MEAN)}; if the total is what counts, add --mean."
            )
        yield verdict

    def table(self, policy: str) -> TextTable:
        measures = Target(tau=self.target.tau), MEAN
        rows = [
            ("rule, on unseen rows", self.by_rule, ""),
            (f"policy ({policy})", self.by_policy, ""),
            *(
                (f"always {a.name}", a.values, share(c))
                for a, c in zip(self.arms, self.chosen, strict=True)
            ),
            ("uniform draw", np.concatenate([arm.values for arm in self.arms]), ""),
        ]
        return TextTable(
            [f"{self.by_rule.size:,} rows", *(m.name for m in measures), "chosen by the policy"],
            [[name, *(self._shown(y, m) for m in measures), chosen] for name, y, chosen in rows],
        )

    def _best_for(self, target: Target) -> Column:
        return max(self.arms, key=lambda arm: self._score(arm.values, target))

    def _score(self, rewards: Floats, target: Target) -> float:
        return -target.of(rewards) if self.minimize else target.of(rewards)

    def _shown(self, rewards: Floats, target: Target) -> str:
        return self.arms[0].unit.show(target.of(rewards), digits=4)
