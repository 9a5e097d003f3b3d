"""The flags of `band`, and what they ask of the library."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from isobandit._data.target import Target
from isobandit._isotonic.methods import BlockBand, Method, SignBand, method_for
from isobandit._isotonic.shapes import Curvature, shape_for
from isobandit._isotonic.shapes.surface import needs_one_covariate
from isobandit._support.inputs import as_bounds, as_finite, as_probability
from isobandit._support.wording import reworded
from isobandit.cli import _options as shared
from isobandit.cli._options import FLAGS, Pair
from isobandit.cli._reading import Settings

_NOT_CSV = {".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather", ".arrow", ".json", ".jsonl"}
_NOT_CSV |= {".gz", ".zip", ".png", ".svg", ".pdf", ".html", ".npy", ".npz"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """Where is the curve? Fit a monotone quantile or mean, with a confidence band.

    Writes CSV with the columns x, fit, lower and upper, one row for each distinct x. With several
    quantiles, tau comes first. With --target or --json, the CSV needs --out.
    """

    file: shared.File
    x: Annotated[
        str, typer.Option("--x", metavar="COL[,COL]", help="The covariate, or two or three.")
    ]
    y: Annotated[str, typer.Option("--y", metavar="COL", help="The column of the response.")]
    tau: Annotated[
        str, typer.Option(metavar="T[,T...]", help="The quantiles. Each band has its own level.")
    ] = "0.5"
    mean: shared.Mean = False
    limits: shared.Range = None
    alpha: shared.Alpha = 0.05
    decreasing: shared.Decreasing = False
    timeout: shared.Timeout = None
    convex: Annotated[bool, typer.Option("--convex", help="The curve bends only upwards.")] = False
    concave: Annotated[bool, typer.Option("--concave", help="It bends only downwards.")] = False
    any_direction: Annotated[
        bool, typer.Option("--any-direction", help="With one of those: it may both fall and rise.")
    ] = False
    smooth: Annotated[bool, typer.Option("--smooth", help="Fit lines, not steps.")] = False
    level: Annotated[
        float | None,
        typer.Option(
            "--target", metavar="VALUE", help="Say where the curve is under and over this."
        ),
    ] = None
    cluster: shared.Cluster = None
    runs: Annotated[
        str | None,
        typer.Option(metavar="COL", help="The runs of a load test: find the typical run's curve."),
    ] = None
    counting: shared.Counting
    bounds: Annotated[Pair, typer.Option(metavar="LO HI", help="Known limits of the curve.")] = None
    plot: shared.Plot = None
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write here, not to standard output.")
    ] = None
    json: shared.Json = False
    gamma: Annotated[
        Pair, typer.Option(metavar="G1 G2", help="Use the paper's band, with no guarantee.")
    ] = None
    growth: Annotated[
        Pair, typer.Option(metavar="C L", help="Use the paper's band, under Assumption A.")
    ] = None
    reading: Settings

    @property
    def targets(self) -> list[Target]:
        trials = self.counting.trials
        return [shared.target(tau, self.mean, self.limits, trials) for tau in _quantiles(self.tau)]

    @property
    def curvature(self) -> Curvature:
        if self.convex:
            return "convex"
        return "concave" if self.concave else None

    @property
    def increasing(self) -> bool | None:
        return None if self.any_direction else not self.decreasing

    @property
    def csv_path(self) -> Path | None:
        """None for standard output."""
        return None if self.out == Path("-") else self.out

    @property
    def label(self) -> str | None:
        """The column that names clusters or runs."""
        return self.cluster or self.runs

    def method(self, target: Target) -> Method:
        if self.gamma:
            return BlockBand(*self.gamma)
        return BlockBand.from_growth(*self.growth) if self.growth else method_for(target)

    def check(self) -> None:
        """Refuses all that can be refused before the table is read."""
        if self.cluster and self.runs:
            raise ValueError("give --cluster or --runs, not both")
        self.counting.check(self.timeout, self._label_flag)
        self._check_the_papers_band(self.targets[0])
        if self.convex and self.concave:
            raise ValueError("give --convex or --concave, not both")
        if self.any_direction and (self.decreasing or not self.curvature):
            raise ValueError(
                "--any-direction needs --convex or --concave, and takes no --decreasing"
            )
        as_bounds(self.bounds)
        if self.level is not None:
            as_finite("--target", self.level)
        shared.check_outputs(self.file, self.plot, self.csv_path)
        if self.csv_path is not None and self.csv_path.suffix.lower() in _NOT_CSV:
            raise ValueError(
                f"--out writes CSV, not {self.csv_path.suffix}; "
                "give the file a name that ends in .csv"
            )

    def check_covariates(self, width: int) -> None:
        """Refuses the rest, once the header has shown how many columns --x names."""
        try:
            shape = shape_for(width, self.increasing, self.bounds, self.curvature, self.smooth)
            shape.require_level(
                SignBand(), is_censored=self.timeout is not None, is_clustered=bool(self.cluster)
            )
        except ValueError as error:
            flags = FLAGS | {"curvature": f"--{self.curvature}"}
            raise ValueError(reworded(error, flags)) from None
        if width == 1:
            return
        if self.level is not None:
            raise needs_one_covariate("--target", width)
        if self._papers_flag:
            raise needs_one_covariate(self._papers_flag, width)
        if self.plot is not None and (width > 2 or len(self.targets) > 1):
            raise ValueError("--plot draws one covariate, or two with one quantile")

    @property
    def _label_flag(self) -> str | None:
        if self.cluster:
            return "--cluster"
        return "--runs" if self.runs else None

    @property
    def _papers_flag(self) -> str | None:
        if self.gamma:
            return "--gamma"
        return "--growth" if self.growth else None

    def _check_the_papers_band(self, target: Target) -> None:
        if not self._papers_flag:
            return
        if self.gamma and self.growth:
            raise ValueError("give --gamma or --growth, not both")
        if target.is_mean or self.timeout is not None:
            raise ValueError(
                "the paper's band, of --gamma or --growth, takes no --mean or --timeout"
            )
        if self.curvature:
            raise ValueError(
                f"the paper's band, of {self._papers_flag}, takes no --convex or --concave"
            )
        if self._label_flag:
            raise ValueError(
                f"the paper's band, of {self._papers_flag}, takes no {self._label_flag}"
            )
        self.method(target)  # It refuses bad constants.


def _quantiles(text: str) -> list[float]:
    try:
        taus = [float(word) for word in text.split(",")]
    except ValueError:
        raise ValueError(
            f"--tau takes numbers between commas, such as 0.1,0.5,0.9, got {text!r}"
        ) from None
    return sorted({as_probability("--tau", tau) for tau in taus})
