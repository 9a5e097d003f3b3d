"""The real tables. They are not shipped: ISOBANDIT_DATA names their folder."""

from __future__ import annotations

import os
from pathlib import Path

import polars as pl

# For each table of one context: its column, and those of its two arms.
TABLES = {
    "spmv_kernels": ("nnzs", "thread_mapped", "merge_path"),
    "asp_solvers": ("other_constraints", "t_h6_n1", "t_h1_n1"),
    "qbf_solvers": ("ternary_more_clauses", "t_sSolve", "t_sKizzo"),
    "bayesnet_solvers": ("candidate_parent_sets", "ilp162_seconds", "cpbayes_seconds"),
    "subgraph_solvers": ("target_edges", "vf2_ms", "glasgow1_ms"),
    "llm_mmlu": ("ease", "weak", "strong_net"),
}


def read(name: str) -> pl.DataFrame:
    if "ISOBANDIT_DATA" not in os.environ:
        raise SystemExit("this section needs ISOBANDIT_DATA: see docs/performance-policies.md")
    return pl.read_csv(Path(os.environ["ISOBANDIT_DATA"], f"{name}.csv"), infer_schema_length=None)
