"""Lots that rows draw by their times, so that thinning needs no random state and can be redone."""

from __future__ import annotations

import numpy as np

from isobandit._support.inputs import Floats

# The fractional parts of the golden ratio, √2 and √3, in units of 2⁻⁶⁴. The multiples of each
# spread evenly round the circle, and independently of the others'.
FOR_KEEPING = 0x9E3779B97F4A7C15
FOR_LEVELLING = 0x6A09E667F3BCC909
FOR_DITHERING = 0xBB67AE8584CAA73B


def lots(times: Floats, purpose: int) -> Floats:
    """From 0 to 1."""
    turns = times.astype(np.uint64) * np.uint64(purpose)
    return np.asarray((turns >> np.uint64(11)).astype(np.int64) * 2.0**-53)
