"""`isobandit compare`."""

from isobandit.cli._compare.options import Options
from isobandit.cli._declaring import from_options


def _run(options: Options) -> None:
    from isobandit.cli._compare.command import run

    run(options)


compare = from_options(Options, _run)
