"""Checking forecasts of a probability, or of a quantile, against what happened."""

from isobandit._calibration.check import Calibration, check_calibration

__all__ = ["Calibration", "check_calibration"]  # Older pickles name them here.
