"""`isobandit calibration`."""

from dataclasses import replace
from typing import Annotated

import numpy as np
import typer

from isobandit import check_calibration
from isobandit._calibration import Calibration
from isobandit.cli import _options as options
from isobandit.cli import _output as output
from isobandit.cli._phrases import Column, confidence, share
from isobandit.cli._units import DOWN, UP, Unit, show_number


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
    table = inputs.load(
        file, [forecast, outcome], [], decimal=decimal, encoding=encoding, sheet=sheet
    )
    table = inputs.complete(table, [outcome], None, file)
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
        _report(result, x, outcome, alpha)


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


def _report(result: Calibration, x: Column, outcome: str, alpha: float) -> None:
    band = result.band
    output.say(f"From {x.values.size:,} forecasts, with {confidence(alpha)} confidence:")
    for side, where in [("high", result.too_high), ("low", result.too_low)]:
        if where:
            rows = share(x.share_in(where))
            output.say(f"The stated chance is too {side} {x.where(where)} ({rows} of rows).")
    if not (result.too_high or result.too_low):
        output.say("No forecast is provably too high or too low. That does not prove calibration.")
    if band.crossing:
        output.say(f"Do not rely on this: {outcome} does not rise with {x.name}.")
    else:
        errors = np.maximum(band.upper(x.values) - x.values, x.values - band.lower(x.values))
        points = show_number(100 * np.quantile(errors, 0.9, method="higher"), UP, 2)
        output.say(
            f"Nine in ten forecasts are within {points} percentage points of the true chance."
        )
    output.say()
    places = np.unique(
        np.quantile(x.values, [0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99], method="nearest")
    )
    curves = [(band.lower, DOWN), (band.upper, UP)]
    output.print_table(
        [x.name, f"how often {outcome}", "at least", "at most"],
        [
            [
                show_number(p),
                show_number(band.fit(p)),
                *(show_number(f(p), way) for f, way in curves),
            ]
            for p in places
        ],
    )
