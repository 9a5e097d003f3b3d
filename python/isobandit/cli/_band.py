"""`isobandit band`."""

import sys
from pathlib import Path
from typing import IO, Annotated, Any

import numpy as np
import typer

from isobandit import Band, BlockBand, SignBand, confidence_band
from isobandit._atomic import atomic_write
from isobandit._inputs import Floats, as_shape
from isobandit._methods import Method
from isobandit._text import plot_label
from isobandit.cli import _options as options
from isobandit.cli._output import note

_Pair = tuple[float, float] | None
_ROWS_AT_ONCE = 2**18
_POINTS_DRAWN = 100_000


def band(
    file: options.File,
    x: Annotated[str, typer.Option("--x", metavar="COL", help="The column of the covariate.")],
    y: Annotated[str, typer.Option("--y", metavar="COL", help="The column of the response.")],
    tau: options.Tau = 0.5,
    alpha: options.Alpha = 0.05,
    decreasing: options.Decreasing = False,
    bounds: Annotated[
        _Pair, typer.Option(metavar="LO HI", help="Known limits of the curve.")
    ] = None,
    plot: options.Plot = None,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write here, not to standard output.")
    ] = None,
    gamma: Annotated[
        _Pair, typer.Option(metavar="G1 G2", help="Use the paper's band, with no guarantee.")
    ] = None,
    growth: Annotated[
        _Pair, typer.Option(metavar="C L", help="Use the paper's band, under Assumption A.")
    ] = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Fit a monotone quantile curve and its confidence band.

    Writes CSV with the columns x, fit, lower and upper, one row for each distinct x.
    """
    method = _method(gamma, growth)
    as_shape(not decreasing, bounds)
    out = None if out == Path("-") else out
    options.check_outputs(file, plot, out)
    columns = options.load(file, [x, y], [], decimal, encoding, sheet).columns
    xs, ys = columns[x], columns[y]
    result = confidence_band(
        xs, ys, tau=tau, alpha=alpha, increasing=not decreasing, bounds=bounds, method=method
    )

    level = f"{100 * (1 - alpha):.10g}% band" if result.guaranteed else "band with no guarantee"
    title = f"{tau:g}-quantile and {level}"
    if plot is not None:
        _draw(result, xs, ys, (x, y), title, plot)
    if out is None:
        _write_csv(result, xs, sys.stdout.buffer)
    else:
        with atomic_write(out) as stream:
            _write_csv(result, xs, stream)
    written = " and ".join(str(path) for path in (out, plot) if path)
    note(f"{title} from {xs.size:,} rows" + (f"; wrote {written}" if written else ""))


def _method(gamma: _Pair, growth: _Pair) -> Method:
    if gamma and growth:
        raise ValueError("give --gamma or --growth, not both")
    if gamma:
        return BlockBand(*gamma)
    return BlockBand.from_growth(*growth) if growth else SignBand()


def _write_csv(result: Band, xs: Floats, stream: IO[bytes]) -> None:
    import polars as pl

    distinct = np.unique(xs) + 0.0
    for start in range(0, distinct.size, _ROWS_AT_ONCE):
        x = distinct[start : start + _ROWS_AT_ONCE]
        rows = {"x": x, "fit": result.fit(x), "lower": result.lower(x), "upper": result.upper(x)}
        stream.write(pl.DataFrame(rows).write_csv(include_header=start == 0).encode())


def _draw(
    result: Band, xs: Floats, ys: Floats, names: tuple[str, str], title: str, path: Path
) -> None:
    from isobandit._plots import GREY, new_figure, save_figure

    figure = new_figure()
    ax = result.plot(figure.add_subplot())
    # Show the bulk of the data as well as the band, but let outliers fall outside.
    low, high = ax.get_ylim()
    least, most = np.quantile(ys, [0.01, 0.99], method="nearest")
    reach = (high - low) / 2
    low, high = np.clip(least, low - reach, low), np.clip(most, high, high + reach)
    hidden = np.count_nonzero((ys < low) | (ys > high))

    step = -(-xs.size // _POINTS_DRAWN)
    remarks = [f"1 row in {step}"] * (step > 1) + [f"{hidden:,} out of view"] * (int(hidden) > 0)
    label = f"data ({', '.join(remarks)})" if remarks else "data"
    style: dict[str, Any] = {
        "s": 7,
        "color": GREY,
        "alpha": 0.5,
        "lw": 0,
        "zorder": 0,
        "rasterized": True,
    }
    ax.scatter(xs[::step], ys[::step], label=label, **style)
    ax.set(xlabel=plot_label(names[0]), ylabel=plot_label(names[1]), title=title, ylim=(low, high))
    ax.legend(loc="upper left" if result.fit.values[0] <= result.fit.values[-1] else "upper right")
    save_figure(figure, path)
