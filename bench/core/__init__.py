"""Benchmarks of the fits, bands and comparisons."""
