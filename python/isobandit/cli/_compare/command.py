"""`compare` reads its table, calls the library, and prints."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from isobandit import compare_arms, compare_pooled
from isobandit._comparing.compare import comparison_behind
from isobandit._comparing.comparison import Comparison
from isobandit._comparing.findings import Findings, conditions_of
from isobandit._reporting.phrases import Column, joined
from isobandit._reporting.units import Unit
from isobandit._support.text import plural
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli import _output as output
from isobandit.cli._compare.options import Options
from isobandit.cli._compare.output import findings_json, pooled_json
from isobandit.cli._compare.rows import Observations, read

_MOST_NAMED = 6  # Arms, in a warning.


def run(options: Options) -> None:
    options.check()
    rows = read(options)
    if rows.x is None:
        _compare_pooled(rows, options)
    else:
        _compare_by_context(rows.x, rows, options)


def _compare_by_context(x: Column, rows: Observations, options: Options) -> None:
    y = rows.y
    _check_direction(x, rows, options)
    arguments = _shared_arguments(rows, options)
    with advice.relaying(x.unit):
        regions = compare_arms(
            x.values,
            rows.arms,
            y.values,
            increasing=not options.decreasing,
            threads=-1,
            **arguments,
        )
    comparison = comparison_behind(regions)
    advice.check_ties(
        y.name, [mine.rewards for mine in comparison.rows], [comparison.objective.target]
    )
    _check_sizes(comparison)

    if rows.clusters is not None:
        x = replace(x, values=comparison.contexts())
    findings = Findings(comparison, regions, x, y.name, y.unit, options.timeout, rows.has_blanks)
    if options.plot is not None:
        from isobandit.cli._compare.picture import draw_comparison

        draw_comparison(options.plot, findings)
    if options.json:
        output.print_json(findings_json(comparison, findings, rows))
    else:
        output.print_report(findings.report())


def _compare_pooled(rows: Observations, options: Options) -> None:
    y = rows.y
    arguments = _shared_arguments(rows, options)
    with advice.relaying(Unit()):
        result = compare_pooled(rows.arms, y.values, **arguments)
    conditions = conditions_of(y.name, y.unit, options.timeout, rows.has_blanks)
    findings = replace(result._findings(), outcome=y.name, unit=y.unit, conditions=conditions)
    if not (target := findings.pooling.objective.target).is_mean:
        advice.check_ties(y.name, findings.pooling.outlines(), [target])

    if options.plot is not None:
        from isobandit.cli._compare.picture import draw_pooled

        draw_pooled(options.plot, findings)
    if options.json:
        output.print_json(pooled_json(findings, rows))
    else:
        output.print_report(findings.report())


def _shared_arguments(rows: Observations, options: Options) -> dict[str, Any]:
    """Those that both comparisons take."""
    target = inputs.with_limits(options.target(), [rows.y])
    return {
        "tau": target.tau,
        "alpha": options.alpha,
        "maximize": not options.minimize,
        "target": target.kind,
        "reward_range": target.limits,
        "control": options.control,
        "counts": rows.y.counts,
        "clusters": rows.clusters,
    }


def _check_direction(x: Column, rows: Observations, options: Options) -> None:
    if x.counts is not None:
        return
    independent = advice.independent_rows(rows.clusters)
    arms = rows.arms[independent]
    xs = x.values[independent]
    ys = rows.y.values[independent]
    responses = []
    for name in sorted(set(arms.tolist())):
        is_mine = arms == name
        responses.append((f"{rows.y.name} of {name}", xs[is_mine], ys[is_mine]))
    advice.relay(advice.wrong_direction(x, responses, options.decreasing), x.unit)


def _check_sizes(comparison: Comparison) -> None:
    """Names the arms that are too small for any outcome to prove anything, for or against them."""
    target = comparison.objective.target
    if target.is_mean:
        return
    units = comparison.subject.units
    unit = units.removesuffix("s")
    needed = math.log(comparison.alpha / 2) / math.log(min(target.tau, 1 - target.tau))
    sizes = zip(comparison.objective.arms, map(len, comparison.rows), strict=True)
    few = [f"{arm!r} ({size} {plural(unit, size)})" for arm, size in sizes if size < needed]
    if few:
        output.warn(
            "too-few-rows",
            f"too few {units} for any claim about {joined(few[:_MOST_NAMED])}, and no arm can be "
            "certainly best while another is unknown; if that is a stray label, leave it out with "
            "--only ARM,ARM",
        )
