"""`band` reads its table, calls the library, and prints."""

from __future__ import annotations

import sys

from isobandit import confidence_band
from isobandit._isotonic.sample import Sample
from isobandit._isotonic.shapes import shape_for
from isobandit._support.atomic import atomic_write
from isobandit.cli import _advice as advice
from isobandit.cli import _inputs as inputs
from isobandit.cli._band import output, words
from isobandit.cli._band.options import Options
from isobandit.cli._band.results import Observations, Results
from isobandit.cli._output import note, print_report


def run(options: Options) -> None:
    options.check()
    results = _fit(_read(options), options)
    title = words.title(results, options.alpha)
    if options.plot is not None:
        from isobandit.cli._band.picture import draw_bands

        draw_bands(options.plot, title, results, options.level)
    _print(results, options)
    written = f"; wrote {options.csv_path}" if options.csv_path else ""
    note(f"{title}, from {results.rows.xs[0].size:,} rows{written}")
    if options.timeout is not None and _reaches(results, options.timeout):
        note("note: where the fit reaches the timeout, the true curve may be anywhere above it")


def _read(options: Options) -> Observations:
    reader = inputs.open_table(options.file, options.reading, options.timeout)
    counting = options.counting.columns
    names = inputs.columns_named(reader, "--x", options.x, [options.y, *counting])
    options.check_covariates(len(names))
    table = inputs.load(reader, [*names, *counting], [options.y])
    table = inputs.complete(table, [options.y], reader)
    table, counts = inputs.counted(table, options.y, options.counting)
    xs = [inputs.column(table, name, counts) for name in names]
    y = inputs.column(table, options.y)
    censored = None if options.timeout is None else y.values >= options.timeout
    return Observations(xs, y, censored)


def _fit(rows: Observations, options: Options) -> Results:
    targets = [inputs.with_limits(target, [rows.y]) for target in options.targets]
    if rows.counts is None:
        _advise(rows, options)
    with advice.relaying() as caveats:
        bands = {
            target: confidence_band(
                rows.places,
                rows.y.values,
                tau=target.tau,
                alpha=options.alpha,
                increasing=options.increasing,
                bounds=options.bounds,
                method=options.method(target),
                curvature=options.curvature,
                censored=rows.censored,
                counts=rows.counts,
                threads=-1,
            )
            for target in targets
        }
    fits = {target: band.fit for target, band in bands.items()}
    if options.smooth:
        shape = shape_for(1, options.increasing, options.bounds, options.curvature, smooth=True)
        sample = Sample.parse(rows.places, rows.y.values, weights=rows.counts)
        for target in targets:
            fits[target], _ = shape.fit(sample, target)  # The bands have raised its concerns.
    return Results(rows, bands, fits, caveats[0] if caveats else None)


def _advise(rows: Observations, options: Options) -> None:
    y = rows.y
    if not options.any_direction:
        for x in rows.xs:
            advice.check_direction(x, [(y.name, x.values, y.values)], options.decreasing)
    advice.check_ties(y.name, [y.values], options.targets)


def _print(results: Results, options: Options) -> None:
    path = options.csv_path
    if path is not None:
        with atomic_write(path) as stream:
            output.write_csv(results, stream, "\t" if path.suffix.lower() == ".tsv" else ",")
    if options.json:
        output.print_json(results, options.alpha, options.level)
    elif options.level is not None:
        print_report(words.against_a_level(results, options.level))
    elif path is None and options.plot is not None and sys.stdout.isatty():
        note("note: for the numbers, add --out FILE, or pipe this command")
    elif path is None:
        output.write_csv(results, sys.stdout.buffer, ",")


def _reaches(results: Results, timeout: float) -> bool:
    return any(fit.values.max() >= timeout for _, fit in results.curves().values())
