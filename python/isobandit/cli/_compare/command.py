"""`compare` reads its table, calls the library, and prints."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

from numpy.typing import NDArray

from isobandit import compare_arms
from isobandit._comparing.compare import comparison_behind
from isobandit._comparing.comparison import Comparison
from isobandit._comparing.findings import Findings
from isobandit._data.objective import MAX_ARMS
from isobandit._reporting.phrases import Column, joined
from isobandit._support.text import plural
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli import _output as output
from isobandit.cli._compare.options import Options
from isobandit.cli._compare.output import findings_json
from isobandit.cli._counted import counted, refuse_rates

_MOST_NAMED = 6  # Arms, in a warning.


def run(options: Options) -> None:
    options.check()
    x, labels, y, has_blanks = _read(options)
    _check_arms(x, labels, y, options)
    target = inputs.with_limits(options.target(), [y])
    with advice.relaying(x.unit):
        regions = compare_arms(
            x.values,
            labels,
            y.values,
            tau=target.tau,
            alpha=options.alpha,
            increasing=not options.decreasing,
            maximize=not options.minimize,
            target=target.kind,
            reward_range=target.limits,
            control=options.control,
            counts=x.counts,
            threads=-1,
        )
    comparison = comparison_behind(regions)
    advice.check_ties(y.name, [mine.rewards for mine in comparison.rows], [target])
    _check_sizes(comparison)

    findings = Findings(comparison, regions, x, y.name, y.unit, options.timeout, has_blanks)
    if options.plot is not None:
        from isobandit.cli._compare.picture import draw_comparison

        draw_comparison(options.plot, findings)
    if options.json:
        output.print_json(
            findings_json(comparison, regions, x) | {"conditions": findings.conditions}
        )
    else:
        output.print_report(findings.report())


def _read(options: Options) -> tuple[Column, NDArray[Any], Column, bool]:
    """Each row's context, with its count, its arm and its reward; and whether any was blank."""
    arm = options.arm
    reward = options.reward
    reader = inputs.open_table(options.file, options.reading, options.timeout)
    table = inputs.load(reader, [options.context, *options.counting.columns], [reward], [arm])
    if wanted := options.wanted_arms():
        table = inputs.with_arms(table, arm, wanted, "--only")

    rows = Counter(table.columns[arm].tolist())
    blanks = Counter(table.columns[arm][table.blanks(reward)].tolist())
    blanks_by_arm = {name: blanks[name] for name in rows if name is not None}
    inputs.check_blanks(blanks_by_arm, rows, options.timeout)

    skipped = inputs.skipped_for(table, reward, reader)
    table = inputs.complete(table, [reward], reader)
    table, y = counted(table, reward, options.counting)
    if options.mean and not options.reading.verbatim:
        refuse_rates(table, y, [options.context, arm], options.counting)
    x = inputs.column(table, options.context, y.counts)
    return x, table.columns[arm], y, skipped.size > 0


def _check_arms(x: Column, labels: NDArray[Any], y: Column, options: Options) -> None:
    names = sorted(set(labels.tolist()))
    if not 2 <= len(names) <= MAX_ARMS:
        raise ValueError(
            f"there must be at least 2 arms and at most {MAX_ARMS}, but {options.arm!r} names "
            f"{len(names):,}"
        )
    if options.control is not None:
        inputs.require_arms([options.control], names, options.arm, "--control")
    if x.counts is None:
        responses = []
        for name in names:
            is_mine = labels == name
            responses.append((f"{y.name} of {name}", x.values[is_mine], y.values[is_mine]))
        advice.relay(advice.wrong_direction(x, responses, options.decreasing), x.unit)


def _check_sizes(comparison: Comparison) -> None:
    """Names the arms that are too small for any outcome to prove anything, for or against them."""
    target = comparison.objective.target
    if target.is_mean:
        return
    needed = math.log(comparison.alpha / 2) / math.log(min(target.tau, 1 - target.tau))
    sizes = zip(comparison.objective.arms, map(len, comparison.rows), strict=True)
    few = [f"{arm!r} ({size} {plural('row', size)})" for arm, size in sizes if size < needed]
    if few:
        output.warn(
            "too-few-rows",
            f"too few rows for any claim about {joined(few[:_MOST_NAMED])}, and no arm can be "
            "certainly best while another is unknown; if that is a stray label, leave it out with "
            "--only ARM,ARM",
        )
