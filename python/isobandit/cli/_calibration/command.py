"""`calibration` reads its table, calls the library, and prints."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from isobandit import Calibration, check_calibration
from isobandit._calibration.words import calibration_report
from isobandit._data.clusters import Clusters
from isobandit._reporting.phrases import Column, about_blanks
from isobandit._reporting.units import Unit
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli import _output as output
from isobandit.cli._calibration.options import Options
from isobandit.cli._counted import counted, refuse_rates
from isobandit.cli._tables.quantities import without_rounding_noise


def run(options: Options) -> None:
    options.check()
    x, y, clusters, conditions = _read(options)
    with advice.relaying(x.unit):
        result = check_calibration(
            x.values,
            y.values,
            alpha=options.alpha,
            tau=options.tau,
            counts=x.counts,
            clusters=clusters,
        )
    result = replace(result, _names=(x.name, y.name))
    if options.plot is not None:
        from isobandit.cli._calibration.picture import draw_calibration

        draw_calibration(options.plot, result)
    if options.json:
        output.print_json(_json(result, x, clusters, options.alpha) | {"conditions": conditions})
    else:
        output.print_report(calibration_report(result, x, y.name, options.alpha, conditions))


def _read(options: Options) -> tuple[Column, Column, Clusters | None, list[str]]:
    """The forecasts, with their counts; the outcomes; any clusters; and any claim's conditions."""
    counting = options.counting
    are_chances = options.target.is_mean
    event = options.outcome if are_chances and counting.trials is None else None
    settings = replace(options.reading, takes_timeout=False, event=event, positive=options.positive)
    reader = inputs.open_table(options.file, settings)
    if are_chances:
        numbers = [options.forecast, *counting.columns], [options.outcome]
    else:  # A quantile and its outcome must be brought to one unit.
        numbers = counting.columns, [options.forecast, options.outcome]
    table = inputs.load(reader, *numbers, cluster=options.cluster)
    has_blanks = inputs.skipped_for(table, options.outcome, reader).size > 0
    table = inputs.complete(table, [options.outcome], reader)
    table, y = counted(table, options.outcome, counting)
    x = inputs.column(table, options.forecast, y.counts)
    if are_chances:
        y = _as_shares(y)
        x = _as_shares(x if settings.verbatim else _marked_if_per_cent(x))
        if not settings.verbatim:
            refuse_rates(table, y, [options.forecast], counting)
    clusters = inputs.clusters(table, options.cluster)
    return x, y, clusters, [about_blanks(y.name)] if has_blanks else []


def _json(
    result: Calibration, x: Column, clusters: Clusters | None, alpha: float
) -> dict[str, Any]:
    return {
        "rows": x.size,
        "clusters": None if clusters is None else len(clusters),
        "subject": result.band._subject or None,
        "alpha": alpha,
        "tau": result.band.tau,
        "not_monotone": result.band.crosses,
        "guaranteed": result.band.guaranteed,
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
        column = replace(column, values=without_rounding_noise(column.values / 100), unit=Unit())
    values = column.values
    if column.unit.is_time or values.min() < 0 or values.max() > 1:
        held = "dates" if column.unit.is_time else f"{values[(values < 0) | (values > 1)][0]:.15g}"
        raise ValueError(
            f"{column.name} must be from 0 to 1, or carry a % sign in each cell, "
            f"but it holds {held}; for forecasts of a quantile, give --tau"
        )
    return column
