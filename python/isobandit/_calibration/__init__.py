"""Checking forecasts of a probability, or of a quantile, against what happened."""

from isobandit._calibration.check import check_calibration
from isobandit._calibration.result import Calibration

__all__ = ["Calibration", "check_calibration"]  # Older pickles name them here.
