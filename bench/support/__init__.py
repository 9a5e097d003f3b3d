"""Timing, and printing results."""
