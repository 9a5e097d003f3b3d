"""`isobandit experiment`."""

from enum import Enum
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from isobandit.cli._options import prepare_folder
from isobandit.cli._output import say


class Experiment(str, Enum):
    figures = "figures"
    coverage = "coverage"
    rates = "rates"
    regret = "regret"


def experiment(
    name: Annotated[Experiment, typer.Argument(help="The experiment to run.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for PNG and CSV.")] = Path(
        "isobandit-results"
    ),
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Workers. By default 2, or 1 with --quick."),
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Small sizes, in seconds.")] = False,
) -> None:
    """Reproduce the paper's figures, or measure its theorems.

    - figures: the five figures of its section 5
    - coverage: coverage and width of the paper's bands and SignBand
    - rates: band width and the fit's pieces against n
    - regret: the three rates of regret, to ten million rounds, and Unc by epoch
    """
    prepare_folder(out)
    from isobandit.experiments._reports.common import Settings

    # Each worker of a full run needs up to 1 GB, so more are taken only on request.
    settings = Settings(out, jobs or (1 if quick else 2), quick)
    import_module(f"isobandit.experiments._reports.{name.value}").run(settings)
    for path in settings.written:
        say(str(path))
