"""Measuring time and memory, and publishing results."""
