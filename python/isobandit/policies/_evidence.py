"""How firmly an arm's own rows show that it trails. A heuristic: see docs/methods.md."""

from __future__ import annotations

import numpy as np

from isobandit._inputs import Floats
from isobandit.policies._resample import LARGEST, Record

_WIDEST_GAP = 2  # In units of noise. A few wild rows must not settle the matter.
_SAMPLED = 500  # Rows enough to gauge the noise.


def evidence_of_trailing(record: Record, curve: Floats, leader: Floats) -> Floats:
    """For each cell, a log-likelihood ratio against the arm whose fit is `curve`.

    Only rows where the arm's score is at least as high can show that it is low in a cell. So the
    evidence is the strongest over windows, of doubling widths, that run uphill from the cell.
    """
    uphill = slice(None, None, 1 if record.grid[0] < record.grid[-1] else -1)
    grid, curve, leader = record.grid[uphill], curve[uphill], leader[uphill]
    rows_before = np.concatenate([[0], record.positions.searchsorted(grid, side="right")])
    sum_before = np.concatenate([[0], (np.diff(rows_before) * curve).cumsum()])

    widths = 2 ** np.arange(grid.size.bit_length() + 1)
    ends = np.minimum(np.arange(grid.size) + widths[:, None], grid.size)
    rows = rows_before[ends] - rows_before[:-1]
    means = (sum_before[ends] - sum_before[:-1]) / np.maximum(rows, 1)
    noise = _noise(record, grid, curve)
    gaps = (leader - means).clip(0, _WIDEST_GAP * noise) / noise
    # The Gaussian ratio is gap²/2 a row. The linear term stops small gaps from costing many rows.
    evidence: Floats = (rows * gaps * (gaps + 1) / 2).max(axis=0)
    return evidence[uphill]


def _noise(record: Record, grid: Floats, curve: Floats) -> float:
    """√m times the standard error of the quantile of m rows, from a difference of residuals."""
    rows = slice(None, None, record.scores.size // _SAMPLED + 1)
    fitted = curve[grid.searchsorted(record.positions[rows])]
    residuals = np.sort(record.scores[rows].clip(-LARGEST, LARGEST) - fitted)
    tau, reach = record.tau, min(record.tau, 1 - record.tau) / 2
    low, high = (residuals[int(level * residuals.size)] for level in (tau - reach, tau + reach))
    return max(float(high - low) * (tau * (1 - tau)) ** 0.5 / (2 * reach), 1 / LARGEST)
