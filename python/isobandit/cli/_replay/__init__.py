"""`isobandit replay`."""

from isobandit.cli._declaring import from_options
from isobandit.cli._replay.options import Options


def _run(options: Options) -> None:
    from isobandit.cli._replay.command import run

    run(options)


replay = from_options(Options, _run)
