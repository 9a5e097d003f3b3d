"""What `replay` has found, in words."""

from __future__ import annotations

from isobandit._regions.words import certain_report
from isobandit._reporting.phrases import Column, share
from isobandit._reporting.report import Report
from isobandit._support.wording import reworded
from isobandit.cli._options import FLAGS
from isobandit.cli._replay.run import Run


def report(run: Run) -> Report:
    x = run.jobs.only_context
    if x is None:
        yield from _tree(run)
    else:
        yield _pieces(run, x)
    yield from run.earnings.of_rule(run.aim, is_one_arm=run.uses_one_arm)
    yield from run.earnings.of_policy()
    if x is not None and (regions := run.regions) is not None:
        reason = reworded(regions._remark, FLAGS) if regions._remark else None
        yield from certain_report(regions, x, reason=reason)
    for condition in run.jobs.conditions:
        yield f"All of this holds if {condition}."
    yield ""
    yield run.earnings.table(run.policy._kind)


def _pieces(run: Run, x: Column) -> str:
    """The rule on one context, from left to right."""
    used = {arm: where for arm, where in run.pieces.items() if where}
    arms = sorted(used, key=lambda arm: min(used[arm]))
    if len(arms) == 1:
        return f"Use {arms[0]} for every row."
    phrases = [
        f"{arm} {x.where(used[arm])} ({share(x.share_in(used[arm]))} of rows)" for arm in arms
    ]
    return f"Use {'; use '.join(phrases)}."


def _tree(run: Run) -> Report:
    """The rule on several features, and the units of those that it names."""
    rule = str(run.rule)
    yield from rule.splitlines()
    if run.uses_one_arm:
        return
    for context in run.jobs.contexts:
        if context.unit.symbol and context.name in rule:
            unit = "seconds since 1970" if context.unit.is_time else context.unit.symbol
            yield f"({context.name} is in {unit}.)"
    yield ""
