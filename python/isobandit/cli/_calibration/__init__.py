"""`isobandit calibration`."""
