"""What `replay` has found, in sentences, in JSON and in a picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from isobandit import Decisions, Policy, fit_mean, fit_quantile
from isobandit._data.target import Target
from isobandit._inputs import Floats
from isobandit._reporting.phrases import Column, share
from isobandit._reporting.regions import certain_report
from isobandit._reporting.units import show_number
from isobandit.cli import _output as output
from isobandit.experiments import Replay, replay


@dataclass(frozen=True)
class _Watched:
    policy: Policy
    advance: Callable[[int], None]

    def choose_many(self, xs: Floats) -> Decisions:
        self.advance(xs.size)
        return self.policy.choose_many(xs)

    def update_many(self, xs: Floats, arms: Any, rewards: Floats) -> None:
        self.policy.update_many(xs, arms, rewards)


@dataclass(frozen=True)
class Run:
    policy: Policy
    name: str
    x: Column
    arms: Sequence[Column]
    target: Target
    minimize: bool
    result: Replay

    @classmethod
    def of(
        cls,
        policy: Policy,
        name: str,
        x: Column,
        arms: Sequence[Column],
        target: Target,
        minimize: bool,
    ) -> Run:
        with output.working("Replaying", x.values.size) as advance:
            result = replay(
                x.values, {arm.name: arm.values for arm in arms}, _Watched(policy, advance)
            )
        return cls(policy, name, x, arms, target, minimize, result)

    @property
    def noun(self) -> str:
        return "cost" if self.minimize else "reward"

    def print_report(self) -> None:
        x, show = self.x, self.arms[0].unit.show
        uses = [(arm, where) for arm, where in self.policy.rule().items() if x.share_in(where)]
        uses.sort(key=lambda use: x.values[use[1].contains(x.values)].min())
        phrases = [
            f"{arm} {x.where(where, is_proved=False)} ({share(x.share_in(where))} of rows)"
            for arm, where in uses
        ]
        output.say(f"Use {'; use '.join(phrases)}.")
        goal = f"{'lowest' if self.minimize else 'highest'} {self.target.name} {self.noun}"
        output.say(f"That rule aims at the {goal}. It is an estimate, not a proof.")
        output.say(self._verdict())
        regions = self.policy.regions()
        reason = regions._remark and regions._remark.replace("a reward_range", "--range")
        output.print_report(certain_report(regions, x, reason=reason))
        output.say()
        rows = [
            (f"policy ({self.name})", self.result.reward, ""),
            *((f"always {a.name}", a.values, share(self._chosen(a))) for a in self.arms),
            ("uniform draw", np.concatenate([arm.values for arm in self.arms]), ""),
        ]
        output.print_table(
            [
                f"{x.values.size:,} rows",
                Target(tau=self.target.tau).name,
                "mean",
                "chosen by the policy",
            ],
            [
                [name, *(show(v, digits=4) for v in self._summary(y).values()), chosen]
                for name, y, chosen in rows
            ],
        )

    def print_json(self) -> None:
        unit = self.x.unit
        report = {
            "rows": self.x.values.size,
            "tau": self.target.tau,
            "target": self.target.kind,
            "policy": {"name": self.name, **self._summary(self.result.reward)},
            "arms": {
                a.name: self._summary(a.values) | {"chosen": self._chosen(a)} for a in self.arms
            },
            "uniform": self._summary(np.concatenate([arm.values for arm in self.arms])),
            "rule": {arm: output.intervals_json(w, unit) for arm, w in self.policy.rule().items()},
        }
        output.print_json(report | output.regions_json(self.policy.regions(), unit))

    def draw(self, path: Path, *, increasing: bool) -> None:
        from isobandit.cli._pictures import draw_replay

        fits = [
            fit_mean(self.x.values, arm.values, increasing=increasing)
            if self.target.is_mean
            else fit_quantile(
                self.x.values, arm.values, tau=self.target.tau, increasing=increasing, threads=-1
            )
            for arm in self.arms
        ]
        draw_replay(
            path,
            self.x,
            self.arms,
            fits,
            self.target.name,
            self.policy.rule(),
            self.result.reward,
            self.noun,
        )

    def _verdict(self) -> str:
        """The policy against the best fixed arm, by the measure that it aimed at."""
        key, better = self.target.kind, -1 if self.minimize else 1
        scores = {arm.name: self._summary(arm.values) for arm in self.arms}
        best, mine = (
            max(scores, key=lambda n: better * scores[n][key]),
            self._summary(self.result.reward),
        )
        show, theirs = self.arms[0].unit.show, scores[best][key]
        verdict = (
            f"While it learnt, the policy's {self.target.name} {self.noun} was "
            f"{show(mine[key], digits=4)}, against {show(theirs, digits=4)} "
            f"for the best fixed arm, {best}."
        )
        if better * mine[key] < better * theirs:
            verdict += (
                f" So on these rows it did worse than always using {best}: learning has a price, "
                "which more rows repay only if the best arm changes with the context."
            )
        best_mean = better * max(better * score["mean"] for score in scores.values())
        if (
            not self.target.is_mean
            and best_mean
            and better * (mine["mean"] - best_mean) < -0.1 * abs(best_mean)
        ):
            verdict += (
                f" Its mean, {show_number(mine['mean'])}, is worse than a fixed arm's "
                f"{show_number(best_mean)}; if the total is what counts, add --mean."
            )
        return verdict

    def _chosen(self, arm: Column) -> float:
        return float(np.mean(self.result.arm == arm.name))

    def _summary(self, rewards: Floats) -> dict[str, float]:
        # Dividing first keeps a sum of huge rewards finite.
        return {
            "quantile": float(np.quantile(rewards, self.target.tau, method="inverted_cdf")),
            "mean": float(np.sum(rewards / rewards.size)),
        }
