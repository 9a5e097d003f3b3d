"""`isobandit replay`."""

from enum import Enum
from typing import Annotated, Any

import typer

from isobandit import EpochElimination, IsotonicThompson, Policy, RangeBand, SignBand
from isobandit._random import private_generator
from isobandit.cli import _advice as advice
from isobandit.cli import _options as options
from isobandit.cli._run import Run


class PolicyName(str, Enum):
    thompson = "thompson"
    epochs = "epochs"


def _for_runs(text: str) -> object:
    return typer.Option(
        metavar="COL", help=text, rich_help_panel="A table with one row for each run"
    )


def replay(
    file: options.File,
    context: options.Context,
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
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Which option for this job? Run a policy down a table that has every arm's reward.

    The policy sees only the reward of the arm that it chose. The report gives the rule that it
    learnt, and sets it beside each fixed arm. For the least total cost, use --minimize --mean.
    """
    from isobandit.cli import _inputs as inputs

    target = options.target(tau, mean, limits)
    names = [] if arms is None else options.names_in("--arms", arms)
    options.check_outputs(file, plot)
    settings = {
        "decimal": decimal,
        "dates": dates,
        "encoding": encoding,
        "sheet": sheet,
        "timeout": timeout,
    }
    if arm is not None and reward is not None:
        labels = [arm] if instance is None else [arm, instance]
        table = inputs.load(file, [context, reward], labels, **settings)
        table = inputs.with_arms(table, arm, names, "--arms") if names else table
        table, names = inputs.widened(table, context, arm, reward, instance)
    elif names and arm is reward is instance is None:
        table = inputs.load(file, [context, *names], [], **settings)
    else:
        raise ValueError(
            "give --arms COL,COL if each arm has a column, "
            "or --arm COL and --reward COL if each run has a row"
        )
    inputs.check_blanks(
        {name: int(table.blanks(name).sum()) for name in names}, dict.fromkeys(names, 1), timeout
    )
    table = inputs.complete(table, names, timeout, file)
    if shuffle:
        table = table.only(
            private_generator(seed, "shuffle").permutation(table.columns[context].size)
        )
    x, rewards = inputs.column(table, context), [inputs.column(table, name) for name in names]
    reward_range = (
        inputs.mean_range(limits, rewards, is_needed=policy is PolicyName.epochs) if mean else None
    )
    advice.check_order(x)
    advice.check_direction(x, [(each.name, x.values, each.values) for each in rewards], decreasing)
    advice.check_ties(" and ".join(names[:3]), [each.values for each in rewards], [target])

    shared: dict[str, Any] = {
        "arms": names,
        "tau": tau,
        "increasing": not decreasing,
        "maximize": not minimize,
        "seed": seed,
    }
    player: Policy
    if policy is PolicyName.epochs:
        method = RangeBand(*reward_range) if reward_range else SignBand()
        player = EpochElimination(x.values.size, method=method, **shared)
    else:
        player = IsotonicThompson(target=target.kind, reward_range=reward_range, **shared)
    run = Run.of(player, policy.value, x, rewards, target, minimize)
    if plot is not None:
        run.draw(plot, increasing=not decreasing)
    if json:
        run.print_json()
    else:
        run.print_report()
