"""The flags of `replay`."""

from dataclasses import dataclass
from enum import Enum
from typing import Annotated

import typer

from isobandit._data.target import Target
from isobandit.cli import _options as shared
from isobandit.cli._reading import Settings


class PolicyName(str, Enum):
    thompson = "thompson"
    epochs = "epochs"


class Language(str, Enum):
    cpp = "cpp"
    python = "python"


def _for_runs(text: str) -> object:
    return typer.Option(
        metavar="COL", help=text, rich_help_panel="A table with one row for each run"
    )


@dataclass(frozen=True, kw_only=True)
class Options:
    """Which option for this job? Find a rule in a table that has every arm's reward.

    The rule is fitted to the whole table, and judged on rows that it did not see. Then a policy
    goes down the table, seeing only the reward of the arm that it chose, to show what learning
    online would have cost. For the least total cost, use --minimize --mean.
    """

    file: shared.File
    context: Annotated[
        str,
        typer.Option(
            metavar="COL[,COL...]",
            help="The columns that are known beforehand: numbers, or text for categories. "
            "Here and in --arms, 'f_*' is a pattern.",
        ),
    ]
    arms: Annotated[
        str | None,
        typer.Option(
            metavar="COL,COL[,...]",
            help="The columns of each arm's rewards; with --arm, the arms to keep.",
        ),
    ] = None
    arm: Annotated[str | None, _for_runs("The column of the arm that was run.")] = None
    reward: Annotated[str | None, _for_runs("The column of rewards.")] = None
    instance: Annotated[
        str | None,
        typer.Option(
            metavar="COL", help="The column that names the job. Its repeats are left out together."
        ),
    ] = None
    minimize: shared.Minimize = False
    tau: shared.Tau = 0.5
    mean: shared.Mean = False
    limits: shared.Range = None
    decreasing: shared.Decreasing = False
    shuffle: Annotated[bool, typer.Option("--shuffle", help="Take the rows in random order.")] = (
        False
    )
    timeout: shared.Timeout = None
    policy: Annotated[PolicyName, typer.Option(help="The policy to run.")] = PolicyName.thompson
    seed: Annotated[
        int, typer.Option(metavar="N", min=0, help="The seed of the policy and of --shuffle.")
    ] = 0
    code: Annotated[
        Language | None, typer.Option(help="Print the rule as a function, and nothing else.")
    ] = None
    plot: shared.Plot = None
    json: shared.Json = False
    reading: Settings

    def target(self) -> Target:
        return shared.target(self.tau, self.mean, self.limits)

    def check(self) -> None:
        """Refuses all that can be refused before the table is read."""
        self.target()
        has_runs = self.arm and self.reward
        has_columns = self.arms and self.arm is None and self.reward is None
        if not has_runs and not has_columns:
            raise ValueError(
                "give --arms COL,COL if each arm has a column, "
                "or --arm COL and --reward COL if each run has a row"
            )
        if self.code is not None and self.json:
            raise ValueError("--code and --json both take standard output, so give only one")
        shared.check_outputs(self.file, self.plot)
