"""`isobandit band`."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

from isobandit import Band, BlockBand, RangeBand, SignBand, confidence_band, fit_mean, fit_quantile
from isobandit._data.target import Target
from isobandit._isotonic.methods import Method
from isobandit._reporting.phrases import confidence, joined
from isobandit._support.atomic import atomic_write
from isobandit._support.inputs import Floats, as_finite, as_probability, as_shape
from isobandit.cli import _advice as advice
from isobandit.cli import _options as options
from isobandit.cli._band.output import Results, stacked
from isobandit.cli._band.words import against_a_level
from isobandit.cli._options import Pair
from isobandit.cli._output import note, say

_NOT_CSV = {".xlsx", ".xlsm", ".xls", ".ods", ".parquet", ".feather", ".arrow", ".json", ".jsonl"}
_NOT_CSV |= {".gz", ".zip", ".png", ".svg", ".pdf", ".html", ".npy", ".npz"}


def band(
    file: options.File,
    x: Annotated[
        str, typer.Option("--x", metavar="COL[,COL]", help="The covariate, or two or three.")
    ],
    y: Annotated[str, typer.Option("--y", metavar="COL", help="The column of the response.")],
    tau: Annotated[
        str, typer.Option(metavar="T[,T...]", help="The quantiles. Each band has its own level.")
    ] = "0.5",
    mean: options.Mean = False,
    limits: options.Range = None,
    alpha: options.Alpha = 0.05,
    decreasing: options.Decreasing = False,
    timeout: options.Timeout = None,
    convex: Annotated[bool, typer.Option("--convex", help="The curve bends only upwards.")] = False,
    concave: Annotated[bool, typer.Option("--concave", help="It bends only downwards.")] = False,
    any_direction: Annotated[
        bool, typer.Option("--any-direction", help="With one of those: it may both fall and rise.")
    ] = False,
    smooth: Annotated[bool, typer.Option("--smooth", help="Fit lines, not steps.")] = False,
    level: Annotated[
        float | None,
        typer.Option(
            "--target", metavar="VALUE", help="Say where the curve is under and over this."
        ),
    ] = None,
    count: options.Count = None,
    trials: options.Trials = None,
    bounds: Annotated[
        Pair, typer.Option(metavar="LO HI", help="Known limits of the curve.")
    ] = None,
    plot: options.Plot = None,
    out: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Write here, not to standard output.")
    ] = None,
    json: options.Json = False,
    gamma: Annotated[
        Pair, typer.Option(metavar="G1 G2", help="Use the paper's band, with no guarantee.")
    ] = None,
    growth: Annotated[
        Pair, typer.Option(metavar="C L", help="Use the paper's band, under Assumption A.")
    ] = None,
    where: options.Where = None,
    verbatim: options.Verbatim = False,
    decimal: options.Decimal = None,
    dates: options.Dates = None,
    encoding: options.Encoding = None,
    sheet: options.Sheet = None,
) -> None:
    """Where is the curve? Fit a monotone quantile or mean, with a confidence band.

    Writes CSV with the columns x, fit, lower and upper, one row for each distinct x. With several
    quantiles, tau comes first. With --target or --json, the CSV needs --out.
    """
    from isobandit.cli import _inputs as inputs
    from isobandit.cli._replay.jobs import columns_named

    counting = options.count_columns(count, trials, timeout)
    if trials is not None:
        mean = True
        limits = limits or (0, 1)
    targets = [options.target(each, mean, limits) for each in _quantiles(tau)]
    method = _method(gamma, growth, mean or timeout is not None)
    shape = _shape(convex, concave, any_direction, decreasing)
    shape["bounds"] = bounds
    as_shape(True, bounds)
    if level is not None:
        as_finite("--target", level)
    if timeout is not None and shape["curvature"]:
        raise ValueError(f"give --timeout or --{shape['curvature']}, not both")
    out = None if out == Path("-") else out
    options.check_outputs(file, plot, out)
    if out is not None and out.suffix.lower() in _NOT_CSV:
        raise ValueError(
            f"--out writes CSV, not {out.suffix}; give the file a name that ends in .csv"
        )
    reader = inputs.open_table(
        file,
        where=where,
        verbatim=verbatim,
        decimal=decimal,
        dates=dates,
        encoding=encoding,
        sheet=sheet,
        timeout=timeout,
    )
    names = columns_named(reader, "--x", x, [y, *counting])
    given = {
        "--convex": convex,
        "--concave": concave,
        "--smooth": smooth,
        "--timeout": timeout is not None,
    }
    given |= {"--target": level is not None, "--gamma": bool(gamma), "--growth": bool(growth)}
    _check_covariates(names, given, is_drawn=plot is not None, quantiles=len(targets))
    table = inputs.complete(inputs.load(reader, [*names, *counting], [y]), [y], reader)
    table, counts = inputs.counted(table, y, count, trials)
    xs = [replace(inputs.column(table, name), counts=counts) for name in names]
    up = inputs.column(table, y)
    if mean:
        method = RangeBand(*inputs.mean_range(limits, [up]) or ())
    if counts is None:
        for across in [] if any_direction else xs:
            advice.check_direction(across, [(y, across.values, up.values)], decreasing)
        advice.check_ties(y, [up.values], targets)

    places = stacked(xs)
    censored = None if timeout is None else up.values >= timeout
    settings: dict[str, Any] = {
        "alpha": alpha,
        "method": method,
        "censored": censored,
        "counts": counts,
    }
    with advice.relaying() as doubts:
        bands = {
            each: confidence_band(places, up.values, tau=each.tau, threads=-1, **shape, **settings)
            for each in targets
        }
    with advice.silenced():
        fits = {
            each: _smooth(each, places, up.values, weights=counts, **shape)
            if smooth
            else bands[each].fit
            for each in targets
        }
    results = Results(bands, fits, xs)
    title = _title(bands, joined(names), y, alpha, is_doubted=bool(doubts))
    if plot is not None:
        from isobandit.cli._band.picture import draw_bands

        draw_bands(plot, title, doubts[0] if doubts else None, results, up, censored, level)
    if out is not None:
        with atomic_write(out) as stream:
            results.write_csv(stream, "\t" if out.suffix.lower() == ".tsv" else ",")
    if json:
        results.print_json(alpha, level)
    elif level is not None:
        for doubt in doubts[:1]:
            say(f"Do not rely on this: {doubt}.")
        for each, result in bands.items():
            say(
                against_a_level(result, f"{each.name} of {y}", xs[0], level, up.unit.in_full(level))
            )
    elif out is None and plot is not None and sys.stdout.isatty():
        note("note: for the numbers, add --out FILE, or pipe this command")
    elif out is None:
        results.write_csv(sys.stdout.buffer, ",")
    note(f"{title}, from {xs[0].size:,} rows{f'; wrote {out}' if out else ''}")
    if timeout is not None and any(fit.values.max() >= timeout for fit in fits.values()):
        note("note: where the fit reaches the timeout, the true curve may be anywhere above it")


def _shape(convex: bool, concave: bool, any_direction: bool, decreasing: bool) -> dict[str, Any]:
    if convex and concave:
        raise ValueError("give --convex or --concave, not both")
    if any_direction and (decreasing or not (convex or concave)):
        raise ValueError("--any-direction needs --convex or --concave, and takes no --decreasing")
    curvature = "convex" if convex else "concave" if concave else None
    return {"curvature": curvature, "increasing": None if any_direction else not decreasing}


def _check_covariates(
    names: Sequence[str], flags: Mapping[str, bool], *, is_drawn: bool, quantiles: int
) -> None:
    if len(names) > 1 and (given := [flag for flag in flags if flags[flag]]):
        raise ValueError(f"{given[0]} needs one covariate, but --x names {len(names)}")
    if is_drawn and len(names) > 1 and (len(names), quantiles) != (2, 1):
        raise ValueError("--plot draws one covariate, or two with one quantile")
    for flag in ("--gamma", "--growth"):
        if flags[flag] and (flags["--convex"] or flags["--concave"]):
            raise ValueError(f"the paper's band, of {flag}, takes no --convex or --concave")


def _smooth(target: Target, x: Floats, y: Floats, **settings: Any) -> Any:
    fit = fit_mean if target.is_mean else partial(fit_quantile, tau=target.tau)
    return fit(x, y, smooth=True, **settings)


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


def _title(bands: Mapping[Target, Band], x: str, y: str, alpha: float, *, is_doubted: bool) -> str:
    is_guaranteed = all(each.guaranteed for each in bands.values()) and not is_doubted
    level = f"{confidence(alpha)} band" if is_guaranteed else "band with no guarantee"
    measures = joined([target.name for target in bands])
    return f"The {measures} of {y} against {x}, {'each ' * (len(bands) > 1)}with a {level}"
