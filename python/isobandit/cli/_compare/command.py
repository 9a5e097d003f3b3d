"""`isobandit compare`."""

import math
from collections import Counter
from dataclasses import replace
from typing import Annotated

import typer

from isobandit import Regions, compare_arms
from isobandit._comparing.findings import Findings
from isobandit._data.objective import MAX_ARMS
from isobandit._reporting.phrases import Column, joined
from isobandit._reporting.units import Unit
from isobandit.cli import _advice as advice
from isobandit.cli import _options as options
from isobandit.cli import _output as output


def compare(
    file: options.File,
    context: options.Context,
    arm: Annotated[str, typer.Option(metavar="COL", help="The column of the arm each row got.")],
    reward: Annotated[str, typer.Option(metavar="COL", help="The column of rewards.")],
    minimize: options.Minimize = False,
    tau: options.Tau = 0.5,
    mean: options.Mean = False,
    limits: options.Range = None,
    alpha: options.Alpha = 0.05,
    decreasing: options.Decreasing = False,
    only: Annotated[
        str | None, typer.Option(metavar="ARM,ARM[,...]", help="Compare these arms alone.")
    ] = None,
    control: Annotated[
        str | None, typer.Option(metavar="ARM", help="Test the others against this arm alone.")
    ] = None,
    count: options.Count = None,
    trials: options.Trials = None,
    timeout: options.Timeout = None,
    plot: options.Plot = None,
    json: options.Json = False,
    where: options.Where = None,
    verbatim: options.Verbatim = False,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """What did this experiment prove? Find which arm is better, where, and by how much.

    The arms must have been assigned at random, and the rows must be independent.
    """
    from isobandit.cli import _inputs as inputs

    counting = options.count_columns(count, trials, timeout)
    if trials is not None:
        mean = True
        limits = limits or (0, 1)
    target = options.target(tau, mean, limits)
    wanted = (
        None if only is None else options.checked_arms("--only", options.split_names(only), only)
    )
    options.check_outputs(file, plot)
    reader = inputs.open_table(
        file,
        where=where,
        verbatim=verbatim,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        timeout=timeout,
    )
    table = inputs.load(reader, [context, *counting], [reward], [arm])
    table = table if wanted is None else inputs.with_arms(table, arm, wanted, "--only")
    rows, blanks = (
        Counter(labels.tolist())
        for labels in (table.columns[arm], table.columns[arm][table.blanks(reward)])
    )
    inputs.check_blanks({name: blanks[name] for name in rows if name is not None}, rows, timeout)
    table, counts = inputs.counted(inputs.complete(table, [reward], reader), reward, count, trials)
    x = inputs.column(table, context)
    y = inputs.column(table, reward)
    labels = table.columns[arm]

    names = sorted(set(labels.tolist()))
    if not 2 <= len(names) <= MAX_ARMS:
        raise ValueError(
            f"there must be at least 2 arms and at most {MAX_ARMS}, but {arm!r} names "
            f"{len(names):,}"
        )
    if control is not None:
        inputs.require_arms([control], names, arm, "--control")
    if counts is None:
        masks = {f"{reward} of {name}": labels == name for name in names}
        advice.check_direction(
            x, [(n, x.values[m], y.values[m]) for n, m in masks.items()], decreasing
        )
    regions = compare_arms(
        x.values,
        labels,
        y.values,
        tau=tau,
        alpha=alpha,
        increasing=not decreasing,
        maximize=not minimize,
        target=target.kind,
        reward_range=inputs.mean_range(limits, [y]) if mean else None,
        control=control,
        counts=counts,
        threads=-1,
    )
    findings = regions._findings(replace(x, counts=counts), reward, y.unit, timeout)
    advice.check_ties(reward, [mine.rewards for mine in findings.compared.rows], [target])
    _check_sizes(findings)
    if plot is not None:
        from isobandit.cli._compare.picture import draw_comparison

        draw_comparison(plot, findings)
    if json:
        _print_json(regions, findings)
    else:
        output.print_report(findings.report())


def _check_sizes(findings: Findings) -> None:
    """Names the arms that are too small for any outcome to prove anything, for or against them."""
    compared = findings.compared
    tau = compared.objective.target.tau
    arms = compared.objective.arms
    needed = math.log(compared.alpha / 2) / math.log(min(tau, 1 - tau))
    if few := [
        f"{name!r} ({len(mine)} row{'s' * (len(mine) > 1)})"
        for name, mine in zip(arms, compared.rows, strict=True)
        if len(mine) < needed and not compared.objective.target.is_mean
    ]:
        advice.warn(
            f"too few rows for any claim about {joined(few[:6])}, and no arm can be certainly best "
            "while another is unknown; if that is a stray label, leave it out with --only ARM,ARM"
        )


def _print_json(regions: Regions, findings: Findings) -> None:
    x = findings.x
    compared = regions._compared("JSON")
    names = compared.objective.arms
    target = compared.objective.target
    arms = {
        name: {"rows": len(mine)} | output.band_json(band, Column(x.name, mine.contexts, x.unit))
        for (name, band), mine in zip(regions.bands.items(), compared.rows, strict=True)
    }
    segments = [
        claim._asdict() | {"where": output.intervals_json(claim.where, x.unit)}
        for claim in regions.segments
    ]
    effects = [
        {"arm": names[a], "over": names[b]}
        | {key: Unit().json(v) for key, v in regions.effect(names[a], names[b])._asdict().items()}
        for a, b in (compared.pairs if compared.has_effects else [])
    ]
    report = {"rows": x.size, "tau": target.tau, "target": target.kind, "alpha": compared.alpha}
    claims = {"segments": segments, "effects": effects}
    output.print_json(report | {"arms": arms} | output.regions_json(regions, x.unit) | claims)
