"""`isobandit band`."""

from isobandit.cli._band.options import Options
from isobandit.cli._declaring import from_options


def _run(options: Options) -> None:
    from isobandit.cli._band.command import run

    run(options)


band = from_options(Options, _run)
