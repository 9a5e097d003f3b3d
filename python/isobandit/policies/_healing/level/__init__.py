"""The level that all arms share in time, so that arms are compared only at like times."""
