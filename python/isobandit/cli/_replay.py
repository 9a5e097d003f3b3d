"""`isobandit replay`."""

import csv
from enum import Enum
from typing import Annotated, Any

import numpy as np
import typer

from isobandit import EpochElimination, IsotonicThompson
from isobandit._inputs import Floats
from isobandit.cli import _options as options
from isobandit.cli import _output as output
from isobandit.policies._objective import Objective


class PolicyName(str, Enum):
    thompson = "thompson"
    epochs = "epochs"


def replay(
    file: options.File,
    context: options.Context,
    arms: Annotated[
        str, typer.Option(metavar="COL,COL[,...]", help="The columns of each arm's rewards.")
    ],
    minimize: options.Minimize = False,
    policy: Annotated[PolicyName, typer.Option(help="The policy to run.")] = PolicyName.thompson,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="The policy's seed.")] = 0,
    tau: options.Tau = 0.5,
    decreasing: options.Decreasing = False,
    json: options.Json = False,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Run a policy down a table that has every arm's reward in each row.

    The policy sees only the reward of the arm that it chose. It is reported beside each fixed arm
    and a uniform draw.
    """
    from isobandit import experiments

    names = _split(arms)
    settings = Objective(names, tau, not decreasing, not minimize).settings()
    columns = options.load(file, [context, *names], [], decimal, encoding, sheet).columns
    xs, rewards = columns[context], {name: columns[name] for name in names}
    player = (
        IsotonicThompson(**settings, seed=seed)
        if policy is PolicyName.thompson
        else EpochElimination(xs.size, **settings, seed=seed)
    )
    result = experiments.replay(xs, rewards, player)

    played = {"name": policy.value, **_summary(result.reward, tau)}
    fixed = {
        name: {**_summary(column, tau), "chosen": float(np.mean(result.arm == name))}
        for name, column in rewards.items()
    }
    uniform = _summary(np.concatenate(list(rewards.values())), tau)
    if json:
        report = {"rows": xs.size, "tau": tau, "policy": played, "arms": fixed, "uniform": uniform}
        output.print_json(report | output.regions_json(player.regions()))
        return
    output.say(f"{xs.size:,} rows; {'lower' if minimize else 'higher'} is better.")
    output.print_table(
        ["", "median" if tau == 0.5 else f"{tau:g}-quantile", "mean", "chosen by the policy"],
        [
            [f"policy ({policy.value})", played["quantile"], played["mean"], ""],
            *(
                [f"always {n}", s["quantile"], s["mean"], f"{s['chosen']:.1%}"]
                for n, s in fixed.items()
            ),
            ["uniform draw", uniform["quantile"], uniform["mean"], ""],
        ],
    )
    output.print_regions(player.regions(), xs, context)


def _split(arms: str) -> list[str]:
    """Names that hold a comma are quoted, as in CSV."""
    try:
        names = [name.strip() for name in next(csv.reader([arms], skipinitialspace=True))]
    except csv.Error:
        names = []
    if len(names) < 2 or not all(names):
        raise ValueError(f"--arms needs two or more column names between commas, got {arms!r}")
    return names


def _summary(rewards: Floats, tau: float) -> dict[str, Any]:
    # Dividing first keeps a sum of huge rewards finite.
    return {
        "quantile": float(np.quantile(rewards, tau, method="inverted_cdf")),
        "mean": float(np.sum(rewards / rewards.size)),
    }
