"""`isobandit compare`."""

import math
from collections import Counter
from typing import Annotated

import typer

from isobandit import compare_arms
from isobandit._data.objective import MAX_ARMS
from isobandit._reporting.comparison import Findings
from isobandit._reporting.phrases import joined
from isobandit.cli import _advice as advice
from isobandit.cli import _findings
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
    timeout: options.Timeout = None,
    plot: options.Plot = None,
    json: options.Json = False,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """What did this experiment prove? Find which arm is better, where, and by how much.

    The arms must have been assigned at random, and the rows must be independent.
    """
    from isobandit.cli import _inputs as inputs

    target = options.target(tau, mean, limits)
    wanted = (
        None if only is None else options.checked_arms("--only", options.split_names(only), only)
    )
    options.check_outputs(file, plot)
    reader = inputs.open_table(
        file,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        timeout=timeout,
    )
    table = inputs.load(reader, [context], [reward], [arm])
    table = table if wanted is None else inputs.with_arms(table, arm, wanted, "--only")
    rows, blanks = (
        Counter(labels.tolist())
        for labels in (table.columns[arm], table.columns[arm][table.blanks(reward)])
    )
    inputs.check_blanks({name: blanks[name] for name in rows if name is not None}, rows, timeout)
    table = inputs.complete(table, [reward], reader)
    x, y, labels = inputs.column(table, context), inputs.column(table, reward), table.columns[arm]

    rows = Counter(labels.tolist())
    if not 2 <= len(rows) <= MAX_ARMS:
        raise ValueError(
            f"there must be at least 2 arms and at most {MAX_ARMS}, but {arm!r} names {len(rows):,}"
        )
    reward_range = inputs.mean_range(limits, [y]) if mean else None
    _check_sizes(rows, tau, alpha)
    masks = {name: labels == name for name in sorted(rows)}
    advice.check_direction(
        x, [(f"{reward} of {n}", x.values[m], y.values[m]) for n, m in masks.items()], decreasing
    )
    advice.check_ties(reward, [y.values[mask] for mask in masks.values()], [target])
    regions = compare_arms(
        x.values,
        labels,
        y.values,
        tau=tau,
        alpha=alpha,
        increasing=not decreasing,
        maximize=not minimize,
        target=target.kind,
        reward_range=reward_range,
    )
    findings = Findings(regions, x, y, masks, target, alpha, minimize, timeout)
    if plot is not None:
        _findings.draw(plot, regions, findings)
    if json:
        _findings.print_json(regions, findings)
    else:
        output.print_report(findings.report())


def _check_sizes(rows: Counter[str], tau: float, alpha: float) -> None:
    """With fewer rows, even the most lopsided outcome is too likely to count as proof."""
    level = alpha / (2 * len(rows) * (len(rows) - 1))
    needed = math.log(level) / math.log(max(tau, 1 - tau))
    if few := [
        f"{name!r} ({count} row{'s' * (count > 1)})"
        for name, count in rows.items()
        if count < needed
    ]:
        advice.warn(
            f"too few rows for any claim about {joined(few[:6])}, and no arm can be certainly best "
            "while another is unknown; if that is a stray label, leave it out with --only ARM,ARM"
        )
