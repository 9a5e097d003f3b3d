"""`isobandit replay`."""

from dataclasses import replace
from enum import Enum
from typing import Annotated, Any

import typer

from isobandit import EpochElimination, FeaturePolicy, IsotonicThompson, Policy
from isobandit._isotonic.methods import method_for
from isobandit._support.seeds import private_generator
from isobandit.cli import _advice as advice
from isobandit.cli import _options as options
from isobandit.cli import _output as output
from isobandit.cli._replay.run import Run


class PolicyName(str, Enum):
    thompson = "thompson"
    epochs = "epochs"


def _for_runs(text: str) -> object:
    return typer.Option(
        metavar="COL", help=text, rich_help_panel="A table with one row for each run"
    )


def replay(
    file: options.File,
    context: Annotated[
        str,
        typer.Option(
            metavar="COL[,COL...]",
            help="The columns that are known beforehand. Here and in --arms, 'f_*' is a pattern.",
        ),
    ],
    arms: Annotated[
        str | None,
        typer.Option(
            metavar="COL,COL[,...]",
            help="The columns of each arm's rewards; with --arm, the arms to keep.",
        ),
    ] = None,
    arm: Annotated[str | None, _for_runs("The column of the arm that was run.")] = None,
    reward: Annotated[str | None, _for_runs("The column of rewards.")] = None,
    instance: Annotated[str | None, _for_runs("The column that names the job.")] = None,
    minimize: options.Minimize = False,
    tau: options.Tau = 0.5,
    mean: options.Mean = False,
    limits: options.Range = None,
    decreasing: options.Decreasing = False,
    shuffle: Annotated[
        bool, typer.Option("--shuffle", help="Take the rows in random order.")
    ] = False,
    timeout: options.Timeout = None,
    policy: Annotated[PolicyName, typer.Option(help="The policy to run.")] = PolicyName.thompson,
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The seed of the policy and of --shuffle.")
    ] = 0,
    plot: options.Plot = None,
    json: options.Json = False,
    where: options.Where = None,
    verbatim: options.Verbatim = False,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Which option for this job? Find a rule in a table that has every arm's reward.

    The rule is fitted to the whole table, and judged on rows that it did not see. Then a policy
    goes down the table, seeing only the reward of the arm that it chose, to show what learning
    online would have cost. For the least total cost, use --minimize --mean.
    """
    from isobandit.cli import _inputs as inputs
    from isobandit.cli._replay.jobs import load_jobs

    target = options.target(tau, mean, limits)
    if not ((arm and reward) or (arms and arm is reward is instance is None)):
        raise ValueError(
            "give --arms COL,COL if each arm has a column, "
            "or --arm COL and --reward COL if each run has a row"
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
    table, features, names = load_jobs(reader, context, arms, arm, reward, instance)
    if shuffle:
        table = table.only(private_generator(seed, "shuffle").permutation(table.size))
    contexts, rewards = (
        [inputs.column(table, name) for name in each] for each in (features, names)
    )
    if mean:
        limits = inputs.mean_range(limits, rewards, is_needed=policy is PolicyName.epochs)
        target = replace(target, limits=limits)
    advice.check_ties(" and ".join(names[:3]), [each.values for each in rewards], [target])

    settings: dict[str, Any] = {"arms": names, "tau": tau, "maximize": not minimize, "seed": seed}
    player: Policy | FeaturePolicy
    if len(contexts) > 1:
        if decreasing or policy is PolicyName.epochs:
            raise ValueError("--decreasing and --policy epochs need one context, not several")
        player = FeaturePolicy(target=target.kind, **settings)
    else:
        x = contexts[0]
        advice.check_order(x)
        advice.check_direction(x, [(y.name, x.values, y.values) for y in rewards], decreasing)
        settings["increasing"] = not decreasing
        if policy is PolicyName.epochs:
            player = EpochElimination(table.size, method=method_for(target), **settings)
        else:
            player = IsotonicThompson(target=target.kind, reward_range=target.limits, **settings)
    run = Run(player, contexts, rewards, target, minimize=minimize, increasing=not decreasing)
    if plot is not None:
        run.draw(plot)
    if json:
        run.print_json()
    else:
        output.print_report(run.report())
