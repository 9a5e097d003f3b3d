"""`calibration` reads its table, calls the library, and prints."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from isobandit import Calibration, check_calibration
from isobandit._calibration.words import calibration_report
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit.cli import _inputs as inputs
from isobandit.cli import _output as output
from isobandit.cli._calibration.options import Options


def run(options: Options) -> None:
    options.check()
    x, y = _read(options)
    result = check_calibration(
        x.values, y.values, alpha=options.alpha, tau=options.tau, counts=x.counts
    )
    result = replace(result, _names=(x.name, y.name))
    if options.plot is not None:
        from isobandit.cli._calibration.picture import draw_calibration

        draw_calibration(options.plot, result)
    if options.json:
        output.print_json(_json(result, x, options.alpha))
    else:
        output.print_report(calibration_report(result, x, y.name, options.alpha))


def _read(options: Options) -> tuple[Column, Column]:
    """The forecasts, with their counts, and the outcomes."""
    reader = inputs.open_table(options.file, options.reading)
    counting = options.counting.columns
    are_chances = options.target.is_mean
    if are_chances:
        table = inputs.load(reader, [options.forecast, *counting], [options.outcome])
    else:  # A quantile and its outcome must be brought to one unit.
        table = inputs.load(reader, counting, [options.forecast, options.outcome])
    table = inputs.complete(table, [options.outcome], reader)
    table, counts = inputs.counted(table, options.outcome, options.counting)
    x = inputs.column(table, options.forecast, counts)
    y = inputs.column(table, options.outcome)
    if are_chances:
        y = _as_shares(y)
        x = _as_shares(x if options.reading.verbatim else _marked_if_per_cent(x))
    return x, y


def _json(result: Calibration, x: Column, alpha: float) -> dict[str, Any]:
    return {
        "rows": x.size,
        "alpha": alpha,
        "tau": result.band.tau,
        "not_monotone": bool(result.band.crossing),
        "too_high": output.intervals_json(result.too_high, x.unit),
        "too_low": output.intervals_json(result.too_low, x.unit),
        **{name: Unit().json(value) for name, value in result._scores().items()},
        "band": output.band_json(result.band, x),
    }


def _marked_if_per_cent(column: Column) -> Column:
    """One stray 1.2 among shares is a mistake, so most of the values must be over 1."""
    values = column.values[column.values != 0]
    if column.unit.symbol or 2 * (values > 1).sum() <= values.size or values.max() > 100:
        return column
    output.note(f"note: {column.name} was read as per cent; --verbatim would not")
    return replace(column, unit=Unit("%"))


def _as_shares(column: Column) -> Column:
    if column.unit.symbol == "%":
        column = replace(column, values=column.values / 100, unit=Unit())
    values = column.values
    if column.unit.is_time or values.min() < 0 or values.max() > 1:
        held = "dates" if column.unit.is_time else f"{values[(values < 0) | (values > 1)][0]:.15g}"
        raise ValueError(
            f"{column.name} must be from 0 to 1, or carry a % sign in each cell, "
            f"but it holds {held}; for forecasts of a quantile, give --tau"
        )
    return column
