"""`isobandit demo`."""

from pathlib import Path
from typing import Annotated

import typer

from isobandit.cli._options import prepare_folder

_FOLDER = Path("isobandit-demo")


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the picture.")] = _FOLDER,
) -> None:
    """Watch the paper's policy and the default one learn which of two arms is better where."""
    from isobandit.cli._demo.story import tell

    prepare_folder(out)
    tell(out / "demo.png")
