"""How the time and the memory of a surface grow in three or more covariates. It needs Linux."""

from __future__ import annotations

import time
import warnings
from functools import partial

import numpy as np
from joblib.externals.loky import ProcessPoolExecutor

import isobandit as ib
from support.memory import peak_extra_bytes
from support.report import Summary, Tables

SLOPES = {"rises": 1, "flat": 0, "falls": -1}


def surface_growth() -> Tables:
    """Uniform points with Gaussian noise. Each fit has a new process."""
    rows = []
    for width in (3, 4, 5):
        for points in (20_000, 200_000):
            cells = []
            for slope in SLOPES.values():
                with ProcessPoolExecutor(1) as fresh:
                    took, megabytes = fresh.submit(_measured, width, points, slope).result()
                cells.append(f"{took:.1f} / {megabytes:,}")
            rows.append([str(width), f"{points:,}", *cells])
    yield Summary(
        "Seconds / megabytes of a median that is taken to rise",
        ["covariates", "points", *SLOPES],
        rows,
    )


def _measured(width: int, points: int, slope: float) -> tuple[float, int]:
    warnings.simplefilter("ignore", ib.DataWarning)
    rng = np.random.default_rng(0)
    x = rng.random((points, width))
    y = slope * x.mean(axis=1) + 0.1 * rng.standard_normal(points)
    start = time.perf_counter()
    extra = peak_extra_bytes(partial(ib.fit_quantile, x, y))
    return time.perf_counter() - start, round(extra / 1e6)
