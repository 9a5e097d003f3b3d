"""`isobandit band`."""

import io
import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Annotated

import numpy as np
import typer

from isobandit import Band, BlockBand, RangeBand, SignBand, confidence_band
from isobandit._atomic import atomic_write
from isobandit._data.target import Target
from isobandit._inputs import as_probability, as_shape
from isobandit._methods import Method
from isobandit._reporting.phrases import Column, confidence, joined
from isobandit._reporting.units import DATE
from isobandit.cli import _advice as advice
from isobandit.cli import _options as options
from isobandit.cli._options import Pair
from isobandit.cli._output import note

_ROWS_AT_ONCE = 2**19
_NOT_CSV = {".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather", ".arrow", ".json", ".jsonl"}
_NOT_CSV |= {".gz", ".zip", ".png", ".svg", ".pdf", ".html", ".npy", ".npz"}


def band(
    file: options.File,
    x: Annotated[str, typer.Option("--x", metavar="COL", help="The column of the covariate.")],
    y: Annotated[str, typer.Option("--y", metavar="COL", help="The column of the response.")],
    tau: Annotated[
        str, typer.Option(metavar="T[,T...]", help="The quantiles. Each band has its own level.")
    ] = "0.5",
    mean: options.Mean = False,
    limits: options.Range = None,
    alpha: options.Alpha = 0.05,
    decreasing: options.Decreasing = False,
    timeout: options.Timeout = None,
    count: options.Count = None,
    trials: options.Trials = None,
    bounds: Annotated[
        Pair, typer.Option(metavar="LO HI", help="Known limits of the curve.")
    ] = None,
    plot: options.Plot = None,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write here, not to standard output.")
    ] = None,
    gamma: Annotated[
        Pair, typer.Option(metavar="G1 G2", help="Use the paper's band, with no guarantee.")
    ] = None,
    growth: Annotated[
        Pair, typer.Option(metavar="C L", help="Use the paper's band, under Assumption A.")
    ] = None,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Where is the curve? Fit a monotone quantile or mean, with a confidence band.

    Writes CSV with the columns x, fit, lower and upper, one row for each distinct x. With several
    quantiles, tau comes first.
    """
    from isobandit.cli import _inputs as inputs

    counting = options.count_columns(count, trials, timeout)
    if trials is not None:
        mean, limits = True, limits or (0, 1)
    targets = [options.target(each, mean, limits) for each in _quantiles(tau)]
    method = _method(gamma, growth, mean or timeout is not None)
    as_shape(not decreasing, bounds)
    out = None if out == Path("-") else out
    options.check_outputs(file, plot, out)
    if out is not None and out.suffix.lower() in _NOT_CSV:
        raise ValueError(
            f"--out writes CSV, not {out.suffix}; give the file a name that ends in .csv"
        )
    reader = inputs.open_table(
        file,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        timeout=timeout,
    )
    table = inputs.complete(inputs.load(reader, [x, *counting], [y]), [y], reader)
    table, counts = inputs.counted(table, y, count, trials)
    across, up = inputs.column(table, x), inputs.column(table, y)
    if mean:
        method = RangeBand(*inputs.mean_range(limits, [up]) or ())
    if counts is None:
        advice.check_direction(across, [(y, across.values, up.values)], decreasing)
        advice.check_ties(y, [up.values], targets)

    xs, ys = across.values, up.values
    censored = None if timeout is None else ys >= timeout
    bands = {
        each: confidence_band(
            xs,
            ys,
            tau=each.tau,
            alpha=alpha,
            increasing=not decreasing,
            bounds=bounds,
            method=method,
            censored=censored,
            counts=counts,
            threads=-1,
        )
        for each in targets
    }
    title = _title(bands, x, y, alpha)
    if plot is not None:
        from isobandit.cli._pictures import draw_bands

        draw_bands(
            plot, title, bands, across, up, None if timeout is None else up.values >= timeout
        )
    if out is None:
        _write_csv(bands, across, sys.stdout.buffer, ",")
    else:
        with atomic_write(out) as stream:
            _write_csv(bands, across, stream, "\t" if out.suffix.lower() == ".tsv" else ",")
    note(
        f"{title}, from {replace(across, counts=counts).size:,} "
        f"rows{f'; wrote {out}' if out else ''}"
    )
    if timeout is not None and any(each.fit.values.max() >= timeout for each in bands.values()):
        note("note: where the fit reaches the timeout, the true curve may be anywhere above it")


def _quantiles(text: str) -> list[float]:
    try:
        taus = [float(word) for word in text.split(",")]
    except ValueError:
        raise ValueError(
            f"--tau takes numbers between commas, such as 0.1,0.5,0.9, got {text!r}"
        ) from None
    return sorted({as_probability("--tau", tau) for tau in taus})


def _method(gamma: Pair, growth: Pair, is_ours_needed: bool) -> Method:
    if gamma and growth:
        raise ValueError("give --gamma or --growth, not both")
    if (gamma or growth) and is_ours_needed:
        raise ValueError("the paper's band, of --gamma or --growth, takes no --mean or --timeout")
    if gamma:
        return BlockBand(*gamma)
    return BlockBand.from_growth(*growth) if growth else SignBand()


def _title(bands: Mapping[Target, Band], x: str, y: str, alpha: float) -> str:
    is_guaranteed = all(each.guaranteed for each in bands.values())
    level = f"{confidence(alpha)} band" if is_guaranteed else "band with no guarantee"
    measures = joined([target.name for target in bands])
    return f"The {measures} of {y} against {x}, {'each ' * (len(bands) > 1)}with a {level}"


def _write_csv(bands: Mapping[Target, Band], x: Column, stream: IO[bytes], separator: str) -> None:
    import polars as pl

    distinct, is_first = np.unique(x.values) + 0.0, True
    for target, result in bands.items():
        for start in range(0, distinct.size, _ROWS_AT_ONCE):
            rows = pl.DataFrame(result.table(distinct[start : start + _ROWS_AT_ONCE]))
            if x.unit.is_time:
                moment = (pl.col("x") * 1e6).round().cast(pl.Int64).cast(pl.Datetime("us"))
                rows = rows.with_columns(
                    moment.dt.to_string("%F" if x.unit is DATE else "%F %T%.f")
                )
            if len(bands) > 1:
                rows = rows.select(pl.lit(target.tau).alias("tau"), pl.all())
            text = io.BytesIO()  # Polars would go round a stream to its file, and lose its errors.
            rows.write_csv(text, include_header=is_first, separator=separator)
            stream.write(text.getbuffer())
            is_first = False
