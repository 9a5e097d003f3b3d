"""The bands of `isobandit band`, as CSV and as JSON."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import numpy as np

from isobandit import Band, SurfaceBand
from isobandit._data.target import Target
from isobandit._reporting.phrases import Column
from isobandit._reporting.units import DATE, Unit
from isobandit._support.inputs import Floats
from isobandit.cli import _output as output

_ROWS_AT_ONCE = 2**19


class Results:
    """Each band at each distinct x. A `smooth` fit stands in for the band's own."""

    def __init__(
        self,
        bands: Mapping[Target, Band | SurfaceBand],
        fits: Mapping[Target, Any],
        xs: Sequence[Column],
    ) -> None:
        self.bands = bands
        self.fits = fits
        self.xs = xs
        names = ["x"] if len(xs) == 1 else [f"x{j + 1}" for j in range(len(xs))]
        self._units = {name: x.unit for name, x in zip(names, xs, strict=True)}

    def write_csv(self, stream: IO[bytes], separator: str) -> None:
        import polars as pl

        for index, (target, columns) in enumerate(self._tables(_ROWS_AT_ONCE)):
            rows = pl.DataFrame(columns)
            for name, unit in self._units.items():
                if unit.is_time:
                    moment = (pl.col(name) * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
                    rows = rows.with_columns(
                        moment.dt.to_string("%F" if unit is DATE else "%F %T%.f")
                    )
            if len(self.bands) > 1:
                rows = rows.select(pl.lit(target.tau).alias("tau"), pl.all())
            text = io.BytesIO()  # Polars would go round a stream to its file, and lose its errors.
            rows.write_csv(text, include_header=not index, separator=separator)
            stream.write(text.getbuffer())

    def print_json(self, alpha: float, level: float | None) -> None:
        reports = [self._json(*each, level) for each in self._tables(self.xs[0].values.size)]
        common = {"rows": self.xs[0].size, "alpha": alpha}
        output.print_json(common | (reports[0] if len(reports) == 1 else {"bands": reports}))

    def _json(
        self, target: Target, columns: Mapping[str, Floats], level: float | None
    ) -> dict[str, Any]:
        band = self.bands[target]
        report = {
            "target": target.kind,
            "tau": band.tau,
            "guaranteed": band.guaranteed,
            "not_monotone": crosses(band),
            "band": {
                name: [*map(self._units.get(name, Unit()).json, values.tolist())]
                for name, values in columns.items()
            },
        }
        if level is None or not isinstance(band, Band):
            return report
        sides = {"above": band.above(level), "below": band.below(level)}
        return report | {
            key: output.intervals_json(where, self.xs[0].unit) for key, where in sides.items()
        }

    def _tables(self, most_rows: int) -> Iterator[tuple[Target, dict[str, Floats]]]:
        given = stacked(self.xs)
        distinct = np.unique(given, axis=0 if given.ndim > 1 else None) + 0.0
        for target, band in self.bands.items():
            curves = {"fit": self.fits[target], "lower": band.lower, "upper": band.upper}
            for start in range(0, len(distinct), most_rows):
                at = distinct[start : start + most_rows]
                places = dict(zip(self._units, np.atleast_2d(at.T), strict=True))
                yield target, places | {name: curve(at) for name, curve in curves.items()}


def stacked(xs: Sequence[Column]) -> Floats:
    return xs[0].values if len(xs) == 1 else np.column_stack([x.values for x in xs])


def crosses(band: Band | SurfaceBand) -> bool:
    return bool(band.crossing) if isinstance(band, Band) else band._crosses
