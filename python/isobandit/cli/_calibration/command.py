"""`isobandit calibration`."""

from dataclasses import replace
from typing import Annotated

import typer

from isobandit import check_calibration
from isobandit._calibration.words import calibration_report
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit._support.inputs import as_probability
from isobandit.cli import _options as options
from isobandit.cli import _output as output


def calibration(
    file: options.File,
    forecast: Annotated[str, typer.Option(metavar="COL", help="The column of probabilities.")],
    outcome: Annotated[
        str, typer.Option(metavar="COL", help="The column that is 1 if it happened, and 0 if not.")
    ],
    tau: Annotated[
        float | None,
        typer.Option(metavar="T", help="The forecasts are of this quantile, not chances."),
    ] = None,
    alpha: options.Alpha = 0.05,
    count: options.Count = None,
    trials: options.Trials = None,
    plot: options.Plot = None,
    json: options.Json = False,
    where: options.Where = None,
    verbatim: options.Verbatim = False,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Is this forecast calibrated? Find the forecasts that are provably too high or too low."""
    from isobandit.cli import _inputs as inputs

    tau = None if tau is None else as_probability("--tau", tau)
    counting = options.count_columns(count, trials)
    if tau is not None and trials is not None:
        raise ValueError("give --tau or --trials, not both")
    options.check_outputs(file, plot)
    reader = inputs.open_table(
        file, where=where, verbatim=verbatim, decimal=decimal, encoding=encoding, sheet=sheet
    )
    if tau is None:
        table = inputs.load(reader, [forecast, *counting], [outcome])
    else:  # A quantile and its outcome must be brought to one unit.
        table = inputs.load(reader, counting, [forecast, outcome])
    table, counts = inputs.counted(
        inputs.complete(table, [outcome], reader), outcome, count, trials
    )
    x = replace(inputs.column(table, forecast), counts=counts)
    y = inputs.column(table, outcome)
    if tau is None:
        y = _as_shares(y)
        x = _as_shares(_marked_if_per_cent(x) if not verbatim else x)
    result = check_calibration(x.values, y.values, alpha=alpha, tau=tau, counts=counts)
    result = replace(result, _names=(forecast, outcome))
    if plot is not None:
        from isobandit.cli._pictures import draw_calibration

        draw_calibration(plot, result)
    if json:
        report = {
            "rows": x.size,
            "alpha": alpha,
            "tau": tau,
            "not_monotone": bool(result.band.crossing),
        }
        wrong = {"too_high": result.too_high, "too_low": result.too_low}
        sets = {name: output.intervals_json(where, x.unit) for name, where in wrong.items()}
        scores = {name: Unit().json(value) for name, value in result._scores().items()}
        output.print_json(report | sets | scores | {"band": output.band_json(result.band, x)})
    else:
        output.print_report(calibration_report(result, x, outcome, alpha))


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
