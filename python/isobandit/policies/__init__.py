"""Policies and comparisons. Their public names are exported by `isobandit`."""
