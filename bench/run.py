"""Runs the benchmarks and prints their tables: all of them, or the sections that are named."""

from __future__ import annotations

import argparse
import os

# The peers' linear algebra gets one thread, as the fits do. This must precede NumPy's import.
os.environ.setdefault("OMP_NUM_THREADS", "1")

from core import clusters, effects, fits, many_covariates, pooled, proofs, scaling, shapes
from policies import (
    decisions,
    features,
    healing,
    levels,
    long_runs,
    rates,
    real_tables,
    regret,
    reliability,
    rules,
    serving,
)
from support.publish import Results

SECTIONS = {
    section.__name__: section
    for section in (
        fits.fit,
        fits.large_fit,
        fits.shapes,
        fits.quantile_peers,
        fits.band,
        scaling.growth,
        scaling.command,
        scaling.overheads,
        decisions.decisions,
        decisions.early_rounds,
        regret.regret,
        regret.clicks,
        regret.sorted_contexts,
        real_tables.real_tables,
        reliability.lock_on,
        reliability.certificates,
        rates.explored_rates,
        rates.convex_epochs,
        proofs.comparisons,
        proofs.real_trials,
        effects.effects,
        effects.dependent_rows,
        effects.counted_rows,
        clusters.clustered_bands,
        clusters.clustered_effects,
        clusters.clustered_times,
        pooled.pooled,
        proofs.click_bands,
        proofs.proof_times,
        shapes.shape_widths,
        shapes.shape_times,
        shapes.shape_errors,
        many_covariates.surface_growth,
        healing.healing,
        healing.shifts,
        levels.shared_levels,
        healing.false_alarms,
        features.feature_tables,
        features.feature_regret,
        features.feature_levels,
        features.feature_speed,
        rules.rules,
        long_runs.long_growth,
        long_runs.long_runs,
        serving.drift,
        serving.saving,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=", ".join(SECTIONS))
    parser.add_argument(
        "--write", action="store_true", help="publish them in bench/results.md and the manual"
    )
    arguments = parser.parse_args()
    names = arguments.sections or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}; choose from {', '.join(SECTIONS)}")

    results = Results(order=list(SECTIONS)) if arguments.write else None
    if results and not results.is_from_here():
        if arguments.sections:
            parser.error("the results are from another machine or other libraries: write them all")
        results.clear()

    for name in names:
        tables = list(SECTIONS[name]())
        print(*tables, sep="\n", flush=True)
        if results:
            results.write(SECTIONS[name], tables)


if __name__ == "__main__":
    main()
