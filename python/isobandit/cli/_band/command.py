"""`band` reads its table, calls the library, and prints."""

from __future__ import annotations

import sys

from isobandit._support.atomic import atomic_write
from isobandit.cli import _inputs as inputs
from isobandit.cli._band import output, words
from isobandit.cli._band.fitting import fit
from isobandit.cli._band.options import Options
from isobandit.cli._band.results import LabelColumn, Observations, Results
from isobandit.cli._counted import counted, refuse_rates
from isobandit.cli._output import note, print_report


def run(options: Options) -> None:
    options.check()
    results = fit(_read(options), options)
    title = words.title(results, options.alpha)
    if options.plot is not None:
        from isobandit.cli._band.picture import draw_bands

        draw_bands(options.plot, title, results, options.level)
    _print(results, options)
    written = f"; wrote {options.csv_path}" if options.csv_path else ""
    note(f"{title}, from {results.rows.extent}{written}")
    if options.timeout is not None and _reaches(results, options.timeout):
        note("note: where the fit reaches the timeout, the true curve may be anywhere above it")


def _read(options: Options) -> Observations:
    reader = inputs.open_table(options.file, options.reading, options.timeout)
    counting = options.counting.columns
    others = [options.y, *counting, *filter(None, [options.label])]
    names = inputs.columns_named(reader, "--x", options.x, others)
    options.check_covariates(len(names))
    table = inputs.load(reader, [*names, *counting], [options.y], cluster=options.label)
    skipped = inputs.skipped_for(table, options.y, reader)
    table = inputs.complete(table, [options.y], reader)
    table, y = counted(table, options.y, options.counting)
    if options.mean and not options.reading.verbatim:
        refuse_rates(table, y, names, options.counting)
    xs = [inputs.column(table, name, y.counts) for name in names]
    censored = None if options.timeout is None else y.values >= options.timeout
    labels = None
    if (name := options.label) is not None:
        labels = LabelColumn(name, table.columns[name], skipped.columns[name], bool(options.runs))
    if not skipped.size:
        return Observations(xs, y, censored, labels=labels)
    counts = skipped.columns[counting[0]] if counting else None
    blanks = [inputs.column(skipped, name, counts) for name in names]
    return Observations(xs, y, censored, blanks, labels)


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
    return any(curve.values.max() >= timeout for _, curve in results.curves().values())
