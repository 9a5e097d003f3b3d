"""What `replay` has found, as JSON."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from isobandit._data.target import MEAN, Target
from isobandit._rules.binned import Node, Split
from isobandit._support.inputs import Floats
from isobandit.cli import _output as output
from isobandit.cli._replay.jobs import Jobs
from isobandit.cli._replay.run import Run


def run_json(run: Run) -> dict[str, Any]:
    earnings = run.earnings
    quantile = Target(tau=run.target.tau)

    def summary(rewards: Floats) -> dict[str, float]:
        return {"quantile": quantile.of(rewards), "mean": MEAN.of(rewards)}

    arms = zip(run.jobs.arms, earnings.chosen, strict=True)
    report: dict[str, Any] = {
        "rows": earnings.by_rule.size,
        "tau": run.target.tau,
        "target": run.target.kind,
        "policy": {"name": run.policy._kind, **summary(earnings.by_policy)},
        "arms": {arm.name: summary(arm.values) | {"chosen": chosen} for arm, chosen in arms},
        "uniform": summary(np.concatenate([arm.values for arm in run.jobs.arms])),
        "rule_value": run.rule.value,
        "rule_value_on_stretches": run.rule._value_on_stretches,
        "too_few_rows": run.rule._lacks_rows,
    }
    x = run.jobs.only_context
    regions = run.regions
    if x is None or regions is None:
        return report | {"tree": _tree(run.rule._root, run.jobs), "not_monotone": []}
    rule = {arm: output.intervals_json(where, x.unit) for arm, where in run.pieces.items()}
    return report | {"rule": rule} | output.regions_json(regions, x.unit)


def _tree(node: Node, jobs: Jobs) -> dict[str, Any]:
    if not isinstance(node, Split):
        return {"arm": jobs.names[node]}
    return {
        "feature": jobs.contexts[node.feature].name,
        "limit": node.limit if node.limit < math.inf else None,
        **({} if node.texts is None else {"texts": node.texts}),
        "unknown": "low" if node.is_unknown_low else "high",
        "low": _tree(node.low, jobs),
        "high": _tree(node.high, jobs),
    }
