"""What `replay` has found, in words."""

from __future__ import annotations

from collections.abc import Iterator

from isobandit import EpochElimination, Regions
from isobandit._regions.words import certain_report, crossed_arms
from isobandit._reporting.phrases import Column, share
from isobandit._reporting.report import Report
from isobandit._reporting.units import show_number
from isobandit._rules.binned import splits_of
from isobandit._rules.rule import TOO_FEW_ROWS
from isobandit._support.wording import reworded
from isobandit.cli._options import FLAGS
from isobandit.cli._replay.run import Run

ORDER_MATTERS = (
    "rows that lie together are alike, as in families of jobs, so the policy keeps meeting new "
    "kinds; unless jobs really come in that order, add --shuffle"
)


def report(run: Run) -> Report:
    x = run.jobs.only_context
    if x is None:
        yield from _tree(run)
    else:
        yield _pieces(run, x)
    yield from _worth_of_rule(run)
    yield from run.earnings.of_policy()
    if x is not None and (regions := run.regions) is not None and _is_worth_telling(run, regions):
        reason = reworded(regions._remark, FLAGS) if regions._remark else None
        yield from certain_report(regions, x, reason=reason)
    for condition in run.jobs.conditions:
        yield f"All of this holds if {condition}."
    yield ""
    yield run.earnings.table(run.policy._kind)


def about_code(run: Run) -> Iterator[str]:
    """What goes beside a function, which has standard output to itself."""
    yield from _units(run)
    if run.rule._lacks_rows:
        yield TOO_FEW_ROWS
    yield from _worth_of_rule(run)


def own_time(run: Run) -> str:
    """It varies from run to run, so it stays out of the report."""
    microseconds = show_number(run.seconds_per_job * 1e6, digits=2)
    return (
        f"note: the policy itself took {microseconds} microseconds a job, which these figures "
        "leave out; it is slowest in its first few thousand jobs"
    )


def _is_worth_telling(run: Run, regions: Regions) -> bool:
    """The default policy seldom certifies anything, and nobody has asked it to."""
    aims_at_proofs = isinstance(run.policy, EpochElimination)
    return aims_at_proofs or any(regions.certain.values()) or bool(crossed_arms(regions))


def _worth_of_rule(run: Run) -> Iterator[str]:
    if not run.rule._lacks_rows:
        stretches = run.rule._value_on_stretches
        yield from run.earnings.of_rule(run.aim, stretches, is_one_arm=run.uses_one_arm)


def _pieces(run: Run, x: Column) -> str:
    """The rule on one context, from left to right."""
    used = {arm: where for arm, where in run.pieces.items() if where}
    arms = sorted(used, key=lambda arm: min(used[arm]))
    if len(arms) == 1:
        return f"Use {arms[0]} for every row." + (
            f" {TOO_FEW_ROWS}" if run.rule._lacks_rows else ""
        )
    phrases = [
        f"{arm} {x.where(used[arm])} ({share(x.share_in(used[arm]))} of rows)" for arm in arms
    ]
    return f"Use {'; use '.join(phrases)}."


def _tree(run: Run) -> Report:
    """The rule on several features, and the units of those that it names."""
    yield from str(run.rule).splitlines()
    if not run.uses_one_arm:
        yield from _units(run)
        yield ""


def _units(run: Run) -> Iterator[str]:
    for feature in sorted({split.feature for split in splits_of(run.rule._root)}):
        context = run.jobs.contexts[feature]
        if context.unit.symbol:
            unit = "seconds since 1970" if context.unit.is_time else context.unit.symbol
            yield f"({context.name} is in {unit}.)"
