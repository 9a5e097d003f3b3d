"""The bands of `isobandit band`, as CSV and as JSON."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
import polars as pl

from isobandit import Band
from isobandit._data.target import Target
from isobandit._reporting.units import DATE, Unit
from isobandit._support.inputs import Floats
from isobandit.cli import _output as output
from isobandit.cli._band.results import Results

_ROWS_AT_ONCE = 2**19


class _Relay(io.BytesIO):
    """Passes Polars' writes on to a stream, and raises that stream's own error.

    Given the stream itself, Polars would go round it to its file, and lose an error's number.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        super().__init__()
        self._stream = stream
        self._error: OSError | None = None

    def write(self, text: Any) -> int:
        if self._error is None:
            try:
                self._stream.write(text)
            except OSError as error:
                self._error = error
        return len(text)

    def close(self) -> None:
        super().close()
        error, self._error = self._error, None
        if error is not None:
            raise error


def write_csv(results: Results, stream: IO[bytes], separator: str) -> None:
    units = _covariate_units(results)
    times = [_as_time(name, unit) for name, unit in units.items() if unit.is_time]
    for index, (target, columns) in enumerate(_tables(results, _ROWS_AT_ONCE)):
        rows = pl.DataFrame(columns).with_columns(times)
        if len(results.bands) > 1:
            rows = rows.select(pl.lit(target.tau).alias("tau"), pl.all())
        with _Relay(stream) as relay:
            rows.write_csv(relay, include_header=index == 0, separator=separator)


def print_json(results: Results, alpha: float, level: float | None) -> None:
    x = results.rows.xs[0]
    groups = results.rows.groups
    reports = [
        _json(results, target, columns, level)
        for target, columns in _tables(results, most_rows=x.values.size)
    ]
    bands = reports[0] if len(reports) == 1 else {"bands": reports}
    output.print_json(
        {
            "outcome": results.outcome,
            "subject": results.subject or None,
            "rows": x.size,
            "clusters": None if groups is None else len(groups),
            "alpha": alpha,
            "conditions": results.conditions,
        }
        | bands
    )


def _json(
    results: Results, target: Target, columns: Mapping[str, Floats], level: float | None
) -> dict[str, Any]:
    band = results.bands[target]
    units = dict.fromkeys(columns, Unit()) | _covariate_units(results)
    report: dict[str, Any] = {
        "target": target.kind,
        "tau": band.tau,
        "guaranteed": band.guaranteed,
        "not_monotone": band.crosses,
        "crosses": band.crosses,
        "band": output.columns_json(columns, units),
    }
    if level is not None and isinstance(band, Band):
        report |= _sides(band, level, units["x"])
        report["otherwise"] = [
            {"if": supposition} | _sides(bands[target], level, units["x"])
            for supposition, bands in results.fallbacks
        ]
    return report


def _sides(band: Band, level: float, unit: Unit) -> dict[str, Any]:
    return {
        "guaranteed": band.guaranteed,
        "above": output.intervals_json(band.above(level), unit),
        "below": output.intervals_json(band.below(level), unit),
    }


def _tables(results: Results, most_rows: int) -> Iterator[tuple[Target, dict[str, Floats]]]:
    """Each band at each distinct x, in parts."""
    places = results.rows.places
    distinct = np.unique(places, axis=0 if places.ndim > 1 else None)
    distinct += 0.0  # So that none is -0.
    names = list(_covariate_units(results))
    for target, band in results.bands.items():
        curves = {"fit": results.fits[target], "lower": band.lower, "upper": band.upper}
        for start in range(0, len(distinct), most_rows):
            at = distinct[start : start + most_rows]
            covariates = dict(zip(names, np.atleast_2d(at.T), strict=True))
            values = {name: np.asarray(curve(at)) for name, curve in curves.items()}
            yield target, covariates | values


def _covariate_units(results: Results) -> dict[str, Unit]:
    """By the names that the output gives the covariates: x, or x1, x2 and x3."""
    xs = results.rows.xs
    if len(xs) == 1:
        return {"x": xs[0].unit}
    return {f"x{number}": x.unit for number, x in enumerate(xs, start=1)}


def _as_time(name: str, unit: Unit) -> pl.Expr:
    microseconds = (pl.col(name) * 1e6).round().cast(pl.Int64)
    return microseconds.cast(pl.Datetime("us")).dt.to_string("%F" if unit is DATE else "%F %T%.f")
