"""`isobandit calibration`."""

from dataclasses import replace
from typing import Annotated

import typer

from isobandit import check_calibration
from isobandit._reporting.calibration import calibration_report
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import Unit
from isobandit.cli import _options as options
from isobandit.cli import _output as output


def calibration(
    file: options.File,
    forecast: Annotated[str, typer.Option(metavar="COL", help="The column of probabilities.")],
    outcome: Annotated[
        str, typer.Option(metavar="COL", help="The column that is 1 if it happened, and 0 if not.")
    ],
    alpha: options.Alpha = 0.05,
    plot: options.Plot = None,
    json: options.Json = False,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Is this forecast calibrated? Find the probabilities that are provably too high or too low."""
    from isobandit.cli import _inputs as inputs

    options.check_outputs(file, plot)
    reader = inputs.open_table(file, decimal=decimal, encoding=encoding, sheet=sheet)
    table = inputs.complete(inputs.load(reader, [forecast], [outcome]), [outcome], reader)
    x, y = (_as_shares(inputs.column(table, name)) for name in (forecast, outcome))
    result = check_calibration(x.values, y.values, alpha=alpha)
    is_wrong = bool(result.too_high or result.too_low)
    if plot is not None:
        from isobandit.cli._pictures import draw_calibration

        title = "Some forecasts are provably off" if is_wrong else "No forecast is provably off"
        draw_calibration(plot, result, forecast, outcome, title)
    if json:
        report = {"rows": x.values.size, "alpha": alpha, "not_monotone": bool(result.band.crossing)}
        wrong = {"too_high": result.too_high, "too_low": result.too_low}
        sets = {name: output.intervals_json(where, x.unit) for name, where in wrong.items()}
        output.print_json(report | sets | {"band": output.band_json(result.band, x)})
    else:
        output.print_report(
            calibration_report(result.band, result.too_high, result.too_low, x, outcome, alpha)
        )


def _as_shares(column: Column) -> Column:
    if column.unit.symbol == "%":
        column = replace(column, values=column.values / 100, unit=Unit())
    values = column.values
    if column.unit.is_time or values.min() < 0 or values.max() > 1:
        held = "dates" if column.unit.is_time else f"{values[(values < 0) | (values > 1)][0]:.15g}"
        raise ValueError(
            f"{column.name} must be from 0 to 1, or carry a % sign in each cell, "
            f"but it holds {held}"
        )
    return column
