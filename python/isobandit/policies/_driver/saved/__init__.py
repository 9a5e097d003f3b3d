"""The saved form of a policy. See docs/file-format.md."""
