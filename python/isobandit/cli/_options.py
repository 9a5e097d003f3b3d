"""Options that several commands share, and the checks made before any work."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isobandit._atomic import require_writable
from isobandit._inputs import as_probability
from isobandit.cli._output import note

if TYPE_CHECKING:
    from isobandit.cli._tables import Table


def _probability(option: typer.CallbackParam, value: float | None) -> float | None:
    return None if value is None else as_probability(f"--{option.name}", value)


def _reading(metavar: str, text: str) -> object:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="Reading the table")


File = Annotated[
    str,
    typer.Argument(metavar="FILE", help="A CSV, TSV, Parquet or xlsx table; - is standard input."),
]
Context = Annotated[str, typer.Option(metavar="COL", help="The column of contexts.")]
Tau = Annotated[float, typer.Option(metavar="T", callback=_probability, help="The quantile.")]
Alpha = Annotated[
    float, typer.Option(metavar="A", callback=_probability, help="The chance of any error.")
]
Decreasing = Annotated[bool, typer.Option("--decreasing", help="Curves fall from left to right.")]
Minimize = Annotated[bool, typer.Option("--minimize", help="Lower rewards are better, as costs.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]
Plot = Annotated[Path | None, typer.Option(metavar="PNG", help="Draw a picture in this file.")]
Decimal = Annotated[str | None, _reading(".|,", "The decimal mark, if the file leaves it open.")]
Encoding = Annotated[str | None, _reading("NAME", "The text encoding, such as cp1251.")]
Sheet = Annotated[str | None, _reading("NAME", "The sheet of a workbook.")]


def load(
    file: str,
    numbers: Sequence[str],
    labels: Sequence[str],
    decimal: str | None,
    encoding: str | None,
    sheet: str | None,
) -> Table:
    from isobandit.cli._tables import read_table

    table = read_table(file, numbers, labels, decimal=decimal, encoding=encoding, sheet=sheet)
    for message in table.notes:
        note(f"note: {message}")
    return table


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
