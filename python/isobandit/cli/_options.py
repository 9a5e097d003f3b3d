"""Options that several commands share, and the checks made before any work."""

import csv
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from isobandit._data.target import Target
from isobandit._support.atomic import require_writable
from isobandit._support.inputs import as_probability, as_range

# The flag that stands for each of the library's arguments, in its errors and warnings.
FLAGS = {
    "censored": "--timeout",
    "clusters": "--cluster",
    "compare_arms": "--context",
    "has": "names",  # An array has columns, and a flag names them.
    "mean": "--mean",
    "range_usage": "--range LO HI",
    "reward_range": "--range",
    "runs": "--runs",
    "smooth": "--smooth",
    "x": "--x",
}

Pair = tuple[float, float] | None


def _probability(option: typer.CallbackParam, value: float | None) -> float | None:
    return None if value is None else as_probability(f"--{option.name}", value)


File = Annotated[
    str,
    typer.Argument(
        metavar="FILE", help="A CSV, TSV, JSON, Parquet or xlsx table; - is standard input."
    ),
]
Tau = Annotated[float, typer.Option(metavar="T", callback=_probability, help="The quantile.")]
Alpha = Annotated[
    float, typer.Option(metavar="A", callback=_probability, help="The chance of any error.")
]
Mean = Annotated[
    bool, typer.Option("--mean", help="Use the mean, not a quantile: for clicks and totals.")
]
Range = Annotated[
    Pair,
    typer.Option(
        "--range",
        metavar="LO HI",
        help="With --mean: the limits of every possible value. 0/1 needs none.",
    ),
]
Timeout = Annotated[
    float | None,
    typer.Option(metavar="VALUE", help="Count blanks, and cells such as 'timeout', as VALUE."),
]
Cluster = Annotated[
    str | None,
    typer.Option(
        metavar="COL", help="Rows that share a label here, as a user's do, may be related."
    ),
]
Decreasing = Annotated[bool, typer.Option("--decreasing", help="Curves fall from left to right.")]
Minimize = Annotated[bool, typer.Option("--minimize", help="Lower rewards are better, as costs.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a report.")]
Plot = Annotated[Path | None, typer.Option(metavar="PNG", help="Draw a picture in this file.")]


@dataclass(frozen=True)
class Counting:
    """The flags for a table whose rows stand for several."""

    count: Annotated[
        str | None, typer.Option(metavar="COL", help="Each row stands for this many equal ones.")
    ] = None
    trials: Annotated[
        str | None,
        typer.Option(
            metavar="COL", help="The outcome is the count or rate of successes in this many."
        ),
    ] = None

    @property
    def columns(self) -> list[str]:
        return [name for name in (self.count, self.trials) if name is not None]

    def check(self, timeout: float | None = None, cluster: str | None = None) -> None:
        """`cluster` is the flag that names clusters or runs, if one was given."""
        if cluster is not None and self.columns:
            raise ValueError(
                f"{cluster} takes no --count or --trials, which stand for independent rows"
            )
        if self.trials is not None and (self.count is not None or timeout is not None):
            raise ValueError("--trials takes no --count or --timeout")


def target(tau: float, mean: bool, limits: Pair, trials: str | None = None) -> Target:
    """From the flags of these names. --trials implies the mean of outcomes from 0 to 1."""
    if trials is not None:
        mean = True
        limits = limits or (0, 1)
    if mean and tau != 0.5:
        raise ValueError("give --mean or --tau, not both")
    if limits is not None:
        if not mean:
            raise ValueError("--range goes with --mean")
        as_range("--range", limits)
    return Target(mean, tau, limits)


def split_names(text: str) -> list[str]:
    """Names that hold a comma are quoted, as in CSV."""
    try:
        return [name.strip() for name in next(csv.reader([text], skipinitialspace=True), [])]
    except csv.Error:
        return []


def checked_arms(flag: str, names: list[str], text: str) -> list[str]:
    if len(names) < 2 or not all(names):
        raise ValueError(f"{flag} needs two or more names between commas, got {text!r}")
    if len(set(names)) < len(names):
        raise ValueError(f"{flag} must name distinct arms, got {text!r}")
    return names


def check_outputs(source: str, plot: Path | None, out: Path | None = None) -> None:
    taken = {Path(source).resolve(): "the input"}
    for option, path in [("--out", out), ("--plot", plot)]:
        if path is not None:
            if path.resolve() in taken:
                raise ValueError(f"{option} {path} would overwrite {taken[path.resolve()]}")
            require_writable(path)
            taken[path.resolve()] = f"the file of {option}"
    if plot is not None:
        from isobandit._plots import picture_format

        picture_format(plot)


def prepare_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        require_writable(folder / ".probe")
    except (OSError, ValueError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).rpartition(": ")[2]
        raise ValueError(f"cannot write to the folder {folder}: {cause}") from None
