"""The reader's flags, which every command with a table has."""

import math
from dataclasses import dataclass
from typing import Annotated

import typer


def _flag(*names: str, metavar: str | None = None, text: str) -> object:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel="Reading the table")


@dataclass(frozen=True)
class Settings:
    """What the user has said about the file."""

    where: Annotated[
        list[str] | None,
        _flag(
            metavar="COL=VALUE",
            text="Keep these rows. It takes !=, <, <=, > and >= too, may repeat, and may hold a *.",
        ),
    ] = None
    no_header: Annotated[
        bool, _flag("--no-header", text="The first row is data. The columns are named 1, 2, 3...")
    ] = False
    verbatim: Annotated[
        bool,
        _flag(
            "--verbatim",
            text="Keep every row under the header, and read only an empty cell as missing.",
        ),
    ] = False
    decimal: Annotated[
        str | None, _flag(metavar=".|,", text="The decimal mark, if the file leaves it open.")
    ] = None
    dates: Annotated[
        str | None,
        _flag(metavar="dmy|mdy", text="Whether 03/04/2024 has the day or the month first."),
    ] = None
    encoding: Annotated[
        str | None, _flag(metavar="NAME", text="The text encoding, such as cp1251.")
    ] = None
    sheet: Annotated[str | None, _flag(metavar="NAME", text="The sheet of a workbook.")] = None
    # The commands that have these flags declare them themselves.
    timeout: float | None = None
    takes_timeout: bool = True  # So that advice names no flag which the command lacks.
    event: str | None = None  # The column that says whether something happened,
    positive: str | None = None  # and its value if it did.

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be '.' or ',', got {self.decimal!r}")
        if self.dates not in (None, "dmy", "mdy"):
            raise ValueError(f"--dates must be dmy or mdy, got {self.dates!r}")
        if self.timeout is not None and not math.isfinite(self.timeout):
            raise ValueError(f"--timeout must be finite, got {self.timeout}")
