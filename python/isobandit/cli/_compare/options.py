"""The flags of `compare`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from isobandit._data.target import Target
from isobandit.cli import _options as shared
from isobandit.cli._reading import Settings


@dataclass(frozen=True, kw_only=True)
class Options:
    """What did this experiment prove? Find which arm is better, where, and by how much.

    The arms must have been assigned at random, and the rows, or else the clusters, must be
    independent. With no --context, each arm's rows are pooled.
    """

    file: shared.File
    context: Annotated[
        str | None,
        typer.Option(metavar="COL", help="The column of a number that is known beforehand."),
    ] = None
    arm: Annotated[str, typer.Option(metavar="COL", help="The column of the arm each row got.")]
    reward: Annotated[str, typer.Option(metavar="COL", help="The column of rewards.")]
    minimize: shared.Minimize = False
    tau: shared.Tau = 0.5
    mean: shared.Mean = False
    limits: shared.Range = None
    alpha: shared.Alpha = 0.05
    decreasing: shared.Decreasing = False
    only: Annotated[
        str | None, typer.Option(metavar="ARM,ARM[,...]", help="Compare these arms alone.")
    ] = None
    control: Annotated[
        str | None, typer.Option(metavar="ARM", help="Test the others against this arm alone.")
    ] = None
    cluster: shared.Cluster = None
    counting: shared.Counting
    timeout: shared.Timeout = None
    plot: shared.Plot = None
    json: shared.Json = False
    reading: Settings

    def target(self) -> Target:
        return shared.target(self.tau, self.mean, self.limits, self.counting.trials)

    def wanted_arms(self) -> list[str] | None:
        if self.only is None:
            return None
        return shared.checked_arms("--only", shared.split_names(self.only), self.only)

    def check(self) -> None:
        """Refuses all that can be refused before the table is read."""
        self.counting.check(self.timeout, self.cluster and "--cluster")
        if self.decreasing and self.context is None:
            raise ValueError("--decreasing needs --context; if lower is better, give --minimize")
        self.target()
        self.wanted_arms()
        shared.check_outputs(self.file, self.plot)
