"""Comparing arms with no context."""
