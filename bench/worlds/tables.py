"""The real tables. They are not shipped: ISOBANDIT_DATA names their folder."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

# For each table of one context: its column, and those of its two arms.
TABLES = {
    "spmv_kernels": ("nnzs", "thread_mapped", "merge_path"),
    "asp_solvers": ("other_constraints", "t_h6_n1", "t_h1_n1"),
    "qbf_solvers": ("ternary_more_clauses", "t_sSolve", "t_sKizzo"),
    "bayesnet_solvers": ("candidate_parent_sets", "ilp162_seconds", "cpbayes_seconds"),
    "subgraph_solvers": ("target_edges", "vf2_ms", "glasgow1_ms"),
    "llm_mmlu": ("ease", "weak", "strong_net"),
}


class FeatureTable(NamedTuple):
    features: pl.DataFrame
    costs: NDArray[np.float64]  # (rows, arms)
    is_classes: bool  # If so, a wrong label costs 1.

    def with_dummies(self) -> NDArray[np.float64]:
        """The features, with a column for each value of text."""
        return self.features.to_dummies(pl.selectors.string()).to_numpy().astype(float)


def read(name: str) -> pl.DataFrame:
    return pl.read_csv(_folder() / f"{name}.csv", infer_schema_length=None)


def feature_tables_like(pattern: str) -> dict[str, FeatureTable]:
    """Their columns are `f_*`, and either `a_*` or `label`."""
    tables = {}
    for path in sorted(_folder().glob(pattern)):
        frame = pl.read_csv(path, infer_schema_length=None)
        is_classes = "label" in frame.columns
        costs = 1 - frame["label"].to_dummies().to_numpy() if is_classes else frame.select("^a_.*$")
        tables[path.stem] = FeatureTable(frame.select("^f_.*$"), np.array(costs, float), is_classes)
    return tables


def _folder() -> Path:
    if "ISOBANDIT_DATA" not in os.environ:
        raise SystemExit("this section needs ISOBANDIT_DATA: see docs/performance-policies.md")
    return Path(os.environ["ISOBANDIT_DATA"])
