"""The flags of `calibration`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from isobandit._data.target import MEAN, Target
from isobandit._support.inputs import as_probability
from isobandit.cli import _options as shared
from isobandit.cli._reading import Settings


@dataclass(frozen=True, kw_only=True)
class Options:
    """Is this forecast calibrated? Find the forecasts that are provably too high or too low."""

    file: shared.File
    forecast: Annotated[str, typer.Option(metavar="COL", help="The column of probabilities.")]
    outcome: Annotated[
        str, typer.Option(metavar="COL", help="The column that is 1 if it happened, and 0 if not.")
    ]
    tau: Annotated[
        float | None,
        typer.Option(metavar="T", help="The forecasts are of this quantile, not chances."),
    ] = None
    positive: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="Of two outcomes, the one whose chance is forecast."),
    ] = None
    alpha: shared.Alpha = 0.05
    cluster: shared.Cluster = None
    counting: shared.Counting
    plot: shared.Plot = None
    json: shared.Json = False
    reading: Settings

    @property
    def target(self) -> Target:
        """A chance is the mean of an outcome from 0 to 1."""
        return MEAN if self.tau is None else Target(tau=as_probability("--tau", self.tau))

    def check(self) -> None:
        """Refuses all that can be refused before the table is read."""
        self.counting.check(cluster=self.cluster and "--cluster")
        if not self.target.is_mean and self.counting.trials is not None:
            raise ValueError("give --tau or --trials, not both")
        if self.positive is not None and (self.tau is not None or self.counting.trials):
            raise ValueError("--positive takes no --tau or --trials, whose outcomes are numbers")
        shared.check_outputs(self.file, self.plot)
