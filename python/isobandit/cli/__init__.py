"""The `isobandit` command. Commands import what they need when run, so that --help is quick."""

from __future__ import annotations

import atexit
import gc
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from isobandit import DataWarning, __version__
from isobandit._support.warnings import code_and_text
from isobandit._support.wording import reworded
from isobandit.cli import _band, _calibration, _compare, _demo, _experiment, _replay
from isobandit.cli._options import FLAGS
from isobandit.cli._output import forget_warnings, note, warn

__all__ = ["main"]


def _bare_flags(parameters: list[Any]) -> list[Any]:
    """Typer would show a flag's type, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_flags(super().get_params(ctx))


_app = typer.Typer(
    cls=_Group, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode="markdown"
)
_COMMANDS: dict[str, Callable[..., None]] = {
    "replay": _replay.replay,
    "compare": _compare.compare,
    "calibration": _calibration.calibration,
    "band": _band.band,
    "demo": _demo.demo,
    "experiment": _experiment.experiment,
}
for _name, _command in _COMMANDS.items():
    _app.command(_name, cls=_Command)(_command)

# Typer takes this class from Click or from its own copy, and exports only a subclass.
_UsageError: type[Exception] = next(
    kind for kind in typer.BadParameter.__mro__ if kind.__name__ == "UsageError"
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"isobandit {__version__}")
        raise typer.Exit


@_app.callback()
def _before_any_command(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Monotone curves with confidence bands, and contextual bandits built on them."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command and returns its exit status: 2 for bad input, with one line that says why."""
    words = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if arguments is None:
        # Python would search all our libraries' objects for cycles, only to end the process.
        atexit.register(gc.freeze)
    forget_warnings()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = lambda message, *_, **__: warn(*code_and_text(message))
            status = _app(words, prog_name="isobandit", standalone_mode=False)
        sys.stdout.flush()
        return int(status or 0)
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does. This keeps the flush at exit from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except _UsageError as error:
        cause = f"{error.format_message()} See --help."  # type: ignore[attr-defined]
    except OSError as error:
        cause = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except MemoryError:
        cause = "there is not enough memory for this input"
    except (ValueError, RuntimeError) as error:  # The second is a fit that failed its check.
        cause = reworded(error, FLAGS)
    note(f"error: {cause}")
    return 2
