"""`isobandit calibration`."""

from isobandit.cli._calibration.options import Options
from isobandit.cli._declaring import from_options


def _run(options: Options) -> None:
    from isobandit.cli._calibration.command import run

    run(options)


calibration = from_options(Options, _run)
